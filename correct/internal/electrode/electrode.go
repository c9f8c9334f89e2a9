// Package electrode tells the stages of a correction which two electrodes a channel links.
package electrode

import (
	"cmp"
	"math"

	"github.com/eegmend/eegmend/montage"
)

// Common is the name of the reference of all channels whose labels name none.
const Common = "REF"

// Electrode is one end of a channel. Ends with the same name are the same electrode.
type Electrode struct {
	Name string
	// Placed means that it lies on the scalp, and that Position is known.
	Placed bool
	montage.Position
}

// Ends returns the electrode of a channel, and its reference.
func Ends(l montage.Label) (plus, minus Electrode) {
	plus.Name = l.Electrode
	plus.Position, plus.Placed = l.Position()
	minus.Name = cmp.Or(l.Reference, Common)
	minus.Position, minus.Placed = l.ReferencePosition()
	return plus, minus
}

// Distance returns how far apart two electrodes are, in head radii. It is infinite unless both are placed.
func (e Electrode) Distance(other Electrode) float64 {
	if !e.Placed || !other.Placed {
		return math.Inf(1)
	}
	return e.Position.Distance(other.Position)
}
