package correct

import (
	"cmp"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/ocular"
)

// eyeKeeper turns the ocular stage's pieces into patches, as they arrive from several goroutines.
type eyeKeeper struct {
	header *header
	store  *store
	clock  eyeClock
	// factor is the decimation of the pieces' waveforms.
	factor int

	mutex sync.Mutex
	kept  []eyePiece
}

// eyePiece is an [ocular.Piece] whose waveforms have been stored.
type eyePiece struct {
	group, window int
	patches       []patch
	fits          []fit
}

func (k *eyeKeeper) keep(piece ocular.Piece) error {
	kept := eyePiece{group: piece.Group, window: piece.Window, fits: k.fitsOf(piece)}
	for _, component := range piece.Components {
		patches, err := k.storeComponent(piece, component)
		if err != nil {
			return err
		}
		kept.patches = append(kept.patches, patches...)
	}

	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.kept = append(k.kept, kept)
	return nil
}

// fitsOf returns the values with which a piece was fitted, in the unit of each of its channels.
func (k *eyeKeeper) fitsOf(piece ocular.Piece) []fit {
	if piece.Components == nil {
		return nil
	}
	fits := make([]fit, len(piece.Channels))
	for n, c := range piece.Channels {
		scale := microvoltsPerUnit(k.header.channel(c))
		fits[n] = fit{channel: c, cutoff: piece.Cutoff, sigma: piece.Sigma / scale, lambda: piece.Lambda / scale}
	}
	return fits
}

// storeComponent returns a patch for each of the piece's spans in which one of its components is not zero.
func (k *eyeKeeper) storeComponent(piece ocular.Piece, component ocular.Component) ([]patch, error) {
	// Cubic interpolation needs this many values before a span, and from its end on.
	const (
		valuesBefore = 1
		valuesAfter  = 3
	)
	channels, gains := k.gainsOf(piece, component)
	onset := k.clock.sample(piece.Onset)

	var patches []patch
	for _, interval := range piece.Spans {
		span := k.clock.span(interval)
		from := max(0, (span.Start-onset)/k.factor-valuesBefore)
		to := (span.End-onset)/k.factor + valuesAfter
		values := dsp.Window(component.Waveform, from, to)
		if span.Len() == 0 || dsp.Peak(values) == 0 {
			continue
		}

		waveform, err := k.store.put(values)
		if err != nil {
			return nil, err
		}
		patches = append(patches, patch{
			span:     span,
			first:    onset + from*k.factor,
			factor:   k.factor,
			waveform: waveform,
			channels: channels,
			gains:    gains,
		})
	}
	return patches, nil
}

// gainsOf returns the channels that show a component, and the gain that takes it to the unit of each.
func (k *eyeKeeper) gainsOf(piece ocular.Piece, component ocular.Component) (channels []int, gains []float64) {
	for n, c := range piece.Channels {
		if component.Gains[n] != 0 {
			channels = append(channels, c)
			gains = append(gains, component.Gains[n]/microvoltsPerUnit(k.header.channel(c)))
		}
	}
	return channels, gains
}

// finish returns what has been kept, in an order that does not depend on timing.
func (k *eyeKeeper) finish() ([]patch, []fit) {
	slices.SortStableFunc(k.kept, func(a, b eyePiece) int {
		return cmp.Or(cmp.Compare(a.group, b.group), cmp.Compare(a.window, b.window))
	})
	patches := make([][]patch, len(k.kept))
	fits := make([][]fit, len(k.kept))
	for n, piece := range k.kept {
		patches[n] = piece.patches
		fits[n] = piece.fits
	}
	return slices.Concat(patches...), slices.Concat(fits...)
}
