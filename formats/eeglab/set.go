package eeglab

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/eeglab/internal/mat"
	"github.com/eegmend/eegmend/formats/internal/eegset"
)

const (
	// usualVariable is the name of the struct that holds a set's fields, unless they are variables themselves.
	usualVariable = "EEG"
	// samplesVariable holds the samples in some old sets, whose field "data" then has this text.
	samplesVariable = "EEGDATA"
	mostEvents      = 1 << 20
)

// essentialFields are those by which a set is recognised, and usedFields all that are read.
var (
	essentialFields = []string{"data", "srate", "nbchan", "pnts"}
	usedFields      = slices.Concat(essentialFields, []string{
		"trials", "xmin", "chanlocs", "event", "epoch", "icaact", "datfile", eegset.ExtrasField, historyName,
	})
)

// set is the fields of a set, and their place in the file.
type set struct {
	// nesting holds the structs around the fields, the outermost first. It is empty if the fields are variables.
	nesting []level
	// fields holds usedFields. One that the set lacks is empty.
	fields map[string]mat.Value
	// samples is the field "data", or samplesVariable if samplesAreApart.
	samples         mat.Value
	samplesAreApart bool
}

// level is a single struct, and the name of the variable or field that it is.
type level struct {
	name   string
	fields mat.Table
}

// findSet returns the set in the variable that is wanted, or else the file's obvious one.
func findSet(ctx context.Context, file *mat.File, wanted string) (s set, err error) {
	if s.nesting, err = findNesting(ctx, file, strings.TrimPrefix(wanted, "/")); err != nil {
		return set{}, err
	}
	s.fields = map[string]mat.Value{}
	for _, name := range usedFields {
		if s.fields[name], err = s.loadField(ctx, file, name); err != nil {
			return set{}, err
		}
	}

	s.samples = s.fields["data"]
	s.samplesAreApart = s.samples.Text() == samplesVariable
	if s.samplesAreApart {
		s.samples, err = file.Load(ctx, samplesVariable)
	}
	return s, err
}

func (s set) loadField(ctx context.Context, file *mat.File, name string) (mat.Value, error) {
	if len(s.nesting) == 0 {
		return file.Load(ctx, name)
	}
	if values := s.nesting[len(s.nesting)-1].fields.Values(name); values != nil {
		return values[0], nil
	}
	return mat.Value{}, nil
}

// findNesting looks in the usual variable, then among the variables themselves, and last in structs of any name.
func findNesting(ctx context.Context, file *mat.File, wanted string) ([]level, error) {
	if wanted != "" {
		nesting, err := nestingIn(ctx, file, wanted)
		if nesting == nil && err == nil {
			err = fmt.Errorf("it has no variable %q that is a set; name another (Hints.Dataset), or none", wanted)
		}
		return nesting, err
	}
	if nesting, err := nestingIn(ctx, file, usualVariable); nesting != nil || err != nil {
		return nesting, err
	}
	isMissing := func(name string) bool { return file.Variable(name) == nil }
	if !slices.ContainsFunc(essentialFields, isMissing) {
		return nil, nil
	}
	return onlyNesting(ctx, file)
}

// onlyNesting returns the nesting of the only variable that is a set.
func onlyNesting(ctx context.Context, file *mat.File) (found []level, err error) {
	var names []string
	for _, v := range file.Variables {
		nesting, err := nestingIn(ctx, file, v.Name)
		if err != nil {
			return nil, err
		}
		if nesting != nil {
			found, names = nesting, append(names, v.Name)
		}
	}
	switch len(names) {
	case 0:
		return nil, fmt.Errorf("%w, with the fields %s; other MAT files are read only if saved with -v7.3",
			ErrNotSet, strings.Join(essentialFields, ", "))
	case 1:
		return found, nil
	}
	return nil, fmt.Errorf("it holds several sets; choose one (Hints.Dataset) of: %s", strings.Join(names, ", "))
}

// nestingIn returns the nesting of the set in a variable, or nil if it holds none.
func nestingIn(ctx context.Context, file *mat.File, name string) ([]level, error) {
	if v := file.Variable(name); v == nil || v.Class != mat.Struct {
		return nil, nil
	}
	value, err := file.Load(ctx, name)
	if err != nil {
		return nil, err
	}
	outer := level{name: name, fields: value.Fields()}
	// Saving what MATLAB's load returns wraps the set once more.
	inner := level{name: usualVariable, fields: value.Field(usualVariable).Fields()}
	switch {
	case outer.isSet() && outer.fields.Len() > 1:
		return nil, fmt.Errorf("%s is an array of %d sets; save each to a file of its own (pop_saveset)",
			name, outer.fields.Len())
	case outer.isSet():
		return []level{outer}, nil
	case inner.isSet() && inner.fields.Len() == 1:
		return []level{outer, inner}, nil
	}
	return nil, nil
}

func (l level) isSet() bool {
	isMissing := func(name string) bool { return len(l.fields.Values(name)) == 0 }
	return !slices.ContainsFunc(essentialFields, isMissing)
}

// number returns that in a field, or NaN.
func (s set) number(field string) float64 { return s.fields[field].Number() }

func (s set) numberOrZero(field string) float64 {
	if n := s.number(field); !math.IsNaN(n) {
		return n
	}
	return 0
}

func (s set) events() ([]eegset.Event, error) {
	field := s.fields["event"]
	if !field.IsEmpty() && field.Class() != mat.Struct {
		return nil, errors.New("event is not a struct array; make it one in MATLAB, and save the set again")
	}
	table := field.Fields()
	if table.Len() > mostEvents {
		return nil, fmt.Errorf("it has %d events, and the limit is %d; remove some in EEGLAB", table.Len(), mostEvents)
	}

	events := slices.Repeat([]eegset.Event{{Latency: math.NaN(), Duration: math.NaN()}}, table.Len())
	for k, value := range table.Values("type") {
		events[k].Type = value.Text()
	}
	for k, value := range table.Values("latency") {
		events[k].Latency = value.Number()
	}
	for k, value := range table.Values("duration") {
		events[k].Duration = value.Number()
	}
	for k, value := range table.Values(eegset.ChannelsField) {
		events[k].Channels = value.Text()
	}
	return events, nil
}

func texts(values []mat.Value) []string {
	all := make([]string, len(values))
	for k, value := range values {
		all[k] = value.Text()
	}
	return all
}
