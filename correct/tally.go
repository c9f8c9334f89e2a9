package correct

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// heavyShare is the share of a channel's samples beyond which the user is told to look.
const heavyShare = 0.6

// tally counts exactly what is changed and saturated, and warns of both.
func (r *run) tally(ctx context.Context, c *corrected) error {
	channels := summarisedChannels(r.summaries)
	changed, saturated := map[int]int{}, map[int]int{}
	for _, group := range r.byRate(channels) {
		const samplesPerTask = 1 << 17
		blocks := r.blocks(group[0], max(4096, samplesPerTask/len(group)), 0, 0)
		type count struct{ channel, changed, saturated int }
		counts := make([][]count, len(blocks))
		err := r.parallel(ctx, len(blocks), 2*samplesPerTask, float64(len(group))/float64(len(channels)), func(_ context.Context, w *worker, task int) error {
			hull := recording.Span{Start: math.MaxInt}
			for _, p := range c.removal.near(blocks[task].core) {
				if part := p.span.Intersect(blocks[task].core); part.Len() > 0 {
					hull = recording.Span{Start: min(hull.Start, part.Start), End: max(hull.End, part.End)}
				}
			}
			if hull.Len() <= 0 {
				return nil
			}
			ranges := w.ranges(group, hull)
			if err := c.Source.Read(ranges...); err != nil {
				return err
			}
			return c.eachTaken(ranges, func(stored recording.Range, taken []float64) {
				n, clipped := subtract(r.info.Channels[stored.Channel].Calibration, stored.Samples, taken)
				counts[task] = append(counts[task], count{stored.Channel, n, clipped})
			})
		})
		if err != nil {
			return err
		}
		for _, n := range slices.Concat(counts...) {
			changed[n.channel] += n.changed
			saturated[n.channel] += n.saturated
		}
	}
	var heavy, clipped []int
	total := 0
	for _, channel := range channels {
		if float64(changed[channel]) > heavyShare*float64(r.info.Channels[channel].Samples) {
			heavy = append(heavy, channel)
		}
		if saturated[channel] > 0 {
			clipped, total = append(clipped, channel), total+saturated[channel]
		}
	}
	for k, s := range r.summaries {
		r.summaries[k].Changed, r.summaries[k].Saturated = changed[s.Channel], saturated[s.Channel]
	}
	r.warn("heavily_changed", heavy, fmt.Sprintf("over %.0f%% of the samples were changed, so look at the result before using it", 100*heavyShare))
	r.warn("saturated", clipped, fmt.Sprintf("%d corrected samples would have left the digital range, and are saturated at its limit", total))
	return nil
}
