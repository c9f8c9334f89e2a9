package edf

import (
	"fmt"
	"math"
	"sort"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// The texts of the annotations that writing adds. MNE does not filter across an EDGE.
// It takes a stretch that is marked BAD_ACQ_SKIP for one in which no channel was
// recorded, whichever channels the annotation is tied to, and saves zeros there.
const (
	paddingText     = "BAD_ACQ_SKIP_padding"
	allMissingText  = "BAD_ACQ_SKIP_missing"
	someMissingText = "BAD_missing"
	boundaryText    = "EDGE boundary"
)

// recordGrid lays a source's segments out in records.
//
// EDF holds only whole records, and can have a gap only between two of them. So
// a segment's last record is padded. If the next segment starts before that record
// ends, the padding stops there and the segment goes on in the same record, at its true time.
type recordGrid struct {
	src            recording.Source
	recordDuration time.Duration
	runs           []run
	// pieces holds, for each channel, a piece for each segment.
	pieces [][]piece
	// annotations mark the padding, and the joints between segments that have no gap.
	annotations []recording.Annotation
	// padding is how long all the padding lasts.
	padding time.Duration
}

// run is a stretch of records that follow each other without a gap.
type run struct {
	onset          time.Duration
	first, records int
}

// piece is one channel's samples in one segment, as numbered in the source and in the file.
type piece struct {
	source, written recording.Span
}

// track is the pieces of all the channels that have one rate and length, and so are laid out alike.
type track struct {
	rate      float64
	perRecord int
	// spans holds the source's samples in each segment.
	spans  []recording.Span
	pieces []piece
}

func newRecordGrid(src recording.Source, l layout) *recordGrid {
	info := src.Info()
	g := &recordGrid{src: src, recordDuration: l.duration}
	tracks, trackOf := newTracks(info, l)

	var samplesEnd time.Duration
	for s, segment := range info.Segments {
		current := g.runFor(segment, samplesEnd)
		for _, t := range tracks {
			t.addSegment(s, segment.Onset, current)
		}
		samplesEnd = segment.End()
	}

	recordsAreFull := true
	for c, channel := range info.Channels {
		g.pieces = append(g.pieces, trackOf[c].pieces)
		if channel.Samples != g.records()*l.samples[c] {
			recordsAreFull = false
		}
	}
	if !recordsAreFull {
		g.notePadding(samplesEnd, g.end())
	}
	return g
}

// newTracks returns the distinct tracks of a recording, still without pieces, and the track of each channel.
func newTracks(info recording.Info, l layout) (tracks, trackOf []*track) {
	type shape struct{ perRecord, samples int }
	byShape := map[shape]*track{}
	for c, channel := range info.Channels {
		key := shape{perRecord: l.samples[c], samples: channel.Samples}
		if byShape[key] == nil {
			byShape[key] = &track{rate: channel.Rate, perRecord: l.samples[c], spans: info.Timeline(c).Spans}
			tracks = append(tracks, byShape[key])
		}
		trackOf = append(trackOf, byShape[key])
	}
	return tracks, trackOf
}

// addSegment places the samples of the next segment in a run, and adds records to the run until they fit.
func (t *track) addSegment(segment int, onset time.Duration, r *run) {
	start := r.first*t.perRecord + int(math.Round(seconds(onset-r.onset)*t.rate))
	if segment > 0 {
		// Rounding must not put it over the segment before.
		start = max(start, t.pieces[segment-1].written.End)
	}
	source := t.spans[segment]
	written := recording.Span{Start: start, End: start + source.Len()}
	t.pieces = append(t.pieces, piece{source: source, written: written})

	r.records = max(r.records, divideRoundingUp(written.End, t.perRecord)-r.first)
}

func divideRoundingUp(a, b int) int { return (a + b - 1) / b }

// runFor returns the run that the next segment goes in, and annotates what lies
// between that segment and the one before, whose samples end at samplesEnd.
func (g *recordGrid) runFor(segment recording.Segment, samplesEnd time.Duration) *run {
	startsRun := len(g.runs) == 0 || segment.Onset > g.end()+timeSlack
	switch {
	case startsRun:
		g.notePadding(samplesEnd, g.end())
		g.runs = append(g.runs, run{onset: segment.Onset, first: g.records(), records: 1})
	case segment.Onset-samplesEnd > timeSlack:
		g.notePadding(samplesEnd, segment.Onset)
	default:
		g.annotations = append(g.annotations, recording.Annotation{Onset: segment.Onset, Text: boundaryText})
	}
	return &g.runs[len(g.runs)-1]
}

// notePadding annotates a stretch as padding, unless it is empty.
func (g *recordGrid) notePadding(from, to time.Duration) {
	length := to - from
	if length <= timeSlack {
		return
	}
	g.annotations = append(g.annotations, recording.Annotation{Onset: from, Duration: length, Text: paddingText})
	g.padding += length
}

func paddingWarning(padding time.Duration) recording.Warning {
	return recording.Warning{
		Code:  "padded",
		Value: fmt.Sprint(seconds(padding)),
		Message: fmt.Sprintf("EDF holds whole records, so the last value is repeated for %.6g s, which is annotated %s",
			seconds(padding), paddingText),
	}
}

// gapsWarning says what other programs make of a file with gaps.
func gapsWarning(width sampleWidth, gaps int) recording.Warning {
	return recording.Warning{
		Code:  "discontinuous",
		Value: fmt.Sprint(gaps),
		Message: fmt.Sprintf("the recording has gaps, so the file is %s, which EDFbrowser refuses and in which MNE "+
			"puts the annotations after a gap on the wrong samples; for those programs, close the gaps "+
			"(recording.CloseGaps)", width.name()+discontinuousSuffix),
	}
}

func (g *recordGrid) hasGaps() bool { return len(g.runs) > 1 }

// records returns the number of records in all runs.
func (g *recordGrid) records() int {
	if len(g.runs) == 0 {
		return 0
	}
	last := g.runs[len(g.runs)-1]
	return last.first + last.records
}

// end returns when the last record ends.
func (g *recordGrid) end() time.Duration { return g.onset(g.records()) }

// onset returns when a record starts.
func (g *recordGrid) onset(record int) time.Duration {
	if len(g.runs) == 0 {
		return 0
	}
	nextRunIsLater := func(k int) bool { return g.runs[k+1].first > record }
	r := g.runs[sort.Search(len(g.runs)-1, nextRunIsLater)]
	return r.onset + time.Duration(record-r.first)*g.recordDuration
}

// recordAt returns the record that holds a time. Failing that it returns the last one before it, or else the first.
func (g *recordGrid) recordAt(t time.Duration) int {
	if g.recordDuration == 0 {
		return 0
	}
	nextRunIsLater := func(k int) bool { return g.runs[k+1].onset > t }
	r := g.runs[sort.Search(len(g.runs)-1, nextRunIsLater)]
	intoRun := int(max(t-r.onset, 0) / g.recordDuration)
	return r.first + min(intoRun, r.records-1)
}

// read fills ranges whose samples are numbered as in the file. Padding is
// left as NaN, which a [quantiser] replaces with the value before it.
func (g *recordGrid) read(ranges []recording.Range) error {
	var fromSource []recording.Range
	for _, r := range ranges {
		pieces := g.pieces[r.Channel]
		first := sort.Search(len(pieces), func(k int) bool { return pieces[k].written.End > r.Start })

		filled := 0
		for _, p := range pieces[first:] {
			if p.written.Start >= r.Span().End {
				break
			}
			part := r.Span().Intersect(p.written)
			from, to := part.Start-r.Start, part.End-r.Start
			fillNaN(r.Samples[filled:from])
			fromSource = append(fromSource, recording.Range{
				Channel: r.Channel,
				Start:   p.source.Start + part.Start - p.written.Start,
				Samples: r.Samples[from:to],
			})
			filled = to
		}
		fillNaN(r.Samples[filled:])
	}
	return g.src.Read(fromSource...)
}

func fillNaN(samples []float64) {
	for n := range samples {
		samples[n] = math.NaN()
	}
}
