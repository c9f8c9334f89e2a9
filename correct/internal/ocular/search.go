package ocular

import "slices"

// search looks for events in one block.
type search struct {
	block  *Block
	limits limits
	scalp  *scalp
	// traces has one for each usable lead.
	traces [][]float64
	// filtered holds the potentials in the blink band.
	filtered band
	// live marks the samples at which most leads have a signal, and dead the others.
	live, dead mask
}

func (s *search) samples(seconds float64) int { return s.block.samples(seconds) }

// findings is what one block holds.
type findings struct {
	// events may still overlap each other, and reach beyond the block.
	events []Event
	// excluded is the time that no event may cover: it has no signal, or a burst of other activity.
	excluded []Interval
	// blinks is the family that was learned, or nil, and weight its evidence.
	blinks *profile
	weight float64
	// needsSecondPass means that a family was refused only for having too few waves, or for its sign.
	needsSecondPass bool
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
	s := &search{block: b, limits: l, live: screened.live, dead: screened.live.inverse()}
	s.scalp = newScalp(b.Arena, pick(leads, screened.usable))
	if s.scalp.blind() || s.live.share() < leastQuiet {
		return nil
	}
	s.traces = pick(b.Traces, screened.usable)
	potentials := s.scalp.potentials(b.Arena, pick(filtered.traces, screened.usable))
	s.filtered = band{traces: potentials, stride: filtered.stride}
	return s
}

// apply returns the output of a filter on the potentials, at the block's rate.
func (s *search) apply(filter []float64) []float64 {
	return s.block.Arena.Mix(s.traces, s.scalp.leadWeights(filter))
}

// searchBlock returns the events of one block, and what it has learned about the eyes.
func searchBlock(b *Block, leads []Lead, l limits) (found findings) {
	s := newSearch(b, leads, l)
	if s == nil {
		return found
	}

	var families []*family
	sources := s.initialSources()
	for _, src := range sources {
		families = append(families, s.families(src)...)
	}
	var model *blinkModel
	if seed := bestFamily(families); seed != nil {
		var doubt Doubt
		model, doubt = s.learnBlinks(seed, families)
		refuseAll(families, doubt)
	}

	switch {
	case model != nil:
		found = s.withBlinks(model, families)
	case s.scalp.seesEyes():
		found = s.withoutBlinks(families, sources[0].background)
	default:
		found.events = s.suspects(families, nil, nil)
	}
	lacksSupport := func(f *family) bool { return f.doubt == Few || f.doubt == Inverted }
	found.needsSecondPass = model == nil && slices.ContainsFunc(families, lacksSupport)

	for k, event := range found.events {
		if event.Doubt == "" && slices.ContainsFunc(found.excluded, coreOf(event).overlaps) {
			found.events[k].Interval = coreOf(event)
			found.events[k].Doubt = Disturbed
		}
	}
	b.keepToTrials(found.events)
	for _, run := range s.dead.runs() {
		found.excluded = append(found.excluded, Interval{s.block.time(run.start), s.block.time(run.end)})
	}
	return found
}

// withBlinks returns the events and the bursts of a block whose eyes have been learned.
func (s *search) withBlinks(model *blinkModel, families []*family) findings {
	blinks := model.blinkTimes()
	own := s.blinkEvents(model)
	s.block.keepToTrials(own)
	own = append(own, s.flanks(model, own)...)
	s.block.keepToTrials(own)
	suspects := s.suspects(families, model, own)

	steps := s.steps(model.field, model.source.background, model.quiet, blinks)
	steps = slices.DeleteFunc(steps, func(st step) bool { return model.endsWave(st, s.samples(stepReach)) })
	gaze := s.gazeEvents(steps, blinks, suspects)
	// A lone step within a blink's extent is the end of its plateau.
	gaze = slices.DeleteFunc(gaze, func(step Event) bool { return step.Doubt != "" && anyHolds(own, step.Peak) })

	return findings{
		events:   slices.Concat(own, gaze, suspects),
		excluded: s.bursts(model.field, typicalHeight(model.family.waves)),
		blinks:   model.family.profile(),
		weight:   model.family.weight(),
	}
}

// withoutBlinks returns the events and the bursts of a block in which only the standard fields tell of the eyes.
func (s *search) withoutBlinks(families []*family, bg background) findings {
	field := s.scalp.standard.blink
	suspects := s.suspects(families, nil, nil)
	gaze := s.gazeEvents(s.steps(field, bg, s.live, nil), nil, suspects)
	return findings{events: slices.Concat(gaze, suspects), excluded: s.bursts(field, 0)}
}

// refuseAll gives a doubt to the families that had none. An empty doubt changes nothing.
func refuseAll(families []*family, doubt Doubt) {
	for _, f := range families {
		if f.doubt == "" {
			f.doubt = doubt
		}
	}
}

// coreOf returns the time close around an event's peak.
func coreOf(e Event) Interval { return Interval{e.Peak - coreLead, e.Peak + coreTail} }
