package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// MATLAB stores its arrays with their axes reversed, text as UTF-16, and cells as references.

func isMATLABText(n h5.Node) bool  { return n.Attr("MATLAB_class").String() == "char" }
func isMATLABEmpty(n h5.Node) bool { return n.Attr("MATLAB_empty").Numbers != nil }

// matlabTexts returns the rows of a char array or the texts in a cell array, and nil for anything else.
func matlabTexts(n h5.Node) (texts []string) {
	switch {
	case isMATLABEmpty(n):
	case n.Class == h5.Reference:
		eachCell(n, func(cell h5.Node) {
			if numbers := matlabNumbers(cell); len(numbers) == 1 {
				texts = append(texts, fmt.Sprint(numbers[0]))
			} else {
				texts = append(texts, strings.Join(charRows(cell), " "))
			}
		})
	default:
		return charRows(n)
	}
	return texts
}

func charRows(n h5.Node) (texts []string) {
	if !isMATLABText(n) || isMATLABEmpty(n) || len(n.Shape) != 2 {
		return nil
	}
	codes, rows := n.Value().Numbers, n.Shape[1]
	for row := range min(rows, len(codes)) {
		var units []uint16
		for k := row; k < len(codes); k += rows {
			units = append(units, uint16(codes[k]))
		}
		texts = append(texts, strings.TrimRight(string(utf16.Decode(units)), " \x00"))
	}
	return texts
}

func eachCell(n h5.Node, visit func(cell h5.Node)) {
	for _, reference := range n.Value().References {
		cell := n.Follow(reference)
		visit(cell)
		cell.Close()
	}
}

// matlabNumbers returns a numeric array, or the first number of each cell, with NaN for an empty one.
func matlabNumbers(n h5.Node) (numbers []float64) {
	if isMATLABEmpty(n) || isMATLABText(n) {
		return nil
	}
	if n.Class != h5.Reference {
		return n.Value().Numbers
	}
	eachCell(n, func(cell h5.Node) {
		if numbers = append(numbers, math.NaN()); !isMATLABEmpty(cell) {
			numbers[len(numbers)-1] = firstNumber(math.NaN(), cell.Value())
		}
	})
	return numbers
}

// putMATLAB writes numbers as a column, or strings as the rows of a char array.
func putMATLAB(group h5.Node, name string, v h5.Value) {
	class, rows := "double", len(v.Numbers)+len(v.Strings)
	column := h5.Value{Numbers: v.Numbers, Shape: []int{1, rows}}
	if v.Strings != nil {
		var units [][]uint16
		width := 1
		for _, text := range v.Strings {
			units = append(units, utf16.Encode([]rune(text)))
			width = max(width, len(units[len(units)-1]))
		}
		class, column = "char", h5.Value{Numbers: slices.Repeat([]float64{' '}, width*rows), Shape: []int{width, rows}, Type: h5.Uint16}
		for row, text := range units {
			for k, unit := range text {
				column.Numbers[k*rows+row] = float64(unit)
			}
		}
	}
	dataset := group.Put(name, column)
	if setMATLABClass(dataset, class); class == "char" {
		dataset.SetAttr("MATLAB_int_decode", h5.Number(2, h5.Int32))
	}
}

func setMATLABClass(n h5.Node, class string) {
	v := h5.Text(class)
	v.Fixed = true
	n.SetAttr("MATLAB_class", v)
}

func has(group h5.Node, children ...string) bool {
	return !slices.ContainsFunc(children, func(name string) bool {
		child := group.Child(name)
		defer child.Close()
		return !child.Exists()
	})
}

func recogniseFieldTrip(group h5.Node) (candidate, bool) {
	if !has(group, "trial", "label") || group.Child("trial").Class != h5.Reference {
		return candidate{}, false
	}
	path := group.Path
	return candidate{name: path, datasets: []string{path + "/trial"}, known: true, load: func(f *File) error { return f.loadFieldTrip(f.node(path)) }}, true
}

func (f *File) loadFieldTrip(group h5.Node) error {
	f.dialect, f.info.Format = matlab, "FieldTrip"
	var trials []*array
	cells := group.Child("trial")
	for _, reference := range cells.Value().References {
		trial := cells.Follow(reference)
		if len(trial.Shape) != 2 || isMATLABEmpty(trial) {
			return fmt.Errorf("trial %d is not a matrix of channels by samples", len(trials)+1)
		}
		trials = append(trials, newArray(trial, recording.ChannelsLast))
	}
	if trials == nil {
		return errors.New("there are no trials")
	}
	if err := f.addChannels(trials...); err != nil {
		return err
	}
	rate := firstNumber(0, group.Child("fsample").Value())
	if times := group.Child("time").Value().References; rate == 0 && len(times) > 0 {
		if t := group.Follow(times[0]).Value().Numbers; len(t) > 1 {
			rate = float64(len(t)-1) / (t[len(t)-1] - t[0])
		}
	}
	// The header describes the file that the data came from, which may have had other channels.
	units, headerLabels := matlabTexts(group.Child("hdr/chanunit")), matlabTexts(group.Child("hdr/label"))
	labels := matlabTexts(group.Child("label"))
	if len(labels) != len(f.channels) {
		return fmt.Errorf("there are %d labels for %d channels", len(labels), len(f.channels))
	}
	for c, label := range labels {
		f.info.Channels[c].Label, f.info.Channels[c].Rate = label, rate
		if k := slices.Index(headerLabels, label); k >= 0 && k < len(units) && units[k] != "unknown" {
			f.info.Channels[c].Unit = units[k]
		}
	}
	var starts []float64
	if info := matlabNumbers(group.Child("sampleinfo")); len(info) == 2*len(trials) {
		starts = info[:len(trials)]
	}
	return f.segmentTrials(rate, starts)
}

// segmentTrials makes each trial a segment. Starts, if not nil, holds the sample of the original recording at which each began.
func (f *File) segmentTrials(rate float64, starts []float64) error {
	parts := f.channels[0].parts
	rate = cmp.Or(rate, f.hints.Rate)
	if len(parts) == 1 || rate == 0 {
		return nil
	}
	for k := 1; k < len(starts); k++ {
		if !(starts[k]-starts[k-1] >= float64(parts[k-1].span.Len())) {
			f.warn("trials_overlap", "the trials overlap or are out of order, so they are laid end to end")
			starts = nil
		}
	}
	for k, p := range parts {
		first := float64(p.span.Start)
		if starts != nil {
			first = starts[k] - starts[0]
		}
		if err := f.addSegment(first/rate, float64(p.span.Len())/rate); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) addSegment(onset, duration float64) error {
	if !(onset >= 0 && duration > 0 && onset+duration < recording.MaxDuration.Seconds()) {
		return fmt.Errorf("a stretch of %g s at %g s is impossible; check the rate and the times", duration, onset)
	}
	f.info.Segments = append(f.info.Segments, recording.Segment{Onset: recording.Seconds(onset), Duration: recording.Seconds(duration)})
	return nil
}

// addAnnotation skips one whose times are not numbers within a hundred years.
func (f *File) addAnnotation(onset, duration float64, text string, channels []string) {
	if math.IsNaN(duration) {
		duration = 0
	}
	if math.Abs(onset)+math.Abs(duration) < recording.MaxDuration.Seconds() {
		f.info.Annotations = append(f.info.Annotations, recording.Annotation{Onset: recording.Seconds(onset),
			Duration: max(time.Duration(0), recording.Seconds(duration)), Text: text, Channels: channels})
	}
}

func recogniseEEGLAB(group h5.Node) (candidate, bool) {
	if !has(group, "srate", "nbchan", "pnts", "data") {
		return candidate{}, false
	}
	path, data := group.Path, group.Child("data")
	defer data.Close()
	return candidate{name: path, datasets: []string{data.Path}, shape: data.Shape, known: true, load: func(f *File) error { return f.loadEEGLAB(f.node(path)) }}, true
}

func (f *File) loadEEGLAB(group h5.Node) error {
	f.dialect, f.info.Format = matlab, "EEGLAB"
	data := group.Child("data")
	if isMATLABText(data) {
		return fmt.Errorf("the samples are not in this file but in %s; save the set as one file (pop_saveset with 'savemode', 'onefile')", strings.Join(charRows(data), ""))
	}
	if len(data.Shape) < 2 || len(data.Shape) > 3 || isMATLABEmpty(data) {
		return errors.New("data is not an array of channels by samples")
	}
	if err := f.addChannels(newArray(data, recording.ChannelsLast)); err != nil {
		return err
	}
	rate, labels := firstNumber(0, group.Child("srate").Value()), matlabTexts(group.Child("chanlocs/labels"))
	for c := range f.info.Channels {
		// EEGLAB's data are in microvolts by definition.
		if f.info.Channels[c].Rate, f.info.Channels[c].Unit = rate, "uV"; len(labels) == len(f.channels) {
			f.info.Channels[c].Label = labels[c]
		}
	}
	if err := f.segmentTrials(rate, nil); err != nil || !(rate > 0) {
		return err
	}
	latencies, types := matlabNumbers(group.Child("event/latency")), matlabTexts(group.Child("event/type"))
	durations, samples := matlabNumbers(group.Child("event/duration")), float64(f.info.Channels[0].Samples)
	var cuts []float64
	for k := range min(len(latencies), len(types)) {
		duration := 0.0
		// A boundary marks where data were cut out, and its duration is that of what is gone.
		if at := math.Ceil(latencies[k] - 1); types[k] == "boundary" && at > 0 && at < samples {
			cuts = append(cuts, at)
		} else if k < len(durations) && types[k] != "boundary" {
			duration = durations[k] / rate
		}
		f.addAnnotation((latencies[k]-1)/rate, duration, types[k], nil)
	}
	if cuts == nil || f.info.Segments != nil {
		return nil
	}
	start := 0.0
	for _, end := range append(slices.Compact(slices.Sorted(slices.Values(cuts))), samples) {
		if err := f.addSegment(start/rate, (end-start)/rate); err != nil {
			return err
		}
		start = end
	}
	return nil
}
