package frames_test

import (
	"bytes"
	"encoding/binary"
	"testing"

	"github.com/eegmend/eegmend/formats/internal/frames"
	"github.com/eegmend/eegmend/formats/internal/number"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// negated is a recording with the sign of its second channel turned over a span.
func negated(src recording.Source, span recording.Span) recording.Source {
	edit := func(v float64) float64 { return -v }
	return sourcetest.Edited{Source: src, Channels: []int{1}, Span: span, Edit: edit}
}

func TestAChangeThatSpansBlocksIsCopiedAndReadBack(t *testing.T) {
	const length = 100_000
	ramp := make([]float64, 2*length)
	for n := range ramp {
		ramp[n] = float64(n)
	}
	original := sourcetest.Microvolts(100, []string{"a", "b"}, ramp[:length], ramp[length:])
	src := negated(original, recording.Span{Start: 30_000, End: 70_000})
	stored := frames.Array{
		Data:       bytes.NewReader(testenv.Must(binary.Append(nil, binary.BigEndian, ramp))),
		Type:       number.Type{Kind: number.Float, Bytes: 8, BigEndian: true},
		Channels:   2,
		Samples:    length,
		Transposed: true,
	}

	var written bytes.Buffer
	copied := frames.Array{Type: number.Type{Kind: number.Float, Bytes: 4}, Channels: 2, Samples: length}
	testenv.Check(t, stored.WriteCopy(t.Context(), &written, copied.Type, src, nil))
	copied.Data = bytes.NewReader(written.Bytes())

	const start = 7
	for c, want := range sourcetest.Stored(src) {
		got := make([]float64, length-start)
		testenv.Check(t, copied.Read(recording.Range{Channel: c, Start: start, Samples: got}))
		if distance := sourcetest.Distance(got, want[start:]); distance != 0 {
			t.Errorf("channel %d of the copy is off by up to %g", c, distance)
		}
	}
}
