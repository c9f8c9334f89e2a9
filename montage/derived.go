package montage

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

// output is a channel of the result: a sum of recorded channels, less a mean.
type output struct {
	channel recording.Channel
	terms   []term
	// mean is nil if the terms are all there is.
	mean *reference
	// asRecorded means that it is the channel of its one term, with that channel's stored values.
	asRecorded bool
}

// sources returns the recorded channels that an output needs. One may occur several times.
func (o output) sources() []int {
	terms := o.terms
	if o.mean != nil {
		terms = slices.Concat(terms, slices.Concat(o.mean.members...))
	}
	channels := make([]int, len(terms))
	for k, t := range terms {
		channels[k] = t.channel
	}
	return channels
}

// derived is a recording with a montage applied. It computes its samples as they are read.
type derived struct {
	base    recording.Source
	info    recording.Info
	outputs []output
	// sources holds those of each output.
	sources [][]int
}

func newDerived(base recording.Source, outputs []output, warnings []recording.Warning) *derived {
	d := &derived{base: base, info: base.Info().Clone(), outputs: outputs}
	d.info.Warnings = append(d.info.Warnings, warnings...)
	retieAnnotations(&d.info, outputs)

	d.info.Channels = nil
	for _, o := range outputs {
		d.info.Channels = append(d.info.Channels, o.channel)
		d.sources = append(d.sources, o.sources())
	}
	return d
}

func (d *derived) Info() recording.Info { return d.info }

func (d *derived) Read(ranges ...recording.Range) error {
	if err := d.info.CheckRanges(ranges); err != nil {
		return err
	}

	// Ranges that cover the same span are computed together, so that they share their sources.
	var asRecorded []recording.Range
	bySpan := map[recording.Span][]recording.Range{}
	for _, r := range ranges {
		o := &d.outputs[r.Channel]
		if o.asRecorded {
			r.Channel = o.terms[0].channel
			asRecorded = append(asRecorded, r)
		} else {
			bySpan[r.Span()] = append(bySpan[r.Span()], r)
		}
	}

	for span, group := range bySpan {
		if err := d.compute(span, group); err != nil {
			return err
		}
	}
	return d.base.Read(asRecorded...)
}

// compute fills ranges that all cover one span. It works in blocks, which bounds the memory for their sources.
func (d *derived) compute(span recording.Span, ranges []recording.Range) error {
	const blockSamples = 4096
	size := min(span.Len(), blockSamples)

	block := newSourceBlock(d.base)
	for _, r := range ranges {
		block.include(d.sources[r.Channel], size)
	}

	for done := 0; done < span.Len(); done += size {
		length := min(size, span.Len()-done)
		if err := block.read(span.Start+done, length); err != nil {
			return err
		}
		for _, r := range ranges {
			block.evaluate(r.Samples[done:done+length], &d.outputs[r.Channel])
		}
	}
	return nil
}

// sourceBlock holds the physical values of some recorded channels over one span.
type sourceBlock struct {
	src      recording.Source
	channels []recording.Channel
	// ranges has one for each included channel, and buffers has that range's memory by channel.
	ranges  []recording.Range
	buffers [][]float64
	// means holds those that were computed for this span, in volts.
	means map[*reference][]float64
}

func newSourceBlock(src recording.Source) *sourceBlock {
	channels := src.Info().Channels
	return &sourceBlock{
		src:      src,
		channels: channels,
		buffers:  make([][]float64, len(channels)),
		means:    map[*reference][]float64{},
	}
}

// include makes room for size samples of each of the channels that has none yet.
func (b *sourceBlock) include(channels []int, size int) {
	for _, c := range channels {
		if b.buffers[c] == nil {
			b.buffers[c] = make([]float64, size)
			b.ranges = append(b.ranges, recording.Range{Channel: c})
		}
	}
}

// read moves the block to another span.
func (b *sourceBlock) read(start, length int) error {
	clear(b.means)
	for k := range b.ranges {
		r := &b.ranges[k]
		r.Start = start
		r.Samples = b.buffers[r.Channel][:length]
	}
	return recording.ReadPhysical(b.src, b.ranges...)
}

// evaluate sets dst to an output's values over the block, in that output's unit.
func (b *sourceBlock) evaluate(dst []float64, o *output) {
	unit := voltsOrOne(o.channel)
	b.sum(dst, o.terms, unit)
	if o.mean == nil {
		return
	}
	if b.means[o.mean] == nil {
		b.means[o.mean] = b.mean(o.mean.members, len(dst))
	}
	floats.AddScaled(dst, -1/unit, b.means[o.mean])
}

// sum sets dst to the sum of the terms, in a unit of the given number of volts.
func (b *sourceBlock) sum(dst []float64, terms []term, unit float64) {
	clear(dst)
	for _, t := range terms {
		conversion := voltsOrOne(b.channels[t.channel]) / unit
		floats.AddScaled(dst, t.weight*conversion, b.buffers[t.channel][:len(dst)])
	}
}

// mean returns the mean of some sums, in volts. An average of many leaves out a
// member while it is NaN or Inf, so that one channel's gap does not spread to all.
// A linked pair does not, since one electrode alone would be another reference.
func (b *sourceBlock) mean(members [][]term, length int) []float64 {
	isPair := len(members) <= 2
	total := make([]float64, length)
	count := make([]float64, length)
	member := make([]float64, length)
	for _, terms := range members {
		b.sum(member, terms, 1)
		for n, v := range member {
			if finite.Is(v) || isPair {
				total[n] += v
				count[n]++
			}
		}
	}
	floats.Div(total, count)
	return total
}

// voltsOrOne returns the size of a channel's unit in volts. Other units are never converted, and count as 1.
func voltsOrOne(c recording.Channel) float64 {
	if volts, ok := c.Volts(); ok {
		return volts
	}
	return 1
}
