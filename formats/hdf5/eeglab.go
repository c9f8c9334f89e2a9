package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// eeglab is the dialect of EEGLAB's sets: a MATLAB struct, or since 2021 the same fields at the root.
type eeglab struct {
	// path is that of the group with the fields.
	path string
}

// eeglabExtras is the field of a set in which other programs may keep what they like.
const eeglabExtras = "etc"

func recogniseEEGLAB(group h5.Node) (candidate, bool) {
	if !group.Has("srate", "nbchan", "pnts", "data") {
		return candidate{}, false
	}
	data := group.Child("data")
	defer data.Close()
	return candidate{
		name:     group.Path,
		alias:    data.Path,
		shape:    data.Shape,
		declared: true,
		dialect:  eeglab{path: group.Path},
	}, true
}

func (e eeglab) describe(file *h5.File, d *description) error {
	d.info.Format = "EEGLAB"
	set := file.At(e.path)

	data := set.Child("data")
	if isMATLABText(data) {
		return fmt.Errorf("the samples are not in this file but in %s; "+
			"save the set as one file (pop_saveset with 'savemode', 'onefile')", strings.Join(charRows(data), ""))
	}
	if len(data.Shape) < 2 || len(data.Shape) > 3 || isMATLABEmpty(data) {
		return errors.New("data is not an array of channels by samples")
	}
	if err := d.addChannels(newArray(data, recording.ChannelsLast)); err != nil {
		return err
	}

	rate := set.Child("srate").Value().NumberOr(0)
	labels := matlabTexts(set.Child("chanlocs/labels"))
	for c := range d.info.Channels {
		channel := &d.info.Channels[c]
		channel.Rate = rate
		channel.Unit = "uV" // by EEGLAB's definition
		if len(labels) == len(d.channels) {
			channel.Label = labels[c]
		}
	}

	setStatedTypes(d.info.Channels, matlabTexts(set.Child("chanlocs/type")))

	if err := d.segmentTrials(rate, nil); err != nil {
		return err
	}
	rate = cmp.Or(rate, d.hints.Rate)
	if rate > 0 {
		return readEEGLABEvents(set, rate, d)
	}
	return nil
}

func (e eeglab) readAdditions(file *h5.File, d *description) {
	additionsAtRoot(e.path).read(file, d)
	additionsInField(e.path, eeglabExtras).read(file, d)
}

// readEEGLABEvents adds each event as an annotation. An event of the type "boundary"
// marks where data were cut out, so it also divides a continuous set into segments.
func readEEGLABEvents(set h5.Node, rate float64, d *description) error {
	latencies := matlabNumbers(set.Child("event/latency")) // in samples, counted from 1
	types := fieldTexts(set.Child("event/type"))
	durations := matlabNumbers(set.Child("event/duration")) // in samples
	channels := matlabTexts(set.Child("event/" + eeglabEventChannels))
	samples := float64(d.info.Channels[0].Samples)

	var cuts []float64
	for k := range min(len(latencies), len(types)) {
		position := latencies[k] - 1
		isBoundary := types[k] == "boundary"

		// A boundary's duration is that of the data that are gone.
		duration := 0.0
		if !isBoundary && k < len(durations) {
			duration = durations[k] / rate
		}
		var labels []string
		if k < len(channels) {
			labels = labelsOnLines(channels[k])
		}
		d.addAnnotation(position/rate, duration, types[k], labels)

		nextSample := math.Ceil(position)
		if isBoundary && nextSample > 0 && nextSample < samples {
			cuts = append(cuts, nextSample)
		}
	}

	hasEpochs := d.info.Segments != nil
	if cuts == nil || hasEpochs {
		return nil
	}
	slices.Sort(cuts)
	ends := append(slices.Compact(cuts), samples)
	start := 0.0
	for _, end := range ends {
		if err := d.addSegment(start/rate, (end-start)/rate); err != nil {
			return err
		}
		start = end
	}
	return nil
}
