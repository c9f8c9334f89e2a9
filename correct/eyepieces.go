package correct

import (
	"cmp"
	"slices"
	"sync"

	"github.com/eegmend/eegmend/correct/internal/dsp"
	"github.com/eegmend/eegmend/correct/internal/ocular"
)

// pieceKeeper turns the ocular stage's fits into patches, as they arrive from several goroutines.
type pieceKeeper struct {
	reader *decimator
	store  *store

	mutex sync.Mutex
	kept  []keptPiece
}

type keptPiece struct {
	group, window int
	harvest
}

func (k *pieceKeeper) keep(piece ocular.Piece) error {
	kept := keptPiece{group: piece.Group, window: piece.Window}
	for _, component := range piece.Components {
		patches, err := k.patches(piece, component)
		if err != nil {
			return err
		}
		kept.patches = append(kept.patches, patches...)
	}
	if piece.Components != nil {
		for _, c := range piece.Channels {
			scale, _ := microvolts(k.reader.channels[c])
			used := Parameters{Cutoff: piece.Cutoff, Sigma: piece.Sigma / scale, Lambda: piece.Lambda / scale}
			kept.used = append(kept.used, Assignment{Channel: c, Parameters: used})
		}
	}

	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.kept = append(k.kept, kept)
	return nil
}

// patches stores one component, with a patch for each span.
func (k *pieceKeeper) patches(piece ocular.Piece, component ocular.Component) (patches []patch, err error) {
	// Cubic interpolation needs this many samples before a span, and after it.
	const before, after = 1, 3
	factor, first := k.reader.factor, k.reader.sample(piece.Onset)
	p := patch{factor: factor}
	for i, c := range piece.Channels {
		if component.Gains[i] != 0 {
			scale, _ := microvolts(k.reader.channels[c])
			p.channels = append(p.channels, c)
			p.gains = append(p.gains, component.Gains[i]/scale)
		}
	}
	for _, interval := range piece.Spans {
		p.span = k.reader.span(interval)
		from := max(0, (p.span.Start-first)/factor-before)
		waveform := dsp.Window(component.Waveform, from, (p.span.End-first)/factor+after)
		if p.span.Len() == 0 || dsp.Peak(waveform) == 0 {
			continue
		}
		p.first = first + from*factor
		p.waveform, err = k.store.put(waveform)
		if err != nil {
			return nil, err
		}
		patches = append(patches, p)
	}
	return patches, nil
}

// harvests returns what has been kept, in an order that does not depend on timing.
func (k *pieceKeeper) harvests() (all []harvest) {
	slices.SortFunc(k.kept, func(a, b keptPiece) int {
		return cmp.Or(cmp.Compare(a.group, b.group), cmp.Compare(a.window, b.window))
	})
	for _, kept := range k.kept {
		all = append(all, kept.harvest)
	}
	return all
}
