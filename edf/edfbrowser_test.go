package edf

import (
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/recording"
)

func TestEDFbrowserOpensWhatWeWrite(t *testing.T) {
	written := func(src recording.Source, options Options) fixture {
		file, _ := write(t, src, options)
		return file
	}
	awkward := sourcetest.Redescribed(oneChannel(600.615, ramp(1001, -0.1234567, 0.001)), func(info *recording.Info) {
		info.Start = peerStart
		info.Annotations = []recording.Annotation{{Onset: time.Second, Text: "眨眼"}}
	})
	tied := plusEDF("+0||$+0.5~0.25|blink@@Fp1|$+0.5~0.25|blink@@Resp|$").open()
	faulty := plainEDF().with(versionField, "20160817").with(timeField, "05:06:07")

	cases := []struct {
		name  string
		file  fixture
		opens bool
	}{
		{name: "new.edf", file: written(awkward, Options{}), opens: true},
		{name: "new.bdf", file: written(bioSemiRecording(), Options{BDF: true}), opens: true},
		{name: "tied.edf", file: written(tied, Options{}), opens: true},
		{name: "repaired.edf", file: repair(t, faulty.open()), opens: true},
		{name: "closed.edf", file: written(recording.CloseGaps(gappedEDF().open()), Options{}), opens: true},

		// These show that a refusal is noticed, be it of the header or of the records.
		{name: "unrepaired.edf", file: faulty},
		{name: "gaps.edf", file: written(gappedEDF().open(), Options{})},
		{name: "wrong_record_time.edf", file: plusEDF("+0||$", "+5||$")},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			wantEqual(t, "whether EDFbrowser opens it", oracle.OpensInEDFbrowser(t, save(t, c.name, c.file)), c.opens)
		})
	}
}
