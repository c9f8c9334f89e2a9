package advice

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/recording"
)

func TestADigestFoldsLikeWarningsAndPutsActionFirst(t *testing.T) {
	var warnings []recording.Warning
	for k := range 18 {
		label := fmt.Sprint("E", k)
		warnings = append(warnings, recording.Warning{Code: "requantised", Channels: []string{label}, Message: label})
	}
	warnings = append(warnings,
		recording.Warning{Code: "text_changed", Field: "patient", Message: "patient respelled"},
		recording.Warning{Code: "text_changed", Field: "recording", Message: "recording respelled"},
		recording.Warning{Code: "mastoid_for_ear", Message: "M1 is used"},
		recording.Warning{Code: "mastoid_for_ear", Message: "M1 is used"},
		recording.Warning{Code: "unknown_unit", Message: "give the unit (Hints.Unit)"})

	var got []string
	for _, w := range Digest(warnings) {
		got = append(got, w.Message)
	}
	want := []string{
		"give the unit (--unit)",
		"M1 is used",
		"E0 (and 17 more like it, on E1, E2, E3, E4, E5 and 12 others)",
		"patient respelled",
		"recording respelled",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("the digest differs (-want +got):\n%s", diff)
	}
}
