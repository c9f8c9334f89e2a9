package correct

import (
	"cmp"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/correct/internal/pop"
	"github.com/eegmend/eegmend/recording"
)

// popKeeper turns the pop stage's pieces into patches, as they arrive from several goroutines.
type popKeeper struct {
	header *header
	src    recording.Source
	store  *store

	mutex   sync.Mutex
	patches []patch
	spared  []channelSpan
	fits    []fit
}

func (k *popKeeper) keep(piece pop.Piece) error {
	waveform, err := k.store.put(piece.Waveform)
	if err != nil {
		return err
	}

	// The piece is in microvolts, and a patch in the unit of each channel.
	gains := make([]float64, len(piece.Channels))
	fits := make([]fit, len(piece.Channels))
	used := piece.Used
	for n, c := range piece.Channels {
		scale := microvoltsPerUnit(k.header.channel(c))
		gains[n] = piece.Gains[n] / scale
		fits[n] = fit{channel: c, r: used.Model.R, sigma: used.Sigma / scale, lambda: used.Lambda / scale}
	}
	p := fullRatePatch(piece.Start, waveform, piece.Channels, gains)

	flat, err := k.flatNear(p.channels, p.span)
	if err != nil {
		return err
	}

	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.patches = append(k.patches, p)
	k.spared = append(k.spared, flat...)
	k.fits = append(k.fits, fits...)
	return nil
}

// flatNear returns the flat stretches that a pop's tail may reach into. They hold no signal, and stay as they are.
func (k *popKeeper) flatNear(channels []int, span recording.Span) ([]channelSpan, error) {
	// The margin is long enough to recognise a flat stretch of which the span holds only one sample.
	rate := k.header.rate(channels[0])
	margin := int(flatSeconds*rate) + fewestFlatSamples
	segment := k.header.segmentOf(channels[0], span.Start)
	widened := segment.Intersect(recording.Span{Start: span.Start - margin, End: span.End + margin})

	const samplesPerRead = 1 << 21
	channelsPerRead := max(1, samplesPerRead/widened.Len())

	var flat []channelSpan
	for group := range slices.Chunk(channels, channelsPerRead) {
		ranges := make([]recording.Range, len(group))
		for n, c := range group {
			ranges[n] = recording.Range{Channel: c, Start: widened.Start, Samples: make([]float64, widened.Len())}
		}
		if err := k.src.Read(ranges...); err != nil {
			return nil, err
		}
		for _, samples := range ranges {
			for _, stretch := range flatSpans(samples, segment, rate) {
				flat = append(flat, channelSpan{channel: samples.Channel, span: stretch})
			}
		}
	}
	return flat, nil
}

// addTo adds what has been kept to an outcome, with the patches in an order that does not depend on timing.
func (k *popKeeper) addTo(out *outcome) {
	slices.SortStableFunc(k.patches, func(a, b patch) int {
		return cmp.Or(cmp.Compare(a.span.Start, b.span.Start), slices.Compare(a.channels, b.channels))
	})
	out.patches = append(out.patches, k.patches...)
	out.spared = append(out.spared, k.spared...)
	out.fits = append(out.fits, k.fits...)
}
