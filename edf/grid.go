package edf

import (
	"math"
	"sort"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// MNE leaves out stretches whose annotation starts with BAD_ACQ_SKIP, and does not filter across an EDGE.
const (
	paddingText  = "BAD_ACQ_SKIP_padding"
	missingText  = "BAD_ACQ_SKIP_missing"
	boundaryText = "EDGE boundary"
)

// run is a stretch of records that follow each other directly.
type run struct {
	onset          time.Duration
	first, records int
}

// piece is a segment's samples and where they start among a channel's written ones.
type piece struct {
	recording.Span
	at int
}

// padded lays a source's segments out in whole records. Where a record has no
// sample of the source, it repeats the last one.
type padded struct {
	src      recording.Source
	duration time.Duration
	runs     []run
	pieces   [][]piece
	// notes marks the padding, and the joints between segments that have no gap.
	notes   []recording.Annotation
	padding time.Duration
}

func pad(src recording.Source, l layout) *padded {
	info := src.Info()
	p := &padded{src: src, duration: l.duration, pieces: make([][]piece, len(info.Channels))}
	// Channels of one rate and length are laid out alike.
	type shape struct{ perRecord, samples int }
	model, spans := map[shape]int{}, map[int][]recording.Span{}
	for c, channel := range info.Channels {
		if _, ok := model[shape{l.samples[c], channel.Samples}]; !ok {
			model[shape{l.samples[c], channel.Samples}], spans[c] = c, info.Timeline(c).Spans
		}
	}
	var filled time.Duration
	for s, segment := range info.Segments {
		if s == 0 || segment.Onset > p.end()+time.Microsecond {
			p.notePadding(filled, p.end())
			p.runs = append(p.runs, run{onset: segment.Onset, first: p.records()})
		} else if !p.notePadding(filled, segment.Onset) {
			p.notes = append(p.notes, recording.Annotation{Onset: segment.Onset, Text: boundaryText})
		}
		r := &p.runs[len(p.runs)-1]
		for c := range spans {
			n := l.samples[c]
			at := r.first*n + int(math.Round(seconds(segment.Onset-r.onset)*info.Channels[c].Rate))
			if s > 0 {
				at = max(at, p.pieces[c][s-1].at+p.pieces[c][s-1].Len())
			}
			p.pieces[c] = append(p.pieces[c], piece{spans[c][s], at})
			r.records = max(r.records, (at+spans[c][s].Len()+n-1)/n-r.first)
		}
		filled = segment.End()
	}
	full := true
	for c, channel := range info.Channels {
		p.pieces[c] = p.pieces[model[shape{l.samples[c], channel.Samples}]]
		full = full && channel.Samples == p.records()*l.samples[c]
	}
	if !full {
		p.notePadding(filled, p.end())
	}
	return p
}

func (p *padded) notePadding(from, to time.Duration) bool {
	if to-from <= time.Microsecond {
		return false
	}
	p.notes, p.padding = append(p.notes, recording.Annotation{Onset: from, Duration: to - from, Text: paddingText}), p.padding+to-from
	return true
}

func (p *padded) records() int {
	if len(p.runs) == 0 {
		return 0
	}
	return p.runs[len(p.runs)-1].first + p.runs[len(p.runs)-1].records
}

func (p *padded) end() time.Duration { return p.onset(p.records()) }

// onset returns when a record starts.
func (p *padded) onset(record int) time.Duration {
	if len(p.runs) == 0 {
		return 0
	}
	r := p.runs[sort.Search(len(p.runs)-1, func(k int) bool { return p.runs[k+1].first > record })]
	return r.onset + time.Duration(record-r.first)*p.duration
}

// recordAt returns the record that holds a time, or else the nearest before it.
func (p *padded) recordAt(t time.Duration) int {
	if p.duration == 0 {
		return 0
	}
	r := p.runs[sort.Search(len(p.runs)-1, func(k int) bool { return p.runs[k+1].onset > t })]
	return r.first + min(int(max(t-r.onset, 0)/p.duration), r.records-1)
}

// read fills ranges that count the written samples. The padding is left as NaN.
func (p *padded) read(ranges []recording.Range) error {
	var parts []recording.Range
	for _, r := range ranges {
		pieces, done := p.pieces[r.Channel], 0
		k := sort.Search(len(pieces), func(k int) bool { return pieces[k].at+pieces[k].Len() > r.Start })
		for ; k < len(pieces) && pieces[k].at < r.Span().End; k++ {
			part := r.Span().Intersect(recording.Span{Start: pieces[k].at, End: pieces[k].at + pieces[k].Len()})
			fillNaN(r.Samples[done : part.Start-r.Start])
			done = part.End - r.Start
			parts = append(parts, recording.Range{Channel: r.Channel, Start: pieces[k].Start + part.Start - pieces[k].at, Samples: r.Samples[part.Start-r.Start : done]})
		}
		fillNaN(r.Samples[done:])
	}
	return p.src.Read(parts...)
}

func fillNaN(samples []float64) {
	for n := range samples {
		samples[n] = math.NaN()
	}
}
