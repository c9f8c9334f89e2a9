package npy

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"sync"

	"github.com/eegmend/eegmend/recording"
)

// epochsRank is the number of dimensions of an array of epochs. Its first axis counts them.
const epochsRank = 3

func (h header) holdsEpochs() bool { return len(h.shape) == epochsRank }

// orientEpochs returns which of the last two axes counts the channels. Labels is how many the file has.
// The shape alone speaks only for MNE's order, since a long middle axis is also what MATLAB's order gives.
func orientEpochs(shape []int, hints recording.Hints, labels int) (recording.Layout, error) {
	labels = cmp.Or(labels, len(hints.Labels))
	if labels == shape[0] && labels != shape[1] && labels != shape[2] {
		return "", fmt.Errorf("the shape %v has its %d channels first, where the epochs must be; "+
			"transpose it to epochs x channels x samples", shape, labels)
	}
	layout, err := hints.Orient(shape[1], shape[2], labels)
	if hints.Layout != "" {
		return layout, err
	}

	byLabels := labels == shape[2] && labels != shape[0]
	if err != nil || (layout == recording.ChannelsLast && !byLabels) {
		return "", fmt.Errorf("the shape %v does not show which axis counts the channels; "+
			"give the layout (Hints.Layout: %s for epochs x channels x samples, or %s for epochs x samples x channels)",
			shape, recording.ChannelsFirst, recording.ChannelsLast)
	}
	return layout, nil
}

// epochs returns their number and the samples in each. Any other array is one epoch.
func (f *File) epochs() (count, length int) {
	_, samples := f.extent()
	if !f.header.holdsEpochs() {
		return 1, samples
	}
	return f.header.shape[0], samples / f.header.shape[0]
}

// endToEnd returns a segment for each epoch, without gaps between them.
func (f *File) endToEnd() []recording.Segment {
	count, length := f.epochs()
	onset := func(epoch int) float64 { return float64(epoch*length) / f.info.Channels[0].Rate }
	segments := make([]recording.Segment, count)
	for k := range segments {
		start := recording.Seconds(onset(k))
		segments[k] = recording.Segment{Onset: start, Duration: recording.Seconds(onset(k+1)) - start}
	}
	return segments
}

// matchSegmentsToEpochs checks that a sidecar's segments are the epochs. It makes their
// durations exact, since rounded ones would add up and move the joints off their samples.
func (f *File) matchSegmentsToEpochs() error {
	if !f.header.holdsEpochs() || f.info.Segments == nil {
		return nil
	}
	count, length := f.epochs()
	if len(f.info.Segments) != count {
		return fmt.Errorf("has %d segments, but needs one for each of the %d epochs, or none",
			len(f.info.Segments), count)
	}

	const tolerance = 0.5 // samples
	rate := f.info.Channels[0].Rate
	for k, exact := range f.endToEnd() {
		segment := &f.info.Segments[k]
		if math.Abs(segment.Duration.Seconds()*rate-float64(length)) >= tolerance {
			return fmt.Errorf("has a duration_s of %g in entry %d of segments, but an epoch of %d samples lasts %g s",
				segment.Duration.Seconds(), k+1, length, exact.Duration.Seconds())
		}
		segment.Duration = exact.Duration
	}
	return nil
}

// reordered is an array of epochs in Fortran's order, shown as if it were in C's. In Fortran's, each
// epoch is spread over the whole file, so the array is brought into memory when it is first read.
type reordered struct {
	content func() (*bytes.Reader, error)
}

func (r reordered) ReadAt(p []byte, offset int64) (int, error) {
	content, err := r.content()
	if err != nil {
		return 0, err
	}
	return content.ReadAt(p, offset)
}

// useCOrder replaces the data and the header of an array of epochs in Fortran's order.
func (f *File) useCOrder() {
	shape, size := f.header.shape, f.dtype.size
	length := int64(f.header.count()) * int64(size)
	stored := io.NewSectionReader(f.data, f.header.dataOffset, length)
	head := encodeHeader(f.header.descr, shape...)

	content := sync.OnceValues(func() (*bytes.Reader, error) {
		content := append(make([]byte, 0, int64(len(head))+length), head...)
		content = content[:cap(content)]
		err := transpose(content[len(head):], stored, shape, size)
		return bytes.NewReader(content), err
	})
	f.data = io.NewSectionReader(reordered{content: content}, 0, int64(len(head))+length)
	f.header.dataOffset = int64(len(head))
	f.header.fortranOrder = false
}

// transpose fills dst in C's order with an array of three dimensions that src holds in Fortran's.
func transpose(dst []byte, src io.Reader, shape []int, size int) error {
	plane := make([]byte, shape[0]*shape[1]*size)
	for k := range shape[2] {
		if _, err := io.ReadFull(src, plane); err != nil {
			return err
		}
		for j := range shape[1] {
			for i := range shape[0] {
				from := (j*shape[0] + i) * size
				to := ((i*shape[1]+j)*shape[2] + k) * size
				copy(dst[to:to+size], plane[from:])
			}
		}
	}
	return nil
}
