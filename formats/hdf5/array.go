package hdf5

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/eegmend/eegmend/formats/hdf5/internal/chunk"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// array is a dataset with samples, and the meaning of its axes. A row is the
// samples of one channel, whichever way they lie.
type array struct {
	dataset                          h5.Node
	timeAxis, channelAxis, trialAxis int
	// storage is known once the file is open.
	storage h5.Storage
	// chunks is nil if the samples must pass through the library.
	chunks *chunk.Dataset
}

// noAxis stands for the channel axis of a single channel, and for the trial axis of a single trial.
const noAxis = -1

// newArray names the axes of a dataset. The layout matters only if there are two.
func newArray(dataset h5.Node, layout recording.Layout) *array {
	switch {
	case len(dataset.Shape) == 1:
		return &array{dataset: dataset, timeAxis: 0, channelAxis: noAxis, trialAxis: noAxis}
	case len(dataset.Shape) == 3: // as EEGLAB stores epochs
		return &array{dataset: dataset, trialAxis: 0, timeAxis: 1, channelAxis: 2}
	case layout == recording.ChannelsLast:
		return &array{dataset: dataset, timeAxis: 0, channelAxis: 1, trialAxis: noAxis}
	}
	return &array{dataset: dataset, channelAxis: 0, timeAxis: 1, trialAxis: noAxis}
}

func (a *array) rows() int   { return a.size(a.channelAxis) }
func (a *array) trials() int { return a.size(a.trialAxis) }

// samples returns the length of one trial.
func (a *array) samples() int { return a.size(a.timeAxis) }

func (a *array) size(axis int) int {
	if axis == noAxis {
		return 1
	}
	return a.dataset.Shape[axis]
}

// interleaved reports whether the channels' samples of one instant lie together.
func (a *array) interleaved() bool { return a.channelAxis > a.timeAxis }

// box returns the part of the dataset that holds some rows and samples of a trial.
func (a *array) box(trial int, rows, samples recording.Span) h5.Box {
	rank := len(a.dataset.Shape)
	box := h5.Box{Start: make([]int, rank), Size: slices.Repeat([]int{1}, rank)}

	box.Start[a.timeAxis] = samples.Start
	box.Size[a.timeAxis] = samples.Len()
	if a.channelAxis != noAxis {
		box.Start[a.channelAxis] = rows.Start
		box.Size[a.channelAxis] = rows.Len()
	}
	if a.trialAxis != noAxis {
		box.Start[a.trialAxis] = trial
	}
	return box
}

// point returns the place in the dataset of a sample of a trial.
func (a *array) point(trial, row, sample int) (p chunk.Point) {
	p[a.timeAxis] = sample
	if a.channelAxis != noAxis {
		p[a.channelAxis] = row
	}
	if a.trialAxis != noAxis {
		p[a.trialAxis] = trial
	}
	return p
}

// chunkLength returns the size along an axis of a chunked array's chunks.
func (a *array) chunkLength(axis int) int {
	if axis == noAxis {
		return 1
	}
	return a.storage.Chunk[axis]
}

// chunksAlong returns how many chunks cover an axis of a chunked array.
func (a *array) chunksAlong(axis int) int {
	return (a.size(axis) + a.chunkLength(axis) - 1) / a.chunkLength(axis)
}

func (a *array) read(box h5.Box, values []float64) error { return a.dataset.ReadBox(box, values) }

func (a *array) write(box h5.Box, values []float64) error {
	if err := a.checkStorable(values); err != nil {
		return err
	}
	return a.dataset.WriteBox(box, values)
}

// checkStorable returns an error if an array of integers would clip or round any of some values.
func (a *array) checkStorable(values []float64) error {
	const firstInexact = 1 << 53 // from here on, a float64 cannot tell neighbouring integers apart
	if a.dataset.Class != h5.Integer {
		return nil
	}
	low, end := 0.0, math.Exp2(float64(8*a.dataset.Bytes))
	if a.dataset.Signed {
		low, end = -end/2, end/2
	}
	for _, v := range values {
		if math.Abs(v) >= firstInexact {
			return fmt.Errorf("%s holds integers too large to be written back exactly; convert it first",
				a.dataset.Path)
		}
		if v < low || v >= end {
			return fmt.Errorf("the integers of %s cannot hold the value %g; write NPY instead", a.dataset.Path, v)
		}
	}
	return nil
}

// trial is a stretch of a recording that one array holds. A continuous recording is a single trial.
type trial struct {
	array *array
	// index is its place on the array's trial axis.
	index int
	// span is its place among a channel's samples.
	span recording.Span
}

// channel says where a channel's samples are: in one row of each of its trials.
type channel struct {
	trials []trial
	row    int
	// What File.Read gives is stored × gain + offset.
	gain, offset float64
	// unpackedHere means that package chunk can unpack all its arrays.
	unpackedHere bool
}

func (c *channel) firstArray() *array { return c.trials[0].array }

// trialsIn returns the trials that hold any of some samples.
func (c *channel) trialsIn(samples recording.Span) []trial {
	if samples.Len() == 0 {
		return nil
	}
	first := sort.Search(len(c.trials), func(k int) bool { return c.trials[k].span.End > samples.Start })
	end := sort.Search(len(c.trials), func(k int) bool { return c.trials[k].span.Start >= samples.End })
	return c.trials[first:end]
}

// scale turns stored values into what File.Read gives.
func (c *channel) scale(values []float64) {
	if c.gain == 1 && c.offset == 0 {
		return
	}
	for n, stored := range values {
		values[n] = c.fromStored(stored)
	}
}

// fromStored returns what File.Read gives for a stored value. The conversion
// keeps the compiler from fusing the two operations, so that all machines agree.
func (c *channel) fromStored(stored float64) float64 { return float64(stored*c.gain) + c.offset }

func (c *channel) toStored(value float64) float64 { return (value - c.offset) / c.gain }

// update gives the stored values, the nth of which is stored[n*stride], those samples that differ from what File.Read
// gives, and reports whether there are any. The others stay, since scaling there and back might round them.
func (c *channel) update(stored []float64, stride int, samples []float64) (changed bool) {
	for n, value := range samples {
		old := c.fromStored(stored[n*stride])
		if value < old || value > old { // unlike !=, this leaves a NaN alone
			stored[n*stride] = c.toStored(value)
			changed = true
		}
	}
	return changed
}

// arraysOf returns the arrays that hold some channels, each once.
func arraysOf(channels []channel) (arrays []*array) {
	seen := map[*array]bool{}
	for _, c := range channels {
		if seen[c.firstArray()] {
			continue // channels that share one array share all
		}
		for _, t := range c.trials {
			if !seen[t.array] {
				arrays = append(arrays, t.array)
				seen[t.array] = true
			}
		}
	}
	return arrays
}
