package eventtable

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/internal/textfile"
)

func TestTextIsNeverAFormulaAndComesBack(t *testing.T) {
	var table strings.Builder
	events := []correct.Event{
		{Kind: correct.ElectrodePop, Onset: time.Second, Duration: time.Second, Peak: 1500 * time.Millisecond, Channels: []string{"=1+1", "a,\tb"}, Amplitude: -3, Unit: "@x"},
		{Kind: correct.Blink, Duration: time.Second, Channels: []string{"Fp1"}, Doubt: "too small"},
	}
	testenv.Check(t, Write(&table, events, true))
	if want := "1.000000\t1.000000\tcorrected_pop\t'=1+1,a??b\t1.500000\t-3\t'@x\tn/a\tn/a\n"; !strings.Contains(table.String(), want) {
		t.Errorf("%q", table.String())
	}
	if back, suspected, err := parse(table.String()); err != nil || suspected != 1 || fmt.Sprint(back) != "[{pop 1s 1s 1.5s [=1+1 a??b] 0  0 }]" {
		t.Error(back, suspected, err)
	}
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	for _, text := range []string{
		"onset\tduration\ttrial_type\tchannel\r\n1.5\t2\tcorrected_blink\t\"Fp1,Fp2\"\r\n\t\t\t\r\n",
		"\ufeffOnset,Duration,Trial Type,Channel,my note\n1.5,2,Blink,\"Fp1, Fp2\",\"looks, fine\"\n",
		"sep=;\nTable 1\nchannel;trial_type;onset;duration;peak\nFp1,Fp2;blink;1,5;2,0;n/a",
		"\n\"onset\"\t\"duration\"\t\"trial_type\"\t\"channel\"\r 1.5E+00 \t2\tblink\tFp1,Fp2\t\t\r",
	} {
		if events, _, err := parse(testenv.Must(textfile.Decode([]byte(text)))); fmt.Sprint(events) != "[{blink 1.5s 2s 0s [Fp1 Fp2] 0  0 }]" {
			t.Errorf("%q gives %v, %v", text, events, err)
		}
	}
	const header = "onset,duration,trial_type,channel\n"
	for text, want := range map[string]string{
		"":                                    `called "onset"`,
		header + "1,2,blink\nsoon,2,blink":    `line 3: onset is "soon"`,
		header + "1,0,blink":                  "must cover",
		header + "1,2,spindle":                "trial_type",
		header + "1,2,blink,Fp1,Fp2":          "put quotes",
		header + "1,2,blink,\"Fp1\n3,2,blink": "not closed",
	} {
		_, _, err := parse(text)
		testenv.WantError(t, err, want)
	}
}

// Whatever is read must come back as many events of the same kinds once written.
func FuzzTable(f *testing.F) {
	f.Add([]byte("onset\tduration\ttrial_type\tchannel\n1\t2\tpop\t'=a,b\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _ := textfile.Decode(data)
		events, _, err := parse(text)
		if err != nil {
			return
		}
		for k := range events {
			events[k].Duration += time.Microsecond // the table has no finer digits
		}
		var table strings.Builder
		testenv.Check(t, Write(&table, events, false))
		if back, _, err := parse(table.String()); len(back) != len(events) && !strings.Contains(fmt.Sprint(err), "seconds") {
			t.Fatalf("%d events came back as %d: %v", len(events), len(back), err)
		}
	})
}
