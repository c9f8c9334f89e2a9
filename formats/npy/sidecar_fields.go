package npy

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// objectFields lists the fields that one kind of object in a sidecar may have.
// Package json would pass over a misspelt one, and leave a zero in its place.
type objectFields struct {
	// required are those without which the object means nothing.
	required []string
	// expected are read as zero if they are left out, with a warning.
	expected []string
	optional []string
	// inner describes the objects in those fields that hold one, or a list of them.
	inner map[string]objectFields
}

var (
	sidecarFields = objectFields{
		required: []string{"version", "shape", "layout", "rate_hz", "channels"},
		optional: []string{
			"format", "start", "segments", "annotations", "patient_id", "recording_id", "record_duration_s", "history",
		},
		inner: map[string]objectFields{
			"channels": channelFields,
			"segments": {required: []string{"onset_s", "duration_s"}},
			"annotations": {
				required: []string{"onset_s"},
				expected: []string{"duration_s", "text"},
				optional: []string{"channels"},
			},
			"history": {optional: []string{"version", "command", "settings"}},
		},
	}
	channelFields = objectFields{
		optional: []string{"label", "type", "unit", "bad", "transducer", "prefilter", "position", "original"},
		inner:    map[string]objectFields{"original": originalFields},
	}
	originalFields = objectFields{
		required: []string{"unit", "calibration", "gain", "offset"},
		optional: []string{"uncalibrated"},
		inner: map[string]objectFields{
			"calibration": {required: []string{"physical_min", "physical_max", "digital_min", "digital_max"}},
		},
	}
)

func (o objectFields) has(name string) bool {
	return slices.Contains(o.required, name) || slices.Contains(o.expected, name) || slices.Contains(o.optional, name)
}

// fieldAudit compares a sidecar's fields with those that it should have.
type fieldAudit struct {
	// unknown and missing are sets of paths, such as "annotations.duration_s".
	unknown, missing map[string]bool
}

// auditFields returns an error for a field that is needed, and warnings for those that can be done without.
// The text must have been decoded as a sidecar already, so that each value is known to be of the right kind.
func auditFields(text []byte) ([]recording.Warning, error) {
	audit := fieldAudit{unknown: map[string]bool{}, missing: map[string]bool{}}
	if err := audit.object(text, sidecarFields, place{}); err != nil {
		return nil, err
	}
	return slices.Concat(
		fieldWarning("sidecar_field_unknown", audit.unknown, "the sidecar has unknown fields, which are not read"),
		fieldWarning("sidecar_field_missing", audit.missing, "the sidecar lacks fields, which are read as 0 or empty"),
	), nil
}

func fieldWarning(code string, paths map[string]bool, message string) []recording.Warning {
	if len(paths) == 0 {
		return nil
	}
	listed := listSome(slices.Sorted(maps.Keys(paths)))
	return []recording.Warning{{Code: code, Field: listed, Message: message + ": " + listed}}
}

// place is where an object lies in a sidecar. The zero place is the top.
type place struct {
	// prefix starts the path of each of its fields.
	prefix string
	// phrase names it in an error, as in " in entry 2 of annotations".
	phrase string
}

func (a fieldAudit) object(text json.RawMessage, fields objectFields, at place) error {
	var written map[string]json.RawMessage
	if err := json.Unmarshal(text, &written); err != nil {
		return fmt.Errorf("is not valid%s: %w", at.phrase, err)
	}

	values := map[string]json.RawMessage{}
	var unknown []string
	for spelling, value := range written {
		name := strings.ToLower(spelling) // as package json reads it
		switch {
		case !fields.has(name):
			unknown = append(unknown, spelling)
			a.unknown[at.prefix+spelling] = true
		case string(value) != "null":
			values[name] = value
		}
	}

	for _, name := range slices.Concat(fields.required, fields.expected) {
		if values[name] != nil {
			continue
		}
		mayBeMisspelt := len(unknown) > 0
		if mayBeMisspelt {
			slices.Sort(unknown)
			return fmt.Errorf("has no %s%s, but the unknown field %s", name, at.phrase, listSome(unknown))
		}
		if slices.Contains(fields.required, name) {
			return fmt.Errorf("has no %s%s", name, at.phrase)
		}
		a.missing[at.prefix+name] = true
	}

	for _, name := range slices.Sorted(maps.Keys(fields.inner)) {
		if err := a.field(name, values[name], fields.inner[name], at); err != nil {
			return err
		}
	}
	return nil
}

// field audits the object, or each of the objects, that a field holds. The value is nil if there is none.
func (a fieldAudit) field(name string, value json.RawMessage, fields objectFields, owner place) error {
	if value == nil {
		return nil
	}
	at := place{prefix: owner.prefix + name + "."}

	var entries []json.RawMessage
	isList := json.Unmarshal(value, &entries) == nil
	if !isList {
		at.phrase = " in " + name + owner.phrase
		return a.object(value, fields, at)
	}
	for k, entry := range entries {
		at.phrase = fmt.Sprintf(" in entry %d of %s", k+1, name)
		if err := a.object(entry, fields, at); err != nil {
			return err
		}
	}
	return nil
}
