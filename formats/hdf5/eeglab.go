package hdf5

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/recording"
)

// eeglab is the dialect of EEGLAB's sets: a MATLAB struct, or since 2021 the same fields at the root.
// Package eegset has the rules that it shares with older MAT files.
type eeglab struct {
	// path is that of the group with the fields.
	path string
	// external is nil if the samples are inside the set.
	external *externalSamples
}

func recogniseEEGLAB(group h5.Node) (candidate, bool) {
	if !group.Has("srate", "nbchan", "pnts", "data") {
		return candidate{}, false
	}
	data := group.Child("data")
	defer data.Close()

	dialect := eeglab{path: group.Path}
	if isMATLABText(data) {
		dialect.external = &externalSamples{name: strings.Join(charRows(data), "")}
	}
	return candidate{name: group.Path, alias: data.Path, shape: data.Shape, declared: true, dialect: dialect}, true
}

func (e eeglab) describe(file *h5.File, d *description) error {
	set := file.At(e.path)
	shape, err := e.shape(set)
	if err != nil {
		return err
	}
	if e.external != nil {
		e.external.shape = shape
	} else if err := d.addChannels(newArray(set.Child("data"), recording.ChannelsLast)); err != nil {
		return err
	}

	stated := eegset.Description{
		Shape:  shape,
		Rate:   fieldNumber(set, "srate", 0),
		Labels: matlabTexts(set.Child("chanlocs/labels")),
		Types:  matlabTexts(set.Child("chanlocs/type")),
		Events: readEEGLABEvents(set),
	}
	return stated.Fill(&d.info, d.hints.Rate)
}

func (e eeglab) shape(set h5.Node) (eegset.Shape, error) {
	points := fieldNumber(set, "pnts", math.NaN())
	trials := fieldNumber(set, "trials", math.NaN())
	if e.external != nil {
		return eegset.StatedShape(fieldNumber(set, "nbchan", math.NaN()), points, trials)
	}
	data := set.Child("data")
	defer data.Close()
	if len(data.Shape) < 2 || len(data.Shape) > 3 || isMATLABEmpty(data) {
		return eegset.Shape{}, errors.New("data is not an array of channels by samples")
	}
	dimensions := slices.Clone(data.Shape)
	slices.Reverse(dimensions)
	return eegset.ArrayShape(dimensions, points, trials)
}

// fieldNumber returns the first number in a field, or fallback if it has none.
func fieldNumber(owner h5.Node, field string, fallback float64) float64 {
	if numbers := matlabNumbers(owner.Child(field)); len(numbers) > 0 {
		return numbers[0]
	}
	return fallback
}

func (e eeglab) readAdditions(file *h5.File, d *description) {
	additionsAtRoot(e.path).read(file, d)
	additionsInField(e.path, eegset.ExtrasField).read(file, d)
}

func readEEGLABEvents(set h5.Node) []eegset.Event {
	latencies := matlabNumbers(set.Child("event/latency"))
	types := fieldTexts(set.Child("event/type"))
	durations := matlabNumbers(set.Child("event/duration"))
	channels := matlabTexts(set.Child("event/" + eegset.ChannelsField))

	events := make([]eegset.Event, cmp.Or(len(types), len(latencies)))
	for k := range events {
		events[k] = eegset.Event{
			Type:     elementOr(types, k, ""),
			Latency:  elementOr(latencies, k, math.NaN()),
			Duration: elementOr(durations, k, math.NaN()),
			Channels: elementOr(channels, k, ""),
		}
	}
	return events
}

func elementOr[T any](list []T, index int, fallback T) T {
	if index < len(list) {
		return list[index]
	}
	return fallback
}
