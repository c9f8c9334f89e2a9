package changes

import (
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

// overlay claims some changed spans for each channel.
type overlay struct {
	recording.Source
	spans [][]recording.Span
}

func (o overlay) Base() recording.Source               { return o.Source }
func (o overlay) Changed(channel int) []recording.Span { return o.spans[channel] }

func TestTrackerFindsTheBlocksThatHoldAChange(t *testing.T) {
	const samples, block = 50, 10
	base := sourcetest.Microvolts(1, []string{"Fp1", "Fp2"}, make([]float64, samples), make([]float64, samples))
	spans := []recording.Span{{Start: 10, End: 20}, {Start: 39, End: 41}}
	tracker := Track(overlay{Source: base, spans: [][]recording.Span{nil, spans}})

	if got := tracker.Channels(); !slices.Equal(got, []int{1}) {
		t.Errorf("the changed channels are %v, want [1]", got)
	}

	var touched []int
	for start := 0; start < samples; start += block {
		if tracker.Touches(1, recording.Span{Start: start, End: start + block}) {
			touched = append(touched, start)
		}
	}
	if want := []int{10, 30, 40}; !slices.Equal(touched, want) {
		t.Errorf("the touched blocks start at %v, want %v", touched, want)
	}
}
