package edf

import (
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

const dateAsVersion = "20160817"

func TestSniffKnowsAHeaderByItsVersionOrItsStructure(t *testing.T) {
	dated := plainEDF().with(versionField, dateAsVersion)
	cases := []struct {
		name string
		head fixture
		want bool
	}{
		{name: "the version of EDF alone", head: plainEDF()[:8], want: true},
		{name: "the version of BDF alone", head: plainBDF()[:8], want: true},
		{name: "a date as the version", head: dated[:blockBytes], want: true},
		{name: "a blank version", head: dated.with(versionField, ""), want: true},
		{name: "a wiped date", head: dated.with(dateField, "xx.xx.xx"), want: true},
		{name: "a line break after the recording field", head: dated.with(recordingField, "night\n"), want: true},

		{name: "too little to tell", head: dated[:blockBytes-1]},
		{name: "a header size that does not fit", head: dated.with(headerSizeField, "512")},
		{name: "no signals", head: dated.with(headerSizeField, "256").with(signalCountField, "0")},
		{name: "no record count", head: dated.with(recordCountField, "many")},
		{name: "no duration", head: dated.with(durationField, "")},
		{name: "no start", head: dated.with(dateField, "12").with(timeField, "34")},
		{name: "lines of text", head: dated.with(reservedField, "\n")},
		{name: "a row of numbers", head: fixture(strings.Repeat("512     ", 31) + "1   1   ")},
		{name: "zeros", head: make(fixture, blockBytes)},
	}
	for _, c := range cases {
		wantEqual(t, "the answer for "+c.name, Sniff(c.head), c.want)
	}
}

func TestQuirksInVersions(t *testing.T) {
	dated := plainEDF().with(versionField, dateAsVersion)
	testQuirks(t, []quirk{
		{
			name:   "a date",
			file:   dated,
			code:   "version",
			readAs: "n=12 first=[-0.5]",
		},
		{
			name:   "a date, in a cut file",
			file:   dated.cut(5),
			code:   "version,truncated",
			readAs: "n=8 first=[-0.5]",
		},
		{
			name:   "another name after BDF's first byte",
			file:   plainBDF().with(versionField, "\xffOTHER"),
			code:   "version",
			readAs: "n=12 first=[-0.5]",
		},
	})
	wantCodes(t, dated.open().Info().Warnings, "version")
}

func TestAnUnknownVersionNeverLeadsToTheWrongSampleWidth(t *testing.T) {
	bdf := plainBDF().with(versionField, dateAsVersion)
	files := map[string]fixture{
		"BDF":                         bdf,
		"BDF that is cut":             bdf.with(digitalMaxField, "8388607").cut(5),
		"BDF that was not closed":     bdf.with(digitalMaxField, "8388607").with(recordCountField, "-1"),
		"BDF that only says it is so": bdf.with(reservedField, plainBDFMarker).cut(5),
		"EDF with BDF's first byte":   plainEDF().with(versionField, "\xff"),
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			_, err := file.tryOpen()
			testenv.WantError(t, err, `"version"`, "does not show that samples have")
		})
	}
}
