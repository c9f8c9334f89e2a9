package eventtable

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/internal/textfile"
)

func TestTextIsNeverAFormulaAndComesBack(t *testing.T) {
	pop := correct.Event{
		Kind:      correct.ElectrodePop,
		Onset:     time.Second,
		Duration:  time.Second,
		Peak:      1500 * time.Millisecond,
		Channels:  []string{"=1+1", "a,\tb"},
		Amplitude: -3,
		Unit:      "@x",
	}
	doubtful := correct.Event{Kind: correct.Blink, Duration: time.Second, Channels: []string{"Fp1"}, Doubt: "too small"}
	var table strings.Builder
	testenv.Check(t, Write(&table, []correct.Event{pop, doubtful}, true))
	const wantRow = "1.000000\t1.000000\tcorrected_pop\t'=1+1,a??b\t1.500000\t-3\t'@x\tn/a\tn/a\n"
	if !strings.Contains(table.String(), wantRow) {
		t.Errorf("the table is %q, want the row %q in it", table.String(), wantRow)
	}

	back, err := parse(table.String())
	testenv.Check(t, err)
	events := back.Events
	if suspected := len(back.LeftAlone); suspected != 1 {
		t.Errorf("%d rows are read as suspected, want 1", suspected)
	}
	want := pop
	want.Channels = []string{"=1+1", "a??b"}
	want.Amplitude, want.Unit = 0, "" // these are results, and are not read
	if diff := cmp.Diff([]correct.Event{want}, events); diff != "" {
		t.Errorf("the events that are read back differ (-want +got):\n%s", diff)
	}
}

func TestTablesAsSpreadsheetsSaveThem(t *testing.T) {
	want := []correct.Event{{
		Kind:     correct.Blink,
		Onset:    1500 * time.Millisecond,
		Duration: 2 * time.Second,
		Channels: []string{"Fp1", "Fp2"},
	}}
	for name, text := range map[string]string{
		"empty last row": "onset\tduration\ttrial_type\tchannel\r\n1.5\t2\tcorrected_blink\t\"Fp1,Fp2\"\r\n\t\t\t\r\n",
		"commas":         "\ufeffOnset,Duration,Trial Type,Channel,my note\n1.5,2,Blink,\"Fp1, Fp2\",\"looks, fine\"\n",
		"semicolons":     "sep=;\nTable 1\nchannel;trial_type;onset;duration;peak\nFp1,Fp2;blink;1,5;2,0;n/a",
		"old Mac":        "\n\"onset\"\t\"duration\"\t\"trial_type\"\t\"channel\"\r 1.5E+00 \t2\tblink\tFp1,Fp2\t\t\r",
	} {
		t.Run(name, func(t *testing.T) {
			events, err := eventsIn(testenv.Must(textfile.Decode([]byte(text))))
			testenv.Check(t, err)
			if diff := cmp.Diff(want, events); diff != "" {
				t.Errorf("the events differ (-want +got):\n%s", diff)
			}
		})
	}
}

func TestOnlyOurRowsOfAMixedTableAreRead(t *testing.T) {
	events, err := eventsIn("onset,duration,trial_type,peak,eegmend_peak,listed_by\n" +
		"-1,n/a,go,high,n/a,task\n" +
		"1,1,blink,low,n/a,task\n" +
		"2,1,corrected_pop,n/a,n/a,recording\n" +
		"3,1,corrected_blink,n/a,3.5,eegmend\n" +
		"5,1,blink\n")
	testenv.Check(t, err)
	want := []correct.Event{
		{Kind: correct.Blink, Onset: 3 * time.Second, Duration: time.Second, Peak: 3500 * time.Millisecond},
		{Kind: correct.Blink, Onset: 5 * time.Second, Duration: time.Second},
	}
	if diff := cmp.Diff(want, events); diff != "" {
		t.Errorf("the events differ (-want +got):\n%s", diff)
	}
}

func TestATableTellsWhatItsRunCorrected(t *testing.T) {
	table, err := parse("onset,duration,trial_type,amplitude,doubt\n" +
		"1,1,corrected_blink,200,n/a\n" + // as it was written
		"2,1,suspected_blink,200,n/a\n" + // rejected in a spreadsheet
		"3,1,suspected_blink,n/a,rejected in review\n" + // rejected in a report
		"4,1,corrected_blink,n/a,too sharp\n" + // accepted
		"5,1,suspected_blink,n/a,too sharp\n" + // as it was written
		"6,1,blink\n" + // added
		"7,1,corrected_blink,200,accepted in review\n" + // as the next run writes that
		"8,1,corrected_blink,n/a,\"rejected in review, then undone\"\n" +
		"9,1,suspected_blink,n/a,\"accepted in review, then undone\"\n")
	testenv.Check(t, err)

	var onsets []float64
	for _, e := range table.Reviewed {
		onsets = append(onsets, e.Onset.Seconds())
	}
	if diff := cmp.Diff([]float64{1, 2, 3, 8}, onsets); diff != "" {
		t.Errorf("the onsets of the reviewed events differ (-want +got):\n%s", diff)
	}
	if message := table.Warnings("a.tsv")[0].Message; !strings.HasPrefix(message, "1 rows") {
		t.Errorf("the warning is %q, want it to count only the row that is undecided", message)
	}
}

func TestMistakesInATableAreNamed(t *testing.T) {
	const header = "onset,duration,trial_type,channel\n"
	const mixed = "onset,duration,trial_type,listed_by\n0,n/a,go,task\n"
	for text, want := range map[string]string{
		"":                                    `called "onset"`,
		header + "1,2,blink\nsoon,2,blink":    `line 3: onset is "soon"`,
		mixed + "1,2,corrected_blnik,eegmend": `line 3: trial_type is "corrected_blnik"`,
		mixed + "1,2,blnik":                   `line 3: trial_type is "blnik"`,
		mixed + "1,2,corrected_blink,task":    "change that to eegmend",
		header + "1,0,blink":                  "must cover",
		header + "1,2,spindle":                "trial_type",
		header + "1,2,blink,Fp1,Fp2":          "put quotes",
		header + "1,2,blink,\"Fp1\n3,2,blink": "not closed",
	} {
		_, err := parse(text)
		testenv.WantError(t, err, want)
	}
}

// Whatever is read must come back as many events of the same kinds once written.
func FuzzTable(f *testing.F) {
	f.Add([]byte("onset\tduration\ttrial_type\tchannel\n1\t2\tpop\t'=a,b\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _ := textfile.Decode(data)
		events, err := eventsIn(text)
		if err != nil {
			return
		}
		for k := range events {
			events[k].Duration += time.Microsecond // the table has no finer digits
		}
		var table strings.Builder
		testenv.Check(t, Write(&table, events, false))
		back, err := eventsIn(table.String())
		roundedPastTheLimit := strings.Contains(fmt.Sprint(err), "seconds")
		if len(back) != len(events) && !roundedPastTheLimit {
			t.Fatalf("%d events came back as %d: %v", len(events), len(back), err)
		}
	})
}

func eventsIn(text string) ([]correct.Event, error) {
	table, err := parse(text)
	return table.Events, err
}

func TestAMissingTimeIsNamedByTheColumnThatCounts(t *testing.T) {
	_, err := parse("onset,duration,trial_type,eegmend_onset\n1,1,blink\n")
	testenv.WantError(t, err, "line 2", "eegmend_onset")
}

func TestATimeEditedWithoutItsTwinIsRefused(t *testing.T) {
	const header = "trial_type,onset,duration,peak,eegmend_onset,eegmend_duration,eegmend_peak\n"
	for _, c := range []struct {
		name, times string
		isRefused   bool
	}{
		{name: "as written, after a gap of 5 s", times: "10,1,10.4,15,1,15.4"},
		{name: "across a further gap", times: "10,1,10.8,15,3,17.8"},
		{name: "rounded by a spreadsheet", times: "10.01,1,10.40,15.00,1,15.41"},
		{name: "both onsets moved", times: "9.5,1.5,10.4,14.5,1.5,15.4"},
		{name: "added without a peak", times: "10,1,n/a,15,1,n/a"},
		{name: "added without the plain times", times: "n/a,n/a,n/a,15,1,15.4"},
		{name: "plain onset made earlier", times: "9.9,1,10.4,15,1,15.4", isRefused: true},
		{name: "plain onset made later", times: "10.1,1,10.4,15,1,15.4", isRefused: true},
		{name: "twin of the onset moved", times: "10,1,10.4,14.9,1,15.4", isRefused: true},
		{name: "plain duration made longer", times: "10,2,10.4,15,1,15.4", isRefused: true},
		{name: "plain peak moved", times: "10,1,10.6,15,1,15.4", isRefused: true},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := parse(header + "corrected_blink," + c.times + "\n")
			if c.isRefused {
				testenv.WantError(t, err, "line 2", "eegmend_onset", "change both")
				return
			}
			testenv.Check(t, err)
		})
	}
}
