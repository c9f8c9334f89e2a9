package brainvision

import (
	"context"
	"math"
	"strconv"

	"github.com/eegmend/eegmend/recording"
)

// writeText is writeData for a recording that was read from text, whose values no binary type holds exactly.
// Each line has one sample of every channel.
func (e *encoder) writeText(ctx context.Context, out Output) error {
	info := e.src.Info()
	var text []byte
	return recording.Scan(ctx, e.src, info.All(), func(block []recording.Range) error {
		text = text[:0]
		for n := range block[0].Samples {
			for c, r := range block {
				text = appendDecimal(text, r.Samples[n], e.channels[c].resolution)
				text = append(text, ' ')
			}
			text[len(text)-1] = '\n'
		}
		out.report(block[0].Span().End, info.Channels[0].Samples)
		_, err := out.Data.Write(text)
		return err
	})
}

// appendDecimal appends a number that gives a stored value when it is multiplied by the resolution.
// The division may miss the number that was read by a last bit, so the shortest of its neighbours that fit is taken.
func appendDecimal(text []byte, stored, resolution float64) []byte {
	quotient := stored / resolution
	var best string
	below, above := math.Nextafter(quotient, math.Inf(-1)), math.Nextafter(quotient, math.Inf(1))
	for _, v := range []float64{quotient, below, above} {
		word := strconv.FormatFloat(v, 'g', -1, 64)
		if v*resolution == stored && (best == "" || len(word) < len(best)) {
			best = word
		}
	}
	if best == "" { // the value is NaN, or has been changed since it was read
		return strconv.AppendFloat(text, quotient, 'g', -1, 64)
	}
	return append(text, best...)
}
