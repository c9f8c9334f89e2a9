package montage

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/recording"
)

// mean is a reference that several outputs share. Its members, and the paths
// to all nodes, are measured from one root; without members it is that root.
type mean struct {
	paths   map[string][]term
	members [][]term
}

// output is a sum of recorded channels, less a reference.
type output struct {
	channel   recording.Channel
	terms     []term
	reference *mean
	// asRecorded means that it is one channel, with its stored values.
	asRecorded bool
}

func (o output) uses(channel int) bool {
	return slices.ContainsFunc(o.terms, func(t term) bool { return t.channel == channel })
}

func (o output) sources() (channels []int) {
	terms := o.terms
	if o.reference != nil {
		terms = slices.Concat(terms, slices.Concat(o.reference.members...))
	}
	for _, t := range terms {
		channels = append(channels, t.channel)
	}
	return channels
}

type derived struct {
	base    recording.Source
	info    recording.Info
	outputs []output
	sources [][]int
}

func newDerived(base recording.Source, outputs []output, warnings []recording.Warning) *derived {
	d := &derived{base: base, info: base.Info().Clone(), outputs: outputs}
	d.info.Channels, d.info.Warnings = nil, append(d.info.Warnings, warnings...)
	heirs := map[string][]string{}
	for _, o := range outputs {
		d.info.Channels, d.sources = append(d.info.Channels, o.channel), append(d.sources, o.sources())
		for _, t := range o.terms {
			label := base.Info().Channels[t.channel].Label
			heirs[label] = append(heirs[label], o.channel.Label)
		}
	}
	for k, a := range d.info.Annotations {
		var tied []string
		for _, label := range a.Channels {
			tied = append(tied, heirs[label]...)
		}
		d.info.Annotations[k].Channels = unique(tied)
	}
	return d
}

func (d *derived) Info() recording.Info { return d.info }

func (d *derived) Read(ranges ...recording.Range) error {
	if err := d.info.CheckRanges(ranges); err != nil {
		return err
	}
	var direct []recording.Range
	together := map[recording.Span][]recording.Range{}
	for _, r := range ranges {
		if o := &d.outputs[r.Channel]; o.asRecorded {
			direct = append(direct, recording.Range{Channel: o.terms[0].channel, Start: r.Start, Samples: r.Samples})
		} else {
			together[r.Span()] = append(together[r.Span()], r)
		}
	}
	for span, group := range together {
		if err := d.derive(span, group); err != nil {
			return err
		}
	}
	return d.base.Read(direct...)
}

// derive fills ranges that all cover one span, in pieces that bound the memory for their sources.
func (d *derived) derive(span recording.Span, ranges []recording.Range) error {
	piece := min(span.Len(), 4096)
	described := d.base.Info().Channels
	place := make([]int, len(described)) // in inputs, from 1
	var inputs []recording.Range
	for _, r := range ranges {
		for _, c := range d.sources[r.Channel] {
			if place[c] == 0 {
				inputs = append(inputs, recording.Range{Channel: c, Samples: make([]float64, piece)})
				place[c] = len(inputs)
			}
		}
	}
	sum := func(dst []float64, terms []term, unit float64) {
		clear(dst)
		for _, t := range terms {
			floats.AddScaled(dst, t.weight*(voltsOrOne(described[t.channel])/unit), inputs[place[t.channel]-1].Samples)
		}
	}
	for at := 0; at < span.Len(); at += piece {
		n := min(piece, span.Len()-at)
		for k := range inputs {
			inputs[k].Start, inputs[k].Samples = span.Start+at, inputs[k].Samples[:n]
		}
		if err := recording.ReadPhysical(d.base, inputs...); err != nil {
			return err
		}
		references := map[*mean][]float64{}
		for _, r := range ranges {
			o, dst := &d.outputs[r.Channel], r.Samples[at:at+n]
			unit := voltsOrOne(o.channel)
			if sum(dst, o.terms, unit); o.reference == nil {
				continue
			}
			if references[o.reference] == nil {
				references[o.reference] = o.reference.volts(n, sum)
			}
			floats.AddScaled(dst, -1/unit, references[o.reference])
		}
	}
	return nil
}

// volts returns n samples of the mean. An average of many leaves out members
// while they are NaN, so that one channel's gap does not spread to all.
func (m *mean) volts(n int, sum func(dst []float64, terms []term, unit float64)) []float64 {
	total, count, member := make([]float64, n), make([]float64, n), make([]float64, n)
	for _, terms := range m.members {
		sum(member, terms, 1)
		for k, v := range member {
			if !math.IsNaN(v-v) || len(m.members) <= 2 {
				total[k] += v
				count[k]++
			}
		}
	}
	floats.Div(total, count)
	return total
}

func voltsOrOne(c recording.Channel) float64 {
	if volts, ok := c.Volts(); ok {
		return volts
	}
	return 1
}
