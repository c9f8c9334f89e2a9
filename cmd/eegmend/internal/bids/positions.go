package bids

import (
	"path"
	"path/filepath"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// This file carries electrode positions into a derivative. BIDS requires them for iEEG,
// and requires a coordinate system wherever there are any.

func (r Recording) lacksElectrodes() bool {
	return suffixOf(r.name) == intracranial && r.electrodes == nil && sessionOf(r.name) != ""
}

func (r Recording) lacksCoordinateSystem() bool {
	return r.coordinateSystems == nil && (r.electrodes != nil || r.lacksElectrodes())
}

// unknownElectrodesName returns the name of the table that stands in for a missing one.
func (r Recording) unknownElectrodesName() string {
	front := entitiesOf(sessionOf(r.name))
	if entities, _ := parseName(path.Base(r.name)); entities["acq"] != "" { // others may have a table of their own
		front += "_acq-" + entities["acq"]
	}
	return path.Join(path.Dir(r.name), front+"_electrodes.tsv")
}

// unknownSystemNames returns the names of the coordinate systems that stand in for missing ones.
func (r Recording) unknownSystemNames() (names []string) {
	if !r.lacksCoordinateSystem() {
		return nil
	}
	for _, table := range r.electrodes {
		names = append(names, r.nameOf(table))
	}
	if r.lacksElectrodes() {
		names = append(names, r.unknownElectrodesName())
	}
	for k, name := range names {
		names[k] = strings.TrimSuffix(name, "electrodes.tsv") + "coordsystem.json"
	}
	return names
}

// unknownSystem returns a coordsystem.json that claims nothing.
func (r Recording) unknownSystem() string {
	prefix := r.fieldPrefix()
	return encode(map[string]string{
		prefix + "CoordinateSystem":            "Other",
		prefix + "CoordinateSystemDescription": "The raw dataset does not give it",
		prefix + "CoordinateUnits":             notAvailable,
	})
}

// addUnknownElectrodes adds a row without a position for each intracranial channel that has none yet.
func addUnknownElectrodes(electrodes, channels *table) {
	electrodes.add(nameColumn, "x", "y", "z", "size")
	for _, channel := range channels.rows {
		name := channel.get(nameColumn)
		channelType := typeFromBIDS(channel.get(typeColumn))
		_, isListed := electrodes.find(nameColumn, name)
		if channelType.Brain() && channelType != recording.EEG && !isListed {
			electrodes.rows = append(electrodes.rows, row{cells: map[string]string{nameColumn: name}})
		}
	}
}

// copyOf returns a raw file as the derivative holds it: in UTF-8, and still pointing at the same images.
func (r Recording) copyOf(files *reader, source string) string {
	text := files.text(source)
	if filepath.Ext(source) != ".json" {
		return text
	}
	fields, err := parseObject(text)
	files.fail(source, err)

	const field = "IntendedFor"
	var one string
	var several []string
	switch {
	case fields.get(field, &one):
		fields.set(field, r.uriOf(one))
	case fields.get(field, &several):
		for k, target := range several {
			several[k] = r.uriOf(target)
		}
		fields.set(field, several)
	default:
		return pointingAtRaw(text)
	}
	return pointingAtRaw(encode(fields))
}

// uriOf turns a path in IntendedFor into a URI. Older datasets count it from their top, or from the subject's folder.
func (r Recording) uriOf(target string) string {
	if target == "" || target == notAvailable || strings.Contains(target, ":") {
		return target
	}
	target = strings.TrimPrefix(target, "/")
	first := subjectOf(target)
	isFromTop := strings.HasPrefix(first, "sub-") || first == "derivatives" || first == "sourcedata"
	if isFromTop {
		return rawURI + target
	}
	return rawURI + path.Join(subjectOf(r.name), target)
}
