package npy

import (
	"fmt"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

// Read fills each range with the array's values.
func (f *File) Read(ranges ...recording.Range) error {
	if err := f.info.CheckRanges(ranges); err != nil {
		return err
	}
	for len(ranges) > 0 {
		together := ranges[:f.readableTogether(ranges)]
		err := f.readPieces(together[0].Channel, together[0].Span(), func(p piece) error {
			for _, r := range together {
				samples := r.Samples[p.samples.Start-r.Start : p.samples.End-r.Start]
				f.dtype.decode(samples, p.channel(r.Channel), p.sampleStride)
			}
			return nil
		})
		if err != nil {
			return err
		}
		ranges = ranges[len(together):]
	}
	return nil
}

// readableTogether returns how many of the first ranges lie in the same pieces.
func (f *File) readableTogether(ranges []recording.Range) int {
	if !f.interleaved() {
		return 1
	}
	count := 1
	for count < len(ranges) && ranges[count].Span() == ranges[0].Span() {
		count++
	}
	return count
}

// interleaved reports whether the channels' samples of one instant lie together on disk.
func (f *File) interleaved() bool {
	if len(f.header.shape) != 2 {
		return false
	}
	if f.header.fortranOrder {
		return f.layout != recording.ChannelsLast
	}
	return f.layout == recording.ChannelsLast
}

// piece is the bytes of some samples: of one channel, or of all if they are interleaved.
type piece struct {
	samples recording.Span
	data    []byte
	// sampleStride is the bytes from a sample to the channel's next.
	sampleStride int
	// channelStride is the bytes from a sample to that of the next channel, or 0 if the piece holds only one.
	channelStride int
}

// channel returns the bytes from a channel's first sample on.
func (p piece) channel(c int) []byte { return p.data[c*p.channelStride:] }

// pieceBytes is how much is read or written at once. It is little enough to stay in the processor's cache.
const pieceBytes = 256 << 10

var pieceBuffers = sync.Pool{New: func() any { return new([]byte) }}

// readPieces calls visit with the bytes that hold a span of a channel, piece by piece. Visit may change them.
func (f *File) readPieces(channel int, span recording.Span, visit func(piece) error) error {
	if f.IsArchive() {
		if err := f.archive.verify(); err != nil {
			return fmt.Errorf("%s: %w", f.path, err)
		}
	}

	channels, samples := f.extent()
	var p piece
	origin := f.header.dataOffset // where a piece that starts at sample 0 would lie
	if f.interleaved() {
		p.sampleStride = channels * f.dtype.size
		p.channelStride = f.dtype.size
	} else {
		p.sampleStride = f.dtype.size
		origin += int64(channel) * int64(samples) * int64(f.dtype.size)
	}

	buffer := pieceBuffers.Get().(*[]byte)
	defer pieceBuffers.Put(buffer)

	samplesAtOnce := max(1, pieceBytes/p.sampleStride)
	for start := span.Start; start < span.End; start += samplesAtOnce {
		p.samples = recording.Span{Start: start, End: min(start+samplesAtOnce, span.End)}
		*buffer = resize(*buffer, p.samples.Len()*p.sampleStride)
		p.data = *buffer

		offset := origin + int64(start)*int64(p.sampleStride)
		if n, err := f.data.ReadAt(p.data, offset); n < len(p.data) {
			return fmt.Errorf("reading sample %d, which was there when the file was opened: %w", start, err)
		}
		if err := visit(p); err != nil {
			return err
		}
	}
	return nil
}

// resize returns a buffer of some length, in the memory of the old one if that suffices.
func resize[T byte | float64](old []T, length int) []T {
	return slices.Grow(old[:0], length)[:length]
}
