package brainvision

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/recording"
)

// pieceValues is how many values are read at a time. It is a multiple of checkpointValues.
const pieceValues = 1 << 16

// layout says where each sample lies in the data file, which is taken as one list of values.
type layout struct {
	channels, samples int
	// vectorized means channel after channel. Otherwise the channels are multiplexed: moment after moment.
	vectorized bool
}

func (l layout) values() int { return l.channels * l.samples }

// index returns the place of a sample among the values.
func (l layout) index(channel, sample int) int {
	if l.vectorized {
		return channel*l.samples + sample
	}
	return sample*l.channels + channel
}

// stride returns the distance between successive samples of a channel.
func (l layout) stride() int { return l.index(0, 1) }

// samplesAmong returns the samples of a channel that lie among some values.
func (l layout) samplesAmong(channel int, values recording.Span) recording.Span {
	before := func(index int) int {
		distance := max(index-l.index(channel, 0), 0)
		return min((distance+l.stride()-1)/l.stride(), l.samples)
	}
	return recording.Span{Start: before(values.Start), End: before(values.End)}
}

// valueStore is a data file, binary or text. Its values are without their channel's resolution.
type valueStore interface {
	// load reads a piece that holds at least some values.
	load(p *piece, values recording.Span) error
	// decode fills dst with every stride'th value of a piece, from the one with the given index in the file.
	decode(dst []float64, p *piece, index, stride int) error
	// edited returns the bytes of a piece with some values replaced. It may overwrite the piece.
	edited(p *piece, edits []edit) ([]byte, error)
}

// piece is a run of values as the data file spells them.
type piece struct {
	// first is the index of the first value, and offset its place in the file.
	first  int
	offset int64
	data   []byte
	// words holds where each value lies in data, if that is text.
	words []recording.Span
}

// edit is a new value for the one with an index in the file.
type edit struct {
	index int
	value float64
}

var pieces = sync.Pool{New: func() any { return new(piece) }}

// fill reads the piece's bytes.
func (p *piece) fill(file io.ReaderAt, offset int64, length int) error {
	p.offset = offset
	p.data = resize(p.data, length)
	_, err := file.ReadAt(p.data, offset)
	if errors.Is(err, io.EOF) {
		return errChanged
	}
	return err
}

var errChanged = errors.New("it has changed since it was opened; try again once it is complete")

func resize[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }

// Read fills each range with stored values. Those of floats and text include the channel's resolution.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	p := pieces.Get().(*piece)
	defer pieces.Put(p)

	// Multiplexed channels share their bytes, so these are read once for all.
	together := max(len(ranges), 1)
	if f.layout.vectorized {
		together = 1
	}
	for group := range slices.Chunk(ranges, together) {
		if err := f.readTogether(p, group); err != nil {
			return fmt.Errorf("%s: %w", f.data.Name(), err)
		}
	}
	return nil
}

func (f *File) readTogether(p *piece, ranges []recording.Range) error {
	var wanted []recording.Span
	lowest, highest := f.layout.channels, 0
	for _, r := range ranges {
		wanted = append(wanted, r.Span())
		lowest, highest = min(lowest, r.Channel), max(highest, r.Channel)
	}

	step := pieceValues / f.layout.stride()
	for _, span := range recording.Union(wanted) {
		for start := span.Start; start < span.End; start += step {
			samples := recording.Span{Start: start, End: min(start+step, span.End)}
			last := f.layout.index(highest, samples.End-1)
			values := recording.Span{Start: f.layout.index(lowest, start), End: last + 1}
			if err := f.values.load(p, values); err != nil {
				return err
			}
			for _, r := range ranges {
				if err := f.decode(r, p, samples); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// decode fills the part of a range that lies among some samples, which the piece must hold.
func (f *File) decode(r recording.Range, p *piece, samples recording.Span) error {
	part := r.Span().Intersect(samples)
	if part.Len() == 0 {
		return nil
	}
	dst := r.Samples[part.Start-r.Start : part.End-r.Start]
	if err := f.values.decode(dst, p, f.layout.index(r.Channel, part.Start), f.layout.stride()); err != nil {
		return err
	}
	if scale := f.scale(r.Channel); scale != 1 {
		floats.Scale(scale, dst)
	}
	return nil
}

// scale returns the factor from a value in the file to a stored value. For whole
// numbers it is 1, since their resolution is in the channel's calibration.
func (f *File) scale(channel int) float64 {
	if f.info.Channels[channel].Calibration.Digital() {
		return 1
	}
	return f.header.resolutions[channel]
}
