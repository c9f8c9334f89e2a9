package ocular

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/correct/internal/dsp"
)

// search looks for events in one block.
type search struct {
	*Block
	limits limits
	scalp  *scalp
	// traces has one for each usable lead, and filtered holds the potentials in the blink band.
	traces     [][]float64
	filtered   band
	live, dead mask
}

// findings is what one block holds.
type findings struct {
	// events may still overlap each other, and reach beyond the block.
	events []Event
	// barred is the time that no event may cover: it has no signal, or a burst of other activity.
	barred []Interval
	// blinks is the family that was learned, or nil, and weight its evidence.
	blinks *portrait
	weight float64
	// wantsHelp means that a family failed only for want of company, or for its sign.
	wantsHelp bool
}

// shortestSearch is the least time in which an event can be told from the background, in seconds.
const shortestSearch = 1.5

// newSearch returns nil if a block has nothing to look at.
func newSearch(b *Block, leads []Lead, l limits) *search {
	if b.length() < b.samples(shortestSearch) {
		return nil
	}
	filtered := b.band(b.Traces, blinkBand)
	screened := screen(b, filtered)
	s := &search{Block: b, limits: l, live: screened.live, dead: screened.live.inverse()}
	s.scalp = newScalp(b.Arena, pick(leads, screened.usable))
	if s.scalp.blind() || s.live.share() < leastQuiet {
		return nil
	}
	s.traces = pick(b.Traces, screened.usable)
	s.filtered = band{s.scalp.potentials(b.Arena, pick(filtered.traces, screened.usable)), filtered.stride}
	return s
}

// apply returns the output of a filter on the potentials, at the block's rate.
func (s *search) apply(filter []float64) []float64 {
	return s.Arena.Mix(s.traces, s.scalp.leadWeights(filter))
}

func searchBlock(b *Block, leads []Lead, l limits) (found findings) {
	s := newSearch(b, leads, l)
	if s == nil {
		return found
	}
	var families []*family
	looks := s.firstLooks()
	for _, src := range looks {
		families = append(families, s.families(src)...)
	}
	var e *eyes
	if founders := bestFamily(families); founders != nil {
		var doubt Doubt
		e, doubt = s.learnEyes(founders, families)
		overrule(families, doubt)
	}

	var bursts []Interval
	switch {
	case e != nil:
		bursts = s.bursts(e.field, typicalHeight(e.family.waves))
		blinks := e.blinkTimes()
		own := s.blinkEvents(e)
		suspects := s.suspects(families, e, own)
		steps := s.steps(e.field, e.source.background, e.quiet, blinks)
		steps = slices.DeleteFunc(steps, func(st step) bool { return e.endsWave(st, s.samples(stepReach)) })
		gaze := s.gazeEvents(steps, blinks, suspects)
		// A lone step within a blink's extent is the end of its plateau.
		gaze = slices.DeleteFunc(gaze, func(step Event) bool { return step.Doubt != "" && anyHolds(own, step.Peak) })
		found.events = slices.Concat(own, gaze, suspects)
		found.blinks, found.weight = e.family.portrait(), e.family.weight()
	case s.scalp.seesEyes():
		field := s.scalp.standard.blink
		bursts = s.bursts(field, 0)
		found.events = s.suspects(families, nil, nil)
		found.events = append(found.events, s.gazeEvents(s.steps(field, looks[0].background, s.live, nil), nil, found.events)...)
	default:
		found.events = s.suspects(families, nil, nil)
	}

	found.barred = bursts
	for _, run := range s.dead.runs() {
		found.barred = append(found.barred, Interval{s.time(run.start), s.time(run.end)})
	}
	for k, event := range found.events {
		if event.Doubt == "" && slices.ContainsFunc(bursts, coreOf(event).overlaps) {
			found.events[k].Interval, found.events[k].Doubt = coreOf(event), Disturbed
		}
	}
	lacksSupport := func(f *family) bool { return f.doubt == Few || f.doubt == Inverted }
	found.wantsHelp = e == nil && slices.ContainsFunc(families, lacksSupport)
	return found
}

// overrule gives a doubt to the families that had none.
func overrule(families []*family, doubt Doubt) {
	for _, f := range families {
		if f.doubt == "" {
			f.doubt = doubt
		}
	}
}

// coreOf returns the time close around an event's peak.
func coreOf(e Event) Interval { return Interval{e.Peak - coreLead, e.Peak + coreTail} }

// bursts returns the stretches of strong and lasting activity that is not the eyes', such as a seizure or a movement.
// The height is that of a typical blink, or 0 if there are none.
func (s *search) bursts(field []float64, height float64) (found []Interval) {
	const (
		frame     = 0.5 // seconds
		calmShare = 0.2
	)
	defer s.Arena.Scope()()
	basis := orthonormal(field, s.scalp.standard.sideways)
	if len(basis) >= s.scalp.rank {
		return nil
	}
	_, other := s.filtered.splitPower(s.Block, basis)
	points := s.samples(frame) / s.filtered.stride
	var sizes []float64
	for part := range slices.Chunk(other, points) {
		sizes = append(sizes, math.Sqrt(floats.Sum(part)/float64(len(part))))
	}
	// Discharges that never stop are this recording's background, however flat it is between them.
	var usual []float64
	for k := range sizes {
		if s.live[k*points*s.filtered.stride] {
			usual = append(usual, floats.Max(dsp.Window(sizes, k-1, k+2)))
		}
	}
	limit := max(burstRatio*dsp.Quantile(usual, calmShare), burstShare*height*floats.Norm(field, 2))

	strong := make(mask, len(sizes))
	for k, size := range sizes {
		strong[k] = size > limit
	}
	samplesPerFrame := points * s.filtered.stride
	for _, run := range strong.runs() {
		burst := Interval{s.time(run.start * samplesPerFrame), s.time(run.end * samplesPerFrame)}
		if burst.length() >= shortestBurst {
			found = append(found, burst.widened(frame/2))
		}
	}
	return found
}
