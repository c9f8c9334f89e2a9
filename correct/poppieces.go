package correct

import (
	"cmp"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/correct/internal/pop"
	"github.com/eegmend/eegmend/recording"
)

// samplesPerRead bounds a read over all the channels that are read together.
const samplesPerRead = 1 << 21

// popKeeper stores the pieces of the pop stage.
type popKeeper struct {
	run  *run
	lock sync.Mutex
	kept harvest
}

func (k *popKeeper) keep(piece pop.Piece) error {
	waveform, err := k.run.removal.store.put(piece.Waveform)
	if err != nil {
		return err
	}
	span := recording.Span{Start: piece.Start, End: piece.Start + len(piece.Waveform)}
	p := patch{span: span, first: span.Start, factor: 1, waveform: waveform, channels: piece.Channels}
	flat, err := k.flatNear(piece.Channels, span)
	if err != nil {
		return err
	}

	k.lock.Lock()
	defer k.lock.Unlock()
	k.kept.spared = append(k.kept.spared, flat...)
	for n, c := range piece.Channels {
		scale, _ := k.run.microvolts(c)
		p.gains = append(p.gains, piece.Gains[n]/scale)
		used := Parameters{R: piece.Used.Model.R, Sigma: piece.Used.Sigma / scale, Lambda: piece.Used.Lambda / scale}
		k.kept.used = append(k.kept.used, Assignment{Channel: c, Parameters: used})
	}
	k.kept.patches = append(k.kept.patches, p)
	return nil
}

// flatNear returns the flat stretches that a pop's tail reaches into. They hold no signal, and stay as they are.
func (k *popKeeper) flatNear(channels []int, span recording.Span) (flat []channelSpan, err error) {
	rate := k.run.info.Channels[channels[0]].Rate
	segment := k.run.segmentOf(channels[0], span.Start)
	margin := int(flatSeconds*rate) + 2*paddingSamples
	span = segment.Intersect(recording.Span{Start: span.Start - margin, End: span.End + margin})

	for group := range slices.Chunk(channels, max(1, samplesPerRead/span.Len())) {
		ranges := make([]recording.Range, len(group))
		for n, c := range group {
			ranges[n] = recording.Range{Channel: c, Start: span.Start, Samples: make([]float64, span.Len())}
		}
		if err := k.run.src.Read(ranges...); err != nil {
			return nil, err
		}
		for _, samples := range ranges {
			finder := newFlatFinder(segment, rate)
			finder.add(samples.Samples, samples.Start)
			for _, stretch := range finder.close() {
				flat = append(flat, channelSpan{samples.Channel, stretch})
			}
		}
	}
	return flat, nil
}

// harvest returns what was kept, in an order that does not depend on timing.
func (k *popKeeper) harvest() harvest {
	slices.SortStableFunc(k.kept.patches, func(a, b patch) int {
		return cmp.Or(cmp.Compare(a.span.Start, b.span.Start), slices.Compare(a.channels, b.channels))
	})
	return k.kept
}
