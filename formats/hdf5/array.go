package hdf5

import (
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// array is a dataset with samples, and the meaning of its axes. A row is the
// samples of one channel, whichever way they lie.
//
// Every sample that is read from the library or written to it passes through this file.
type array struct {
	dataset                          h5.Node
	timeAxis, channelAxis, trialAxis int
	// storage is known once the file is open.
	storage h5.Storage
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

func (a *array) read(box h5.Box, values []float64) error { return a.dataset.ReadBox(box, values) }

func (a *array) write(box h5.Box, values []float64) error {
	const firstInexact = 1 << 53 // from here on, a float64 cannot tell neighbouring integers apart
	isInexact := func(v float64) bool { return math.Abs(v) >= firstInexact }

	wideIntegers := a.dataset.Class == h5.Integer && a.dataset.Bytes > 4
	if wideIntegers && slices.ContainsFunc(values, isInexact) {
		return fmt.Errorf("%s holds integers too large to be written back exactly; convert it first", a.dataset.Path)
	}
	return a.dataset.WriteBox(box, values)
}

// sizeCache gives a chunked array room for the chunks that a few workers are
// in the middle of. Without it, every read would unpack them again.
func (a *array) sizeCache() {
	const (
		workers    = 3
		leastBytes = 1 << 20
		mostBytes  = 96 << 20
	)
	chunk := a.storage.Chunk
	if chunk == nil {
		return
	}

	// A worker needs one chunk's length of time, in as many whole chunks as cover all rows.
	rows := 1
	if a.channelAxis != noAxis {
		chunkRows := chunk[a.channelAxis]
		chunks := (a.rows() + chunkRows - 1) / chunkRows
		rows = chunks * chunkRows
	}
	bytes := workers * float64(rows) * float64(chunk[a.timeAxis]) * float64(a.dataset.Bytes)
	a.dataset = a.dataset.WithCache(int(max(leastBytes, min(bytes, mostBytes))))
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
}

func (c *channel) firstArray() *array { return c.trials[0].array }

// fromStored returns what File.Read gives for a stored value. The conversion
// keeps the compiler from fusing the two operations, so that all machines agree.
func (c *channel) fromStored(stored float64) float64 { return float64(stored*c.gain) + c.offset }

func (c *channel) toStored(value float64) float64 { return (value - c.offset) / c.gain }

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

// sizeCaches sizes the cache of each array that holds its channels in a single trial.
func sizeCaches(channels []channel) {
	sized := map[*array]bool{}
	for _, c := range channels {
		a := c.firstArray()
		if len(c.trials) == 1 && !sized[a] {
			a.sizeCache()
			sized[a] = true
		}
	}
}
