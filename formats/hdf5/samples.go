package hdf5

import (
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/formats/hdf5/internal/chunk"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// Read fills each range with digital values if the dataset holds integers, and with physical ones otherwise.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	if f.HasFDT() {
		return f.fdt().Read(ranges...)
	}

	var unpackedHere, throughLibrary []recording.Range
	for _, r := range ranges {
		if f.channels[r.Channel].unpackedHere {
			unpackedHere = append(unpackedHere, r)
		} else {
			throughLibrary = append(throughLibrary, r)
		}
	}
	if err := f.readChunks(unpackedHere); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return f.readSlabs(throughLibrary)
}

// readChunks fills ranges of channels that package chunk unpacks.
func (f *File) readChunks(ranges []recording.Range) error {
	var arrays []*array
	runs := map[*array][]chunk.Run{}
	for _, r := range ranges {
		c := &f.channels[r.Channel]
		for _, t := range c.trialsIn(r.Span()) {
			if runs[t.array] == nil {
				arrays = append(arrays, t.array)
			}
			part := t.span.Intersect(r.Span())
			runs[t.array] = append(runs[t.array], chunk.Run{
				Start:  t.array.point(t.index, c.row, part.Start-t.span.Start),
				Values: r.Samples[part.Start-r.Start : part.End-r.Start],
			})
		}
	}
	for _, a := range arrays {
		if err := a.chunks.Read(runs[a]...); err != nil {
			return err
		}
	}

	for _, r := range ranges {
		f.channels[r.Channel].scale(r.Samples)
	}
	return nil
}

// readSlabs fills ranges through the library.
func (f *File) readSlabs(ranges []recording.Range) error {
	return f.eachSlab(ranges, func(s *slab, ranges []recording.Range) error {
		for _, r := range ranges {
			c := &f.channels[r.Channel]
			stored, stride := s.row(c.row)
			samples := s.partOf(r)
			for n := range samples {
				samples[n] = c.fromStored(stored[n*stride])
			}
		}
		return nil
	})
}

// write stores, through the library, those samples of the ranges that differ from what Read gives.
func (f *File) write(ranges []recording.Range) error {
	return f.eachSlab(ranges, func(s *slab, ranges []recording.Range) error {
		changed := false
		for _, r := range ranges {
			c := &f.channels[r.Channel]
			stored, stride := s.row(c.row)
			changed = c.update(stored, stride, s.partOf(r)) || changed
		}
		if !changed {
			return nil
		}
		return s.array.write(s.box, s.values)
	})
}

// slab is a box of an array in memory: some neighbouring rows over a stretch of one trial.
type slab struct {
	array *array
	box   h5.Box
	rows  recording.Span
	// samples counts from the start of the recording, not of the trial.
	samples recording.Span
	// values are as stored, and in the array's order.
	values []float64
}

// load reads some rows and samples of a trial into the slab, reusing its memory.
func (s *slab) load(t trial, rows, samples recording.Span) error {
	inTrial := recording.Span{Start: samples.Start - t.span.Start, End: samples.End - t.span.Start}
	count := rows.Len() * samples.Len()

	s.array = t.array
	s.box = t.array.box(t.index, rows, inTrial)
	s.rows = rows
	s.samples = samples
	s.values = slices.Grow(s.values[:0], count)[:count]
	return s.array.read(s.box, s.values)
}

// row returns the values from a row's first sample on. Its nth sample is values[n*stride].
func (s *slab) row(row int) (values []float64, stride int) {
	index := row - s.rows.Start
	if s.array.interleaved() {
		return s.values[index:], s.rows.Len()
	}
	return s.values[index*s.samples.Len():], 1
}

// partOf returns those of a range's samples that the slab covers.
func (s *slab) partOf(r recording.Range) []float64 {
	return r.Samples[s.samples.Start-r.Start : s.samples.End-r.Start]
}

// slabVisitor is given a slab, and the ranges of which it holds a part.
type slabVisitor func(s *slab, ranges []recording.Range) error

// eachSlab reads all that some ranges cover, one slab at a time, and calls visit for each.
func (f *File) eachSlab(ranges []recording.Range, visit slabVisitor) error {
	var s slab
	for len(ranges) > 0 {
		count, rows := f.readableTogether(ranges)
		if err := f.eachSlabOfRows(&s, rows, ranges[:count], visit); err != nil {
			return err
		}
		ranges = ranges[count:]
	}
	return nil
}

// readableTogether returns how many of the first ranges can share their slabs, and the rows that those need.
// They must cover the same samples of one array. Rows far apart are read apart, unless they are interleaved anyway.
func (f *File) readableTogether(ranges []recording.Range) (count int, rows recording.Span) {
	first := &f.channels[ranges[0].Channel]
	a := first.firstArray()
	rows = recording.Span{Start: first.row, End: first.row + 1}

	for count = 1; count < len(ranges); count++ {
		next := &f.channels[ranges[count].Channel]
		sameSamples := next.firstArray() == a && ranges[count].Span() == ranges[0].Span()
		near := a.interleaved() || next.row >= rows.Start-1 && next.row <= rows.End
		if !sameSamples || !near {
			break
		}
		rows.Start = min(rows.Start, next.row)
		rows.End = max(rows.End, next.row+1)
	}
	return count, rows
}

// eachSlabOfRows goes through time for ranges that are readable together. A slab ends where a trial does.
func (f *File) eachSlabOfRows(s *slab, rows recording.Span, ranges []recording.Range, visit slabVisitor) error {
	const (
		valuesAtOnce  = 1 << 16
		fewestSamples = 1024
	)
	samplesAtOnce := max(fewestSamples, valuesAtOnce/rows.Len())
	wanted := ranges[0].Span()

	for _, t := range f.channels[ranges[0].Channel].trialsIn(wanted) {
		for samples := range spansOf(t.span.Intersect(wanted), samplesAtOnce) {
			if err := s.load(t, rows, samples); err != nil {
				return fmt.Errorf("%s: %w", f.path, err)
			}
			if err := visit(s, ranges); err != nil {
				return err
			}
		}
	}
	return nil
}
