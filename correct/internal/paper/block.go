package paper

import (
	"math"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/recording"
)

// block is a part of a segment that is solved at once.
type block struct {
	// number is its place among the channel's blocks.
	number  int
	segment recording.Span
	// core is what the block corrects. The cores of a segment touch, and do not overlap.
	core recording.Span
	// span is what it reads: the core, and context on either side.
	span recording.Span
	// fade is how many samples on either side of a joint between two cores take from both blocks.
	fade int
}

// cutBlocks cuts each segment into equal blocks of a length that suits the model.
func cutBlocks(segments []recording.Span, m etea.Model) []block {
	context := contextLength(m)
	coreLength := max(shortestCore, min(contextsPerCore*context, longestCore))

	var blocks []block
	for _, segment := range segments {
		for _, core := range dsp.Split(segment, coreLength) {
			widened := recording.Span{Start: core.Start - context, End: core.End + context}
			blocks = append(blocks, block{
				number:  len(blocks),
				segment: segment,
				core:    core,
				span:    segment.Intersect(widened),
				fade:    context / fadesPerContext,
			})
		}
	}
	return blocks
}

// contextLength returns how many samples it takes for the filter and a transient to die away.
func contextLength(m etea.Model) int {
	length := filterPeriods / m.Cutoff
	if m.R < 1 {
		// The time constant of rⁿ is -1 / ln r.
		length = max(length, -decayConstants/math.Log(m.R))
	}
	return int(max(shortestContext, min(length, longestContext)))
}

// weight returns how much of a sample's correction comes from this block. It falls in
// a straight line across a joint, so that the weights of neighbouring blocks add up to 1.
func (b block) weight(sample int) float64 {
	width := 2 * float64(b.fade)
	weight := 1.0
	if b.core.Start != b.segment.Start {
		weight = min(weight, 0.5+float64(sample-b.core.Start)/width)
	}
	if b.core.End != b.segment.End {
		weight = min(weight, 0.5+float64(b.core.End-sample)/width)
	}
	return max(weight, 0)
}
