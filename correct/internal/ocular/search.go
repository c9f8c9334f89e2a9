package ocular

import "slices"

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

// searchBlock returns the events of one block, and what it has learned about the eyes.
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

	switch {
	case e != nil:
		found = s.withBlinks(e, families)
	case s.scalp.seesEyes():
		found = s.withoutBlinks(families, looks[0].background)
	default:
		found.events = s.suspects(families, nil, nil)
	}
	lacksSupport := func(f *family) bool { return f.doubt == Few || f.doubt == Inverted }
	found.wantsHelp = e == nil && slices.ContainsFunc(families, lacksSupport)

	for k, event := range found.events {
		if event.Doubt == "" && slices.ContainsFunc(found.barred, coreOf(event).overlaps) {
			found.events[k].Interval, found.events[k].Doubt = coreOf(event), Disturbed
		}
	}
	for _, run := range s.dead.runs() {
		found.barred = append(found.barred, Interval{s.time(run.start), s.time(run.end)})
	}
	return found
}

// withBlinks returns the events and the bursts of a block whose eyes have been learned.
func (s *search) withBlinks(e *eyes, families []*family) findings {
	blinks := e.blinkTimes()
	own := s.blinkEvents(e)
	suspects := s.suspects(families, e, own)

	steps := s.steps(e.field, e.source.background, e.quiet, blinks)
	steps = slices.DeleteFunc(steps, func(st step) bool { return e.endsWave(st, s.samples(stepReach)) })
	gaze := s.gazeEvents(steps, blinks, suspects)
	// A lone step within a blink's extent is the end of its plateau.
	gaze = slices.DeleteFunc(gaze, func(step Event) bool { return step.Doubt != "" && anyHolds(own, step.Peak) })

	return findings{
		events: slices.Concat(own, gaze, suspects),
		barred: s.bursts(e.field, typicalHeight(e.family.waves)),
		blinks: e.family.portrait(),
		weight: e.family.weight(),
	}
}

// withoutBlinks returns the events and the bursts of a block in which only the standard fields tell of the eyes.
func (s *search) withoutBlinks(families []*family, g background) findings {
	field := s.scalp.standard.blink
	suspects := s.suspects(families, nil, nil)
	gaze := s.gazeEvents(s.steps(field, g, s.live, nil), nil, suspects)
	return findings{events: slices.Concat(gaze, suspects), barred: s.bursts(field, 0)}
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
