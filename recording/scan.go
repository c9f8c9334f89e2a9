package recording

import "context"

const (
	// blockSamples is the size of a block over all channels: 2 MB, which stays in the processor's cache.
	blockSamples = 1 << 18
	// leastChannelSamples makes blocks larger where there are so many channels that each read would be tiny.
	leastChannelSamples = 4096
)

// Scan reads the given channels from start to end, and calls visit with the
// stored values of each block of time. Visit may overwrite the samples.
func Scan(ctx context.Context, src Source, channels []int, visit func(block []Range) error) error {
	described := src.Info().Channels
	total := 0
	for _, c := range channels {
		total += described[c].Samples
	}
	blocks := 1 + total/max(blockSamples, leastChannelSamples*len(channels))

	ranges := make([]Range, len(channels))
	for k, c := range channels {
		longest := described[c].Samples/blocks + 2 // both ends of a block are rounded
		ranges[k] = Range{Channel: c, Samples: make([]float64, 0, longest)}
	}

	for block := range blocks {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Every channel advances by the same share of its length, and so by the same time.
		share := float64(block+1) / float64(blocks)
		for k := range ranges {
			r := &ranges[k]
			end := int(float64(described[r.Channel].Samples) * share)
			r.Start += len(r.Samples)
			r.Samples = r.Samples[:end-r.Start]
		}

		if err := src.Read(ranges...); err != nil {
			return err
		}
		if err := visit(ranges); err != nil {
			return err
		}
	}
	return nil
}
