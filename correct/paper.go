package correct

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// paperTask is the bare optimisation on one block of one channel.
type paperTask struct {
	*run
	*worker
	Assignment
	block
	harvest *harvest
	// blend is how many samples on either side of a joint take from both blocks.
	blend int
	given []found
}

// harmlessViolation is the departure from optimality, as a share of lambda, that is too small to show in the result.
const harmlessViolation = 1e-3

// paperContext returns how many samples it takes for the filter and a transient to die away.
func paperContext(m etea.Model) int {
	const longest = 1 << 20
	memory := 2.5 / m.Cutoff
	if m.R < 1 {
		memory = max(memory, -20/math.Log(m.R))
	}
	return int(max(1024, min(memory, longest)))
}

func (r *run) removeTransients(ctx context.Context, assignments []Assignment) error {
	rate := r.info.Channels[assignments[0].Channel].Rate
	// Events closer than this are one: a transient crosses zero, and a block may end within it.
	joined := int(0.05*rate) + 1
	if r.options.Events != nil {
		joined = 0
	}
	var unsolved []int
	for _, a := range assignments {
		margin := paperContext(a.model(rate, 1))
		blocks := r.blocks(a.Channel, max(1<<16, min(4*margin, 1<<20)), margin, margin)
		harvests, given := make([]harvest, len(blocks)), r.givenOn(a.Channel, Paper)
		err := r.parallel(ctx, len(blocks), 8*blocks[0].span.Len(), 1/float64(len(assignments)), func(ctx context.Context, w *worker, task int) error {
			return (&paperTask{r, w, a, blocks[task], &harvests[task], margin / 8, given}).process(ctx, joined)
		})
		if err != nil {
			return err
		}
		var events []found
		for k := range harvests {
			events, harvests[k].events = append(events, harvests[k].events...), nil
		}
		slices.SortStableFunc(events, func(a, b found) int { return cmp.Compare(a.span.Start, b.span.Start) })
		events = joinTransients(events, joined, r.timeline(a.Channel))
		r.gather([]Assignment{a}, append(harvests, harvest{events: events}))
		if slices.ContainsFunc(harvests, func(h harvest) bool { return h.unsolved }) {
			unsolved = append(unsolved, a.Channel)
		}
	}
	r.warn("not_converged", unsolved, "the solve stopped short of its optimality check, so the result is not the minimiser; try a larger sigma or lambda, a higher cutoff or a quicker decay")
	return nil
}

// joinTransients merges events, in order, that are less than some samples apart within a segment. Their scores are their sizes until then.
func joinTransients(events []found, apart int, t recording.Timeline) (joined []found) {
	for _, f := range events {
		last := len(joined) - 1
		if last < 0 || f.span.Start >= joined[last].span.End+apart || t.Segment(joined[last].span.Start) != t.Segment(f.span.Start) {
			joined = append(joined, f)
			continue
		}
		if joined[last].span.End = max(joined[last].span.End, f.span.End); f.score > joined[last].score {
			joined[last].peak, joined[last].score = f.peak, f.score
		}
	}
	for k := range joined {
		joined[k].score = 0
	}
	return joined
}

func (t *paperTask) process(ctx context.Context, joined int) error {
	channel := t.info.Channels[t.Channel]
	samples := t.ranges([]int{t.Channel}, t.span)[0]
	if err := recording.ReadPhysical(t.src, samples); err != nil {
		return err
	}
	m := t.model(channel.Rate, 1)
	if err := t.solver.Reset(m); err != nil {
		return err
	}
	for _, live := range liveSpans(samples, t.segment, channel.Rate) {
		y := samples.Samples[live.Start-samples.Start:][:live.Len()]
		if len(y) < 8 {
			continue
		}
		sigma := t.Sigma
		if sigma == 0 {
			var err error
			if sigma, err = estimateSigma(ctx, t.worker, m, y); err != nil {
				return err
			}
		}
		if sigma == 0 {
			continue
		}
		lambda := cmp.Or(t.Lambda, m.Lambda(sigma))
		solved, err := t.solver.Solve(ctx, y, etea.Settings{Lambda: lambda, Penalty: t.Penalty})
		if err != nil {
			return err
		}
		isOptimal := solved.Stop == etea.Converged || solved.Violation < harmlessViolation
		if !isOptimal {
			t.harvest.unsolved = true
		}
		t.harvest.used = append(t.harvest.used, Assignment{Channel: t.Channel, Parameters: Parameters{Sigma: sigma, Lambda: lambda}})
		// An exponential never ends, so what cannot show in the stored values is left.
		negligible := 1e-3 * sigma
		if gain, _ := channel.Calibration.Scale(); channel.Calibration.Digital() {
			negligible = math.Abs(gain) / 2
		}
		if err := t.keep(solved.Transient, live.Start, negligible, joined); err != nil {
			return err
		}
	}
	return nil
}

// keep turns the stretches of x that are not negligible, and that are this block's to remove, into patches and events.
func (t *paperTask) keep(x []float64, first int, negligible float64, joined int) error {
	var spans []recording.Span
	for n := range x {
		share := t.block.share(first+n, float64(t.blend))
		if math.Abs(x[n]) <= negligible || share <= 0 {
			x[n] = 0
			continue
		}
		x[n] *= share
		if last := len(spans) - 1; last >= 0 && first+n < spans[last].End+joined {
			spans[last].End = first + n + 1
		} else {
			spans = append(spans, recording.Span{Start: first + n, End: first + n + 1})
		}
	}
	if t.options.Events != nil {
		spans = spans[:0]
		for _, f := range t.given {
			spans = append(spans, f.span.Intersect(recording.Span{Start: first, End: first + len(x)}))
		}
		spans = recording.Union(spans)
	}
	channels, gains := []int{t.Channel}, []float64{1}
	for _, span := range spans {
		part := x[span.Start-first:][:span.Len()]
		waveform, err := t.removal.store.put(part)
		if err != nil {
			return err
		}
		size := dsp.Peak(part)
		peak := span.Start + dsp.PeakIndex(part)
		t.harvest.patches = append(t.harvest.patches, patch{span: span, first: span.Start, factor: 1, waveform: waveform, channels: channels, gains: gains})
		t.harvest.events = append(t.harvest.events, found{kind: Transient, span: span, peak: peak, channels: channels, score: size})
	}
	return nil
}
