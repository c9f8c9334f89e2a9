package npy

import (
	"fmt"
	"regexp"

	"github.com/eegmend/eegmend/internal/finite"
)

// position is an electrode's x, y and z in a sidecar. A coordinate is nil where the sidecar has null.
type position []*float64

// newPosition returns nil for a position that is unknown, or that JSON cannot spell.
func newPosition(at [3]float64) position {
	sum := at[0] + at[1] + at[2]
	if at == [3]float64{} || !finite.Is(sum) {
		return nil
	}
	return position{&at[0], &at[1], &at[2]}
}

// coordinates returns zeros unless all three are known.
func (p position) coordinates() (at [3]float64, err error) {
	if len(p) != 0 && len(p) != len(at) {
		return at, fmt.Errorf("it has %d numbers, and needs x, y and z", len(p))
	}
	for axis, coordinate := range p {
		if coordinate == nil {
			return [3]float64{}, nil
		}
		at[axis] = *coordinate
	}
	return at, nil
}

var (
	positionEntry = regexp.MustCompile(`"position"\s*:\s*\[[^\]"]*\]`)
	notFinite     = regexp.MustCompile(`NaN|-?Infinity`)
)

// nullUnknownPositions puts null for each NaN in a position. That is not JSON,
// but it is what Python writes for an electrode whose place MNE does not know.
func nullUnknownPositions(text []byte) []byte {
	return positionEntry.ReplaceAllFunc(text, func(entry []byte) []byte {
		return notFinite.ReplaceAll(entry, []byte("null"))
	})
}
