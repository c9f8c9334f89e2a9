package hdf5

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// array is a dataset with samples. Its axis of channels is -1 if it has none, and so is that of trials.
type array struct {
	h5.Node
	timeAxis, channelAxis, trialAxis int
}

func newArray(dataset h5.Node, layout recording.Layout) *array {
	switch {
	case len(dataset.Shape) == 1:
		return &array{dataset, 0, -1, -1}
	case len(dataset.Shape) == 3:
		return &array{dataset, 1, 2, 0} // as EEGLAB stores epochs
	case layout == recording.ChannelsLast:
		return &array{dataset, 0, 1, -1}
	}
	return &array{dataset, 1, 0, -1}
}

func (a *array) size(axis int) int {
	if axis < 0 {
		return 1
	}
	return a.Shape[axis]
}

// box returns the slab of some rows and samples, and the steps between rows and between samples within it.
func (a *array) box(trial int, rows, samples recording.Span) (start, size []int, rowStep, sampleStep int) {
	start, size = make([]int, len(a.Shape)), slices.Repeat([]int{1}, len(a.Shape))
	start[a.timeAxis], size[a.timeAxis] = samples.Start, samples.Len()
	if a.trialAxis >= 0 {
		start[a.trialAxis] = trial
	}
	if a.channelAxis >= 0 {
		start[a.channelAxis], size[a.channelAxis] = rows.Start, rows.Len()
	}
	if a.channelAxis > a.timeAxis {
		return start, size, 1, rows.Len()
	}
	return start, size, samples.Len(), 1
}

// part is one trial of an array, and its place among a channel's samples.
type part struct {
	*array
	trial int
	span  recording.Span
}

// channel is a row of some parts. What Read gives is stored × gain + offset.
type channel struct {
	parts        []part
	row          int
	gain, offset float64
}

// addChannels adds every row of some arrays, which follow each other in time.
func (f *File) addChannels(arrays ...*array) error {
	var parts []part
	rows, samples := arrays[0].size(arrays[0].channelAxis), 0
	for _, a := range arrays {
		const mostSamples, mostTrials = 1 << 50, 1 << 20
		switch {
		case !a.IsNumeric() || a.Count() == 0 || a.Count() > mostSamples || a.size(a.trialAxis) > mostTrials:
			return fmt.Errorf("the data, of shape %v, are empty, absurdly large or not real numbers", a.Shape)
		case a.size(a.channelAxis) != rows:
			return fmt.Errorf("one trial has %d channels and another %d", rows, a.size(a.channelAxis))
		case len(f.channels)+rows > recording.MaxChannels:
			return fmt.Errorf("the shape %v gives more channels than the limit of %d; if it is the other way round, give the layout (Hints.Layout)", a.Shape, recording.MaxChannels)
		}
		for trial := range a.size(a.trialAxis) {
			parts = append(parts, part{a, trial, recording.Span{Start: samples, End: samples + a.size(a.timeAxis)}})
			samples += a.size(a.timeAxis)
		}
	}
	for row := range rows {
		f.channels, f.info.Channels = append(f.channels, channel{parts: parts, row: row}), append(f.info.Channels, recording.Channel{Samples: samples})
		f.scale(len(f.channels)-1, 1, 0)
	}
	return nil
}

// scale says that a channel's physical values are stored × gain + offset.
func (f *File) scale(c int, gain, offset float64) {
	dataset := f.channels[c].parts[0]
	if dataset.Class != h5.Integer {
		f.channels[c].gain, f.channels[c].offset = gain, offset
		return
	}
	// Wider limits than these would swallow the offset in rounding, and no amplifier has them.
	bits := min(8*dataset.Bytes, 32)
	low, high := int64(0), int64(1)<<bits-1
	if dataset.Signed {
		low, high = -1<<(bits-1), 1<<(bits-1)-1
	}
	f.channels[c].gain, f.channels[c].offset = 1, 0
	f.info.Channels[c].Calibration = recording.Calibration{DigitalMin: low, DigitalMax: high,
		PhysicalMin: float64(low)*gain + offset, PhysicalMax: float64(high)*gain + offset}
}

// sizeCaches gives each chunked array room for the chunks that a few workers
// are in the middle of. Without it, every read would unpack them again.
func (f *File) sizeCaches() {
	const places, least, most = 3, 1 << 20, 96 << 20
	done := map[*array]bool{}
	for _, c := range f.channels {
		if a := c.parts[0].array; !done[a] && len(c.parts) == 1 {
			if chunk := a.Storage().Chunk; len(chunk) == len(a.Shape) && chunk != nil {
				rows := 1
				if a.channelAxis >= 0 {
					rows = (a.Shape[a.channelAxis] + chunk[a.channelAxis] - 1) / chunk[a.channelAxis] * chunk[a.channelAxis]
				}
				a.Node = a.WithCache(int(max(least, min(places*float64(rows)*float64(chunk[a.timeAxis])*float64(a.Bytes), most))))
			}
			done[a] = true
		}
	}
}

// slab is a box of an array in memory.
type slab struct {
	part
	start, size         []int
	values              []float64
	rows, samples       recording.Span
	rowStep, sampleStep int
}

// eachSlab reads the boxes that hold some ranges, and calls visit for each with the ranges that lie in it.
func (f *File) eachSlab(ranges []recording.Range, visit func(s *slab, ranges []recording.Range) error) error {
	const valuesAtOnce = 1 << 16
	var s slab
	for len(ranges) > 0 {
		first, span := &f.channels[ranges[0].Channel], ranges[0].Span()
		s.rows = recording.Span{Start: first.row, End: first.row + 1}
		together := 1
		for ; together < len(ranges); together++ {
			// Rows far apart are read apart, unless their samples are interleaved anyway.
			next, a := &f.channels[ranges[together].Channel], first.parts[0]
			near := a.channelAxis > a.timeAxis || next.row >= s.rows.Start-1 && next.row <= s.rows.End
			if next.parts[0].array != a.array || ranges[together].Span() != span || !near {
				break
			}
			s.rows = recording.Span{Start: min(s.rows.Start, next.row), End: max(s.rows.End, next.row+1)}
		}
		k := sort.Search(len(first.parts), func(k int) bool { return first.parts[k].span.End > span.Start })
		for at := span.Start; at < span.End; at = s.samples.End {
			if at == first.parts[k].span.End {
				k++
			}
			s.part = first.parts[k]
			s.samples = recording.Span{Start: at, End: min(span.End, s.span.End, at+max(1024, valuesAtOnce/s.rows.Len()))}
			s.start, s.size, s.rowStep, s.sampleStep = s.box(s.trial, s.rows, recording.Span{Start: at - s.span.Start, End: s.samples.End - s.span.Start})
			s.values = slices.Grow(s.values[:0], s.rows.Len()*s.samples.Len())[:s.rows.Len()*s.samples.Len()]
			if err := s.ReadSlab(s.start, s.size, s.values); err != nil {
				return fmt.Errorf("%s: %w", f.path, err)
			}
			if err := visit(&s, ranges[:together]); err != nil {
				return err
			}
		}
		ranges = ranges[together:]
	}
	return nil
}

// Read fills each range with digital values if the dataset holds integers, and with physical ones otherwise.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	return f.eachSlab(ranges, func(s *slab, ranges []recording.Range) error {
		for _, r := range ranges {
			c := &f.channels[r.Channel]
			stored, dst := s.values[(c.row-s.rows.Start)*s.rowStep:], r.Samples[s.samples.Start-r.Start:][:s.samples.Len()]
			for n := range dst {
				dst[n] = c.value(stored[n*s.sampleStep])
			}
		}
		return nil
	})
}

func (c *channel) value(stored float64) float64 { return float64(stored*c.gain) + c.offset }

// write stores the samples in the ranges that differ from what Read gives.
func (f *File) write(ranges []recording.Range) error {
	return f.eachSlab(ranges, func(s *slab, ranges []recording.Range) error {
		changed := false
		for _, r := range ranges {
			c := &f.channels[r.Channel]
			stored := s.values[(c.row-s.rows.Start)*s.rowStep:]
			for n, v := range r.Samples[s.samples.Start-r.Start:][:s.samples.Len()] {
				if old := c.value(stored[n*s.sampleStep]); v < old || v > old {
					stored[n*s.sampleStep], changed = (v-c.offset)/c.gain, true
				}
			}
		}
		switch {
		case !changed:
			return nil
		case s.Class == h5.Integer && s.Bytes > 4 && slices.ContainsFunc(s.values, func(v float64) bool { return math.Abs(v) >= 1<<53 }):
			return fmt.Errorf("%s holds integers too large to be written back exactly; convert it first", s.Path)
		}
		return s.WriteSlab(s.start, s.size, s.values)
	})
}
