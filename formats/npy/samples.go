package npy

import (
	"encoding/binary"
	"fmt"
	"math"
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
		err := f.readPieces(channelsSpanned(together), together[0].Span(), func(p piece) error {
			for _, r := range together {
				samples := r.Samples[p.samples.Start-r.Start : p.samples.End-r.Start]
				f.decode(samples, p.channel(r.Channel), p.sampleStride)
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

// decode is that of the dtype, but faster for the commonest arrays: floats that lie side by side.
// It takes those four at a time, with one bounds check for all four.
func (f *File) decode(dst []float64, src []byte, stride int) {
	order := binary.LittleEndian
	switch {
	case f.dtype == dtype{kind: floatKind, size: 8} && stride == 8:
		for ; len(dst) >= 4 && len(src) >= 32; dst, src = dst[4:], src[32:] {
			dst[0] = math.Float64frombits(order.Uint64(src[0:8]))
			dst[1] = math.Float64frombits(order.Uint64(src[8:16]))
			dst[2] = math.Float64frombits(order.Uint64(src[16:24]))
			dst[3] = math.Float64frombits(order.Uint64(src[24:32]))
		}
	case f.dtype == dtype{kind: floatKind, size: 4} && stride == 4:
		for ; len(dst) >= 4 && len(src) >= 16; dst, src = dst[4:], src[16:] {
			dst[0] = float64(math.Float32frombits(order.Uint32(src[0:4])))
			dst[1] = float64(math.Float32frombits(order.Uint32(src[4:8])))
			dst[2] = float64(math.Float32frombits(order.Uint32(src[8:12])))
			dst[3] = float64(math.Float32frombits(order.Uint32(src[12:16])))
		}
	}
	f.dtype.decode(dst, src, stride)
}

// readableTogether returns how many of the first ranges lie in the same pieces.
func (f *File) readableTogether(ranges []recording.Range) int {
	if !f.sharesPieces() {
		return 1
	}
	count := 1
	for count < len(ranges) && ranges[count].Span() == ranges[0].Span() {
		count++
	}
	return count
}

// channelsSpanned returns the channels from the lowest of some ranges to the highest.
func channelsSpanned(ranges []recording.Range) recording.Span {
	channels := recording.Span{Start: ranges[0].Channel}
	for _, r := range ranges {
		channels.Start = min(channels.Start, r.Channel)
		channels.End = max(channels.End, r.Channel+1)
	}
	return channels
}

// sharesPieces reports whether a piece may hold several channels: they are interleaved, or an epoch fits in one.
func (f *File) sharesPieces() bool {
	channels, _ := f.extent()
	_, length := f.epochs()
	hasSmallEpochs := f.header.holdsEpochs() && length <= pieceBytes/f.dtype.size/channels
	return hasSmallEpochs || f.interleaved()
}

// interleaved reports whether the channels' samples of one instant lie together on disk.
func (f *File) interleaved() bool {
	if len(f.header.shape) == 1 {
		return false
	}
	if f.header.fortranOrder {
		return f.layout != recording.ChannelsLast
	}
	return f.layout == recording.ChannelsLast
}

// piece is the bytes of some samples: of one channel, or of several if those share pieces.
type piece struct {
	samples recording.Span
	data    []byte
	// sampleStride is the bytes from a sample to the channel's next.
	sampleStride int
	// channelStride is the bytes from a sample to that of the next channel.
	channelStride int
	// firstChannel is the one with which the data start.
	firstChannel int
}

// channel returns the bytes from a channel's first sample on.
func (p piece) channel(c int) []byte { return p.data[(c-p.firstChannel)*p.channelStride:] }

// pieceBytes is how much is read or written at once. It is little enough to stay in the processor's cache.
const pieceBytes = 256 << 10

var pieceBuffers = sync.Pool{New: func() any { return new([]byte) }}

// readPieces calls visit with the bytes that hold a span of some channels, piece by piece.
// Visit may change them. There must be just one channel, unless the channels share pieces.
func (f *File) readPieces(channels, span recording.Span, visit func(piece) error) error {
	if f.IsArchive() {
		if err := f.archive.verify(); err != nil {
			return fmt.Errorf("%s: %w", f.path, err)
		}
	}

	buffer := pieceBuffers.Get().(*[]byte)
	defer pieceBuffers.Put(buffer)

	for start := span.Start; start < span.End; {
		p, offset, size := f.locate(channels, recording.Span{Start: start, End: span.End})
		*buffer = resize(*buffer, size)
		p.data = *buffer
		if n, err := f.data.ReadAt(p.data, offset); n < len(p.data) {
			return fmt.Errorf("reading sample %d, which was there when the file was opened: %w", start, err)
		}
		if err := visit(p); err != nil {
			return err
		}
		start = p.samples.End
	}
	return nil
}

// locate returns the first piece of a span, without its data, and where in the file those lie.
func (f *File) locate(channels, span recording.Span) (p piece, offset int64, size int) {
	allChannels, _ := f.extent()
	if f.interleaved() {
		p.sampleStride = allChannels * f.dtype.size
		p.channelStride = f.dtype.size
		p.samples = recording.Span{Start: span.Start, End: min(span.Start+max(1, pieceBytes/p.sampleStride), span.End)}
		return p, f.header.dataOffset + int64(span.Start)*int64(p.sampleStride), p.samples.Len() * p.sampleStride
	}

	// A row is one channel in one epoch.
	_, rowLength := f.epochs()
	epoch, intoRow := span.Start/rowLength, span.Start%rowLength
	p.firstChannel = channels.Start
	p.sampleStride = f.dtype.size
	p.channelStride = rowLength * f.dtype.size
	length := min(span.Len(), rowLength-intoRow, pieceBytes/p.sampleStride)
	p.samples = recording.Span{Start: span.Start, End: span.Start + length}

	row := int64(epoch)*int64(allChannels) + int64(channels.Start)
	offset = f.header.dataOffset + row*int64(p.channelStride) + int64(intoRow)*int64(p.sampleStride)
	return p, offset, (channels.Len()-1)*p.channelStride + length*p.sampleStride
}

// resize returns a buffer of some length, in the memory of the old one if that suffices.
func resize[T byte | float64](old []T, length int) []T {
	return slices.Grow(old[:0], length)[:length]
}
