package correct

import (
	"context"
	"fmt"
	"sync"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/recording"
)

// changeCount is how many samples a correction changes, and how many it must hold at a limit of the digital range.
type changeCount struct {
	changed, saturated int
}

func (c changeCount) plus(other changeCount) changeCount {
	return changeCount{changed: c.changed + other.changed, saturated: c.saturated + other.saturated}
}

// The size of one task of the tally, in samples: over all its channels, and at least on each.
const (
	tallySamples       = 1 << 17
	fewestTallySamples = 4096
)

// tally counts the changes in each of the summarised channels. Where rounding
// may tell what changes, it reads the original and makes the correction to do so.
func tally(
	ctx context.Context, h *header, workers *pool, c *corrected, summaries []Summary,
) (map[int]changeCount, error) {
	channels := summarisedChannels(summaries)
	isRounded := roundedChannels(h, summaries)
	needsReading := func(r recording.Range) bool { return isRounded[r.Channel] }

	counts := map[int]changeCount{}
	var mutex sync.Mutex
	count := func(original recording.Range, taken []float64) {
		var change changeCount
		if needsReading(original) {
			change = subtract(h.channel(original.Channel).Calibration, original.Samples, taken)
		} else {
			change.changed = countNonZero(taken)
		}
		mutex.Lock()
		defer mutex.Unlock()
		counts[original.Channel] = counts[original.Channel].plus(change)
	}

	for _, group := range groupBy(channels, h.rate) {
		var blocks []recording.Span
		for _, segment := range h.timeline(group[0]).Spans {
			blocks = append(blocks, dsp.Split(segment, max(fewestTallySamples, tallySamples/len(group)))...)
		}
		countBlock := func(_ context.Context, w *worker, task int) error {
			patched := c.removal.extentWithin(blocks[task])
			if patched.Len() == 0 {
				return nil
			}
			originals := rangesIn(&w.arena, group, patched)
			if err := c.base.Read(filter(originals, needsReading)...); err != nil {
				return err
			}
			return c.removal.eachTaken(originals, count)
		}

		// A task holds the original samples, and as many that are taken from them.
		share := float64(len(group)) / float64(len(channels))
		if err := workers.each(ctx, len(blocks), 2*tallySamples, share, countBlock); err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// roundedChannels marks the channels of which a sample may stay as it is though something is taken from it.
// Digital values are whole numbers, and a decay goes on until it is below the last bit of any value.
// The eyes' fit ends in a short ramp to zero instead.
func roundedChannels(h *header, summaries []Summary) []bool {
	isRounded := make([]bool, len(h.info.Channels))
	for _, s := range summaries {
		if s.Preset != Ocular || h.channel(s.Channel).Calibration.Digital() {
			isRounded[s.Channel] = true
		}
	}
	return isRounded
}

func countNonZero(amounts []float64) (count int) {
	for _, amount := range amounts {
		count += oneUnlessZero(amount)
	}
	return count
}

// warnOfChanges names the channels of which much was changed, and those in which samples were saturated.
func warnOfChanges(warnings *warningList, h *header, channels []int, counts map[int]changeCount) {
	var heavy, saturated []int
	saturatedSamples := 0
	for _, c := range channels {
		if float64(counts[c].changed) > heavyShare*float64(h.channel(c).Samples) {
			heavy = append(heavy, c)
		}
		if counts[c].saturated > 0 {
			saturated = append(saturated, c)
			saturatedSamples += counts[c].saturated
		}
	}

	warnings.add("heavily_changed", heavy, fmt.Sprintf(
		"over %.0f%% of the samples were changed, so look at the result before using it", 100*heavyShare))
	warnings.add("saturated", saturated, fmt.Sprintf(
		"%d corrected samples would have left the digital range, and are saturated at its limit", saturatedSamples))
}
