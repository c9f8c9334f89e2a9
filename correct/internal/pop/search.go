package pop

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// jump is a sudden change of level in one lead.
type jump struct {
	lead int
	// at is the sample after the steepest change.
	at int
	// size is how far the level moves, and edge how much of that is done within edgeSeconds.
	size, edge float64
	// rise is the seconds that the whole change would take at the slope of its edge.
	rise    float64
	outline outline
	// candidate is nil if it is slow.
	candidate *candidate
}

// isSlow reports whether a jump goes on for too long to be a pop. It then counts only in the families of others.
func (j *jump) isSlow() bool { return j.rise >= slowestRise }

// searchShare is the part of the stage's time that the search takes.
const searchShare = 0.8

// search returns the jumps of the leads that are to be corrected, in the order of time.
func (s *stage) search(ctx context.Context) ([]*jump, error) {
	const (
		// A block lasts blockSeconds. At a high rate it is cut to blockSamples, but not below shortestBlock seconds.
		blockSeconds  = 60
		blockSamples  = 1 << 16
		shortestBlock = 10

		samplesPerTask = 1 << 21
		scratchTraces  = 8 // that jumpsIn needs beside the leads
	)
	length := min(s.samples(blockSeconds), max(s.samples(shortestBlock), blockSamples))
	var blocks []recording.Span
	for _, segment := range s.in.Segments {
		blocks = append(blocks, dsp.Split(segment, length)...)
	}
	batches := slices.Collect(slices.Chunk(s.corrected(), max(1, samplesPerTask/length)))

	// A task is one block of one batch of leads.
	found := make([][]*jump, len(blocks)*len(batches))
	searchTask := func(_ context.Context, w Workspace, task int) (err error) {
		block := blocks[task/len(batches)]
		leads := batches[task%len(batches)]
		found[task], err = s.searchBlock(w.Arena, block, leads)
		return err
	}
	taskSize := (len(batches[0]) + scratchTraces) * length
	err := s.in.Reader.Each(ctx, len(found), taskSize, searchShare, searchTask)

	jumps := slices.Concat(found...)
	slices.SortStableFunc(jumps, func(a, b *jump) int { return cmp.Compare(a.at, b.at) })
	return jumps, err
}

// searchBlock returns the jumps of some leads within a block. It reads a margin too, so as to see those at its ends.
func (s *stage) searchBlock(arena *dsp.Arena, block recording.Span, leads []int) (jumps []*jump, err error) {
	const margin = 1 // seconds
	span := s.segmentOf(block.Start).Intersect(widened(block, s.samples(margin)))
	stretches, err := s.in.Reader.Read(arena, s.channelsOf(leads), span)
	for k, stretch := range stretches {
		for _, live := range stretch.Live {
			t := trace{y: stretch.within(live), first: live.Start, rate: s.rate}
			for _, j := range s.jumpsIn(arena, t) {
				if block.Start <= j.at && j.at < block.End {
					j.lead = leads[k]
					jumps = append(jumps, j)
				}
			}
		}
	}
	return jumps, err
}

// jumpsIn returns the jumps that stand out from a trace's background, and whose level lasts.
func (s *stage) jumpsIn(arena *dsp.Arena, t trace) (jumps []*jump) {
	const (
		searchRate     = 512   // hertz; a faster trace is averaged down to this or less
		shortestTrace  = 0.5   // seconds
		gradualSeconds = 0.008 // the blur that matches a rounded jump
	)
	defer arena.Scope()()
	factor := int(math.Ceil(s.in.Rate / searchRate))
	coarse := s.rate / sampling(factor)
	y := t.y
	if factor > 1 {
		y = arena.Room(len(t.y) / factor)
		for n := range y {
			y[n] = floats.Sum(t.y[n*factor:][:factor]) / float64(factor)
		}
	}
	if len(y) < coarse.samples(shortestTrace) {
		return nil
	}

	// A jump that an amplifier has rounded stands out better when the steps are blurred too.
	sudden := stepSizes(arena, y)
	gradual := arena.Smooth(sudden, max(1, gradualSeconds*float64(coarse)))
	suddenLimit := leastJumpRatio / s.in.Sensitivity * dsp.Spread(sudden, nil)
	gradualLimit := leastJumpRatio / s.in.Sensitivity * dsp.Spread(gradual, nil)

	// A jump is the highest peak of the blurred steps within jumpsApart, if it passes either limit.
	apart := coarse.samples(jumpsApart)
	nearby := coarse.samples(gradualSeconds)
	for n := apart; n < len(y)-apart; n++ {
		size := math.Abs(gradual[n])
		isPeak := size >= math.Abs(gradual[n-1]) && size >= math.Abs(gradual[n+1])
		if !isPeak || size <= gradualLimit/2 {
			continue
		}
		standsOut := size > gradualLimit || dsp.Peak(sudden[n-nearby:n+nearby+1]) > suddenLimit
		if !standsOut || size < dsp.Peak(gradual[n-apart:n+apart]) {
			continue
		}
		at := t.steepest((n-nearby)*factor, (n+nearby+1)*factor, gradual[n])
		if j := s.confirm(t, at); j != nil {
			jumps = append(jumps, j)
			n += apart
		}
	}
	return jumps
}

// stepSizes returns, for each sample, the best estimate of a step there: y is whitened, and matched to a whitened step.
func stepSizes(arena *dsp.Arena, y []float64) []float64 {
	const (
		order        = 12   // of the whitening filter
		floor        = 0.01 // see whitener
		outlierRatio = 4    // noises
	)
	changes := arena.Take(len(y))
	floats.SubTo(changes[1:], y[1:], y[:len(y)-1])
	floats.AddConst(-stat.Mean(changes, nil), changes)

	// The changes are clipped, so that the filter is learned from the background and not from the jumps.
	usual := arena.Room(len(y))
	limit := outlierRatio * dsp.Spread(changes, nil)
	for n, v := range changes {
		usual[n] = max(-limit, min(v, limit))
	}
	filter := whitener(usual, order, floor)

	// Whitening and matching together are one symmetric filter: the whitener's autocorrelation over its energy.
	kernel := make([]float64, 2*order+1)
	for i, weight := range filter {
		floats.AddScaled(kernel[order-i:][:order+1], weight/floats.Dot(filter, filter), filter)
	}
	steps := usual // whose memory is free again
	dsp.Filter(steps, changes, kernel, 0, 1)
	return steps
}

// confirm returns the jump at a sample, or nil if the level does not follow its edge.
func (s *stage) confirm(t trace, at int) *jump {
	j := &jump{at: t.first + at, size: t.shift(at), edge: t.edge(at)}
	lasts := j.size/j.edge > leastLasting
	isLarge := !s.in.Microvolts || math.Abs(j.size) > leastJumpSize/s.in.Sensitivity
	if !lasts || !isLarge {
		return nil
	}

	// A blink's edge is steep too, but goes on for much longer.
	const reach = 0.025 // seconds
	whole := t.level(at, reach) - t.level(at, -reach-mainsPeriod)
	slope := j.edge / s.rate.seconds(float64(s.samples(edgeSeconds)))
	j.rise = math.Abs(whole / slope)
	j.outline = outlineOf(t, at)
	return j
}
