package report

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/tenten"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// readerFor returns a reader of a few seconds of channels with these labels.
func readerFor(labels ...string) *reader {
	scene := synth.New(1, 128, 4)
	scene.Labels, scene.Samples = labels, scene.Samples[:len(labels)]
	src := testenv.Must(scene.Source())
	return readerOf(src, src)
}

func TestABipolarMontageIsOfferedOnlyWhereItCanBeDerived(t *testing.T) {
	for labels, want := range map[string]string{
		"Fp1 F7 T3 T5 O1 Fz":                         "Fp1-F7 F7-T7 T7-P7 P7-O1",
		"Fp1-F7 F7-T7 T7-P7 P7-O1":                   "Fp1-F7 F7-T7 T7-P7 P7-O1",
		"Fp1-A1 F7-A1 T7-A1 P7-A1 O1-A1 Fz-A1 Cz-A2": "Fp1-F7 F7-T7 T7-P7 P7-O1",
		"SEEG_LA1 SEEG_LA2 SEEG_LA3":                 "LA1-LA2 LA2-LA3",
		"Fp1 Fp2 O1 O2":                              "",
	} {
		withSpaces := func(label string) string { return strings.ReplaceAll(label, "_", " ") }
		names := mapped(strings.Fields(labels), withSpaces)
		var got []string
		if bipolar, _ := readerFor(names...).deriveBipolar(); bipolar != nil {
			got = mapped(bipolar.derivations(), func(c int) string {
				return bipolar.labels[c].Electrode + "-" + bipolar.labels[c].Reference
			})
		}
		if !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%s gives %q, want %q", labels, got, want)
		}
	}
}

func TestOnlyChannelsWithoutACommonReferenceCountAsBipolar(t *testing.T) {
	for labels, want := range map[string]bool{
		"Fp1 Fp2": false, "Fp1-Cz Fp2-Cz": false, "Fp1-A1 Fp2-A2": false, "Fp1-F7 Fp2-F8": true,
	} {
		if got := readerFor(strings.Fields(labels)...).locateChannels().Bipolar; got != want {
			t.Errorf("whether %s is bipolar is %t, want %t", labels, got, want)
		}
	}
}

func TestTheBlinksFieldCoversTheChannelsThatWereNotCorrected(t *testing.T) {
	r := newReader(subjectOf(t, synth.Demo()))
	field := testenv.Must(r.blinkField(t.Context()))
	if len(field) != 19 {
		t.Fatalf("the field has %d sites, want 19", len(field))
	}
	for k, s := range r.head.Sites {
		got := float64(*field[k] / *field[0])
		if want := synth.Vertical(tenten.Position(s.At)); math.Abs(got-want) > 0.08 {
			t.Errorf("the field at %s is %.2f of that at Fp1, want %.2f", s.Label, got, want)
		}
	}
}

func TestNoMoreEventsAreShownThanThereIsRoomFor(t *testing.T) {
	const room = 150_000
	s := subjectOf(t, synth.Demo())
	views := testenv.Must(newReader(s).views(t.Context(), s.Result.Events, room))
	if len(views) == 0 || len(views) == len(s.Result.Events) {
		t.Errorf("%d of %d events are shown, want some", len(views), len(s.Result.Events))
	}
	size := 0
	for _, v := range views {
		size += len(testenv.Must(json.Marshal(v.Signal)))
	}
	if size > room {
		t.Errorf("their signals take %d bytes, want at most %d", size, room)
	}
}

func TestMissingSamplesAndOtherRatesAreShown(t *testing.T) {
	scene := synth.Demo()
	info := recording.Info{}
	for _, label := range scene.Labels {
		info.Channels = append(info.Channels, recording.Channel{Label: label, Unit: "uV", Rate: scene.Rate})
	}
	info.Channels = append(info.Channels, recording.Channel{Label: "SpO2", Unit: "%", Rate: 0.1})
	for n := range scene.Samples[5] {
		scene.Samples[5][n], scene.Samples[6][n] = math.NaN(), math.Inf(1)
	}
	src := testenv.Must(recording.FromSamples(info, append(scene.Samples, make([]float64, 6))))
	testenv.Check(t, Write(t.Context(), io.Discard, subjectWith(t, src, correct.Options{})))
}

func TestRowsThatWereLeftAloneStayInTheTable(t *testing.T) {
	s := subjectOf(t, synth.Demo())
	s.Review = Review{Table: "a_events.tsv", Command: []string{"eegmend", "batch"}}
	for _, channels := range [][]string{{"fp*"}, nil, {"absent"}} {
		e := correct.Event{Kind: correct.Blink, Onset: time.Second, Duration: time.Second, Channels: channels}
		s.Review.LeftAlone = append(s.Review.LeftAlone, e)
	}
	events := WithLeftAlone(s.Result.Events, s.Review.LeftAlone, s.Original.Info())
	packed := testenv.Must(newReviewData(s, events)).Table
	table := testenv.Must(io.ReadAll(testenv.Must(gzip.NewReader(bytes.NewReader(packed)))))
	if got := bytes.Count(table, []byte("suspected_blink")); got != 3 {
		t.Errorf("the table has %d suspected rows, want 3:\n%s", got, table)
	}

	var page strings.Builder
	testenv.Check(t, Write(t.Context(), &page, s))
	want := fmt.Sprintf("Showing %d of %d events", len(events)-2, len(events))
	if !strings.Contains(page.String(), want) {
		t.Errorf("the page does not say %q", want)
	}
}
