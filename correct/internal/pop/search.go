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
	// moment is nil if it is slow.
	moment *moment
}

// isSlow reports whether a jump goes on for too long to be a pop. It then only counts as a relative of others.
func (j *jump) isSlow() bool { return j.rise >= slowestRise }

// searchShare is the part of the stage's time that the search takes.
const searchShare = 0.8

// search returns the jumps of the leads that are to be corrected, in the order of time.
func (s *stage) search(ctx context.Context) ([]*jump, error) {
	const blockSeconds, marginSeconds, samplesPerTask = 60, 1, 1 << 21
	length := min(s.samples(blockSeconds), max(s.samples(blockSeconds/6), 1<<16))
	margin := s.samples(marginSeconds)
	var cores []recording.Span
	for _, segment := range s.Segments {
		cores = append(cores, dsp.Split(segment, length)...)
	}
	batches := slices.Collect(slices.Chunk(s.corrected(), max(1, samplesPerTask/length)))

	found := make([][]*jump, len(cores)*len(batches))
	err := s.Reader.Each(ctx, len(found), (len(batches[0])+8)*length, searchShare, func(_ context.Context, w Workspace, task int) error {
		core, leads := cores[task/len(batches)], batches[task%len(batches)]
		span := s.segmentOf(core.Start).Intersect(recording.Span{Start: core.Start - margin, End: core.End + margin})
		stretches, err := s.Reader.Read(w.Arena, s.channelsOf(leads), span)
		for k, stretch := range stretches {
			for _, live := range stretch.Live {
				for _, j := range s.jumpsIn(w.Arena, trace{stretch.within(live), live.Start, s.sampling}) {
					if core.Start <= j.at && j.at < core.End {
						j.lead = leads[k]
						found[task] = append(found[task], j)
					}
				}
			}
		}
		return err
	})

	jumps := slices.Concat(found...)
	slices.SortStableFunc(jumps, func(a, b *jump) int { return cmp.Compare(a.at, b.at) })
	return jumps, err
}

// jumpsIn returns the jumps that stand out from a trace's background and last for more than a moment.
func (s *stage) jumpsIn(arena *dsp.Arena, t trace) (jumps []*jump) {
	const searchRate, shortestTrace, gradualSeconds = 512, 0.5, 0.008
	defer arena.Scope()()
	factor := int(math.Ceil(s.Rate / searchRate))
	coarse := s.sampling / sampling(factor)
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
	suddenLimit := leastJumpRatio / s.Sensitivity * dsp.Spread(sudden, nil)
	gradualLimit := leastJumpRatio / s.Sensitivity * dsp.Spread(gradual, nil)

	apart, nearby := coarse.samples(jumpsApart), coarse.samples(gradualSeconds)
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
	const order, floor, outlierRatio = 12, 0.01, 4
	changes := arena.Take(len(y))
	floats.SubTo(changes[1:], y[1:], y[:len(y)-1])
	floats.AddConst(-stat.Mean(changes, nil), changes)

	// The filter is to know the background, and not the jumps.
	usual := arena.Room(len(y))
	limit := outlierRatio * dsp.Spread(changes, nil)
	for n, v := range changes {
		usual[n] = max(-limit, min(v, limit))
	}
	filter := whitener(usual, order, floor)

	// Whitening and matching together are one symmetric filter.
	kernel := make([]float64, 2*order+1)
	for i, weight := range filter {
		floats.AddScaled(kernel[order-i:][:order+1], weight/floats.Dot(filter, filter), filter)
	}
	steps := usual
	dsp.Filter(steps, changes, kernel, 0, 1)
	return steps
}

// confirm returns the jump at a sample, or nil if the level does not follow its edge.
func (s *stage) confirm(t trace, at int) *jump {
	j := &jump{at: t.first + at, size: t.shift(at), edge: t.edge(at)}
	lasts := j.size/j.edge > leastLasting
	isLarge := !s.Microvolts || math.Abs(j.size) > leastJumpSize/s.Sensitivity
	if !lasts || !isLarge {
		return nil
	}

	// A blink's edge is steep too, but goes on for much longer.
	const reach = 0.025
	whole := t.level(at, reach) - t.level(at, -reach-mainsPeriod)
	slope := j.edge / s.seconds(float64(s.samples(edgeSeconds)))
	j.rise = math.Abs(whole / slope)
	j.outline = outlineOf(t, at)
	return j
}
