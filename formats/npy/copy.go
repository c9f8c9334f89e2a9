package npy

import (
	"context"
	"errors"
	"io"
	"slices"

	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/recording"
)

// WriteCopy writes f again, with its shape, dtype and unit, but with the changes
// of src, which must be an overlay of f. An NPZ keeps its other members.
func (f *File) WriteCopy(ctx context.Context, out Output, src recording.Source) error {
	if recording.Original(src) != recording.Source(f) {
		return errors.New("the recording does not come from this array")
	}
	p := &patcher{file: f, src: src, changed: changes.Track(src), progress: out.report}
	writeArray := func(w io.Writer) error { return p.writeArray(ctx, w) }

	dst := io.NewOffsetWriter(out.Array, 0)
	var err error
	if f.IsArchive() {
		err = f.archive.rewrite(dst, writeArray)
	} else {
		err = writeArray(dst)
	}
	if err != nil {
		return err
	}
	return out.describe(src.Info(), f.header.shape, f.layout, f.originals)
}

// patcher copies an array's bytes, and puts the changed samples of an overlay into them on the way.
type patcher struct {
	file     *File
	src      recording.Source
	changed  *changes.Tracker
	progress func(done, total int)
	// newValues and oldValues are buffers for the samples of a piece.
	newValues, oldValues []float64
}

// writeArray writes the header and the samples in the file's order. That takes
// one pass through each epoch if the channels share pieces, and otherwise one for each channel.
func (p *patcher) writeArray(ctx context.Context, w io.Writer) error {
	f := p.file
	if _, err := io.Copy(w, io.NewSectionReader(f.data, 0, f.header.dataOffset)); err != nil {
		return err
	}

	channels, samples := f.extent()
	channelsInPass := 1
	if f.sharesPieces() {
		channelsInPass = channels
	}
	passes := slices.Collect(slices.Chunk(f.info.All(), channelsInPass))

	done := 0
	epochs, length := f.epochs()
	for epoch := range epochs {
		span := recording.Span{Start: epoch * length, End: (epoch + 1) * length}
		for _, pass := range passes {
			inPass := recording.Span{Start: pass[0], End: pass[0] + len(pass)}
			err := f.readPieces(inPass, span, func(part piece) error {
				if err := p.patch(ctx, part, pass); err != nil {
					return err
				}
				done += part.samples.Len()
				p.progress(done, len(passes)*samples)
				_, err := w.Write(part.data)
				return err
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// patch puts the changed samples into a piece that holds some channels.
func (p *patcher) patch(ctx context.Context, part piece, channels []int) error {
	length := part.samples.Len()
	p.newValues = resize(p.newValues, len(channels)*length)
	var ranges []recording.Range
	for k, c := range channels {
		if p.changed.Touches(c, part.samples) {
			values := p.newValues[k*length : (k+1)*length]
			ranges = append(ranges, recording.Range{Channel: c, Start: part.samples.Start, Samples: values})
		}
	}
	if err := errors.Join(ctx.Err(), p.src.Read(ranges...)); err != nil {
		return err
	}

	for _, r := range ranges {
		p.storeDifferences(part.channel(r.Channel), part.sampleStride, r.Samples)
	}
	return nil
}

// storeDifferences stores those values that differ from what data holds. The others
// keep their very bits, as a NaN or a huge integer would not by way of a float64.
func (p *patcher) storeDifferences(data []byte, stride int, values []float64) {
	dtype := p.file.dtype
	p.oldValues = resize(p.oldValues, len(values))
	old := p.oldValues
	dtype.decode(old, data, stride)

	for n, v := range values {
		if v < old[n] || v > old[n] { // unlike !=, this leaves a NaN alone
			dtype.put(data[n*stride:], v)
		}
	}
}
