package hdf5_test

import (
	"math"
	"testing"
	"time"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// putSeries makes a file NWB, with one series that has nothing but its data.
func putSeries(root h5.Node, kind string, data h5.Value) h5.Node {
	root.SetAttr("neurodata_type", h5.Text("NWBFile"))
	series := root.Group("series")
	series.SetAttr("neurodata_type", h5.Text(kind))
	series.Put("data", data)
	return series
}

// putRegularSeries is putSeries at 10 Hz, from 7 s into the session.
func putRegularSeries(root h5.Node, kind string, data h5.Value) h5.Node {
	series := putSeries(root, kind, data)
	series.Put("starting_time", numbers(7)).SetAttr("rate", numbers(10))
	return series
}

// buildTimestamped returns a series of 101 samples, with the time of each.
func buildTimestamped(t *testing.T, timeOf func(sample float64) float64) string {
	return build(t, func(root h5.Node) {
		times := ramp(101)
		for n, sample := range times.Numbers {
			times.Numbers[n] = timeOf(sample)
		}
		putSeries(root, "ElectricalSeries", ramp(101)).Put("timestamps", times)
	})
}

func TestTimestampsGiveTheRateAndTheGaps(t *testing.T) {
	// jumpAt50 returns times at 10 Hz, with a jump before sample 50.
	jumpAt50 := func(seconds float64) func(float64) float64 {
		return func(n float64) float64 {
			if n < 50 {
				return n / 10
			}
			return n/10 + seconds
		}
	}
	tests := []struct {
		name               string
		timeOf             func(sample float64) float64
		rate               float64
		segments, warnings string
	}{
		{
			name: "regular", timeOf: func(n float64) float64 { return 7 + n/10 },
			rate: 10, segments: "[{0s 10.1s}]", warnings: "[]",
		},
		{
			name: "a step that is just a gap", timeOf: jumpAt50(0.06),
			rate: 10, segments: "[{0s 5s} {5.06s 5.1s}]", warnings: "[]",
		},
		{
			name: "a step that is just not a gap", timeOf: jumpAt50(0.04),
			rate: 100 / 10.04, segments: "[{0s 10.1404s}]", warnings: "[]",
		},
		{
			name: "backwards", timeOf: jumpAt50(-3),
			rate: 10, segments: "[{0s 10.1s}]", warnings: "[irregular_timestamps]",
		},
		{
			name: "jitter", timeOf: func(n float64) float64 { return n/10 + 0.0004*math.Mod(n, 2) },
			rate: 10, segments: "[{0s 10.1s}]", warnings: "[]",
		},
		{
			name: "notable jitter", timeOf: func(n float64) float64 { return n/10 + 0.0006*math.Mod(n, 2) },
			rate: 10, segments: "[{0s 10.1s}]", warnings: "[irregular_timestamps]",
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			info := open(t, buildTimestamped(t, test.timeOf), recording.Hints{}).Info()
			if got := info.Channels[0].Rate; math.Abs(got-test.rate) > 1e-9 {
				t.Errorf("the rate is %g, want %g", got, test.rate)
			}
			wantPrinted(t, "segments", info.Segments, test.segments)
			wantPrinted(t, "warnings", sourcetest.Codes(info.Warnings), test.warnings)
		})
	}
}

func TestTimestampsThatStandStillAreRefused(t *testing.T) {
	_, err := hdf5.Open(buildTimestamped(t, func(float64) float64 { return 1 }), recording.Hints{})
	testenv.WantError(t, err, "at /series", "do not increase")
}

func TestOnlyAnElectricalSeriesIsChosenUnasked(t *testing.T) {
	path := build(t, func(root h5.Node) { putRegularSeries(root, "TimeSeries", ramp(40)) })

	_, err := hdf5.Open(path, recording.Hints{})
	testenv.WantError(t, err, "no ElectricalSeries", "/series [40]")
	if got := open(t, path, recording.Hints{Dataset: "series/data"}).Info().Format; got != "NWB" {
		t.Errorf("chosen by its data, the format is %q, want NWB", got)
	}
}

func TestATransposedSeriesIsReadWithAWarning(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		putRegularSeries(root, "ElectricalSeries", ramp(2, 40)).Put("electrodes", numbers(0, 1))
	})
	wantPrinted(t, "labels", info.Labels(), "[ch1 ch2]")
	wantPrinted(t, "warnings", sourcetest.Codes(info.Warnings), "[transposed]")
}

func TestElectrodesAreNamedByTheBestColumn(t *testing.T) {
	tests := []struct {
		name, column string
		values       h5.Value
		labels       string
	}{
		{name: "names", column: "label", values: texts("Cz", "Pz"), labels: "[Pz Cz]"},
		{name: "different locations", column: "location", values: texts("Fp1", "Fp2"), labels: "[Fp2 Fp1]"},
		{name: "one location", column: "location", values: texts("scalp", "scalp"), labels: "[12 11]"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			info := describe(t, func(root h5.Node) {
				table := root.Group("electrodes")
				table.Put("id", numbers(11, 12))
				table.Put(test.column, test.values)

				rows := putRegularSeries(root, "ElectricalSeries", ramp(40, 2)).Put("electrodes", numbers(1, 0))
				rows.SetAttr("table", h5.Value{References: []uint64{table.Reference()}})
			})
			wantPrinted(t, "labels", info.Labels(), test.labels)
		})
	}
}

func TestIntervalsBecomeAnnotationsWithTheirTags(t *testing.T) {
	info := describe(t, func(root h5.Node) {
		putRegularSeries(root, "ElectricalSeries", ramp(40))
		table := root.Group("intervals").Group("epochs")
		table.Put("start_time", numbers(7, 8, 9))
		table.Put("stop_time", numbers(8, 9, 11))
		table.Put("tags", texts("rest", "dark", "task"))
		table.Put("tags_index", numbers(2, 2, 3))
	})
	const want = "[{0s 1s epochs: rest, dark []} {1s 1s epochs []} {2s 2s epochs: task []}]"
	wantPrinted(t, "annotations", info.Annotations, want)
}

func TestOurIntervalsFollowTheFilesSchemaAndHaveStableIDs(t *testing.T) {
	for version, namespace := range map[string]string{"2.1.0": "core", "2.10.0": "hdmf-common"} {
		t.Run(version, func(t *testing.T) {
			original := build(t, func(root h5.Node) {
				root.SetAttr("nwb_version", h5.Text(version))
				root.Put("identifier", h5.Text("session 1"))
				putRegularSeries(root, "ElectricalSeries", ramp(40))
			})
			annotated := copyWithNote(t, original, recording.Hints{}, "new")
			column := inspect(t, annotated).Child("intervals/eegmend_events/start_time")

			wantPrinted(t, "start times", column.Value().Numbers, "[8]")
			if got := column.Attr("namespace").String(); got != namespace {
				t.Errorf("the namespace is %q, want %q", got, namespace)
			}
			const wantID = "a659ddb7-59b9-4392-8246-01f682ac51bb"
			if got := column.Attr("object_id").String(); got != wantID {
				t.Errorf("the id is %s, want %s", got, wantID)
			}
		})
	}
}

func buildSession(t *testing.T) string {
	return build(t, func(root h5.Node) {
		root.Put("identifier", h5.Text("session 1"))
		root.Put("file_create_date", texts("2021-03-05T00:00:00+01:00"))
		putRegularSeries(root, "ElectricalSeries", ramp(40))
	})
}

// copyWithStep copies a file with one more step and no new annotation, and returns the copy's path.
func copyWithStep(t *testing.T, path, settings string) string {
	t.Helper()
	f := open(t, path, recording.Hints{})
	stepped := sourcetest.Redescribed(f, func(info *recording.Info) {
		info.History = append(info.History, recording.Step{Version: "1", Command: "correct", Settings: settings})
	})
	return testenv.Must(writeCopy(t, f, stepped))
}

func TestACopysIdentifierFollowsFromWhatWasDone(t *testing.T) {
	identifier := func(path string) string { return inspect(t, path).Child("identifier").Value().String() }
	original := buildSession(t)
	first := copyWithStep(t, original, "a")

	want := identifier(first)
	if got := identifier(copyWithStep(t, original, "a")); got != want {
		t.Errorf("a rerun has the identifier %q, want %q again", got, want)
	}
	for name, other := range map[string]string{
		"the original":        original,
		"other settings":      copyWithStep(t, original, "b"),
		"a second correction": copyWithStep(t, first, "a"),
	} {
		if identifier(other) == want {
			t.Errorf("%s has the same identifier, %q", name, want)
		}
	}
}

func TestACopyHasOneMoreCreateDate(t *testing.T) {
	began := time.Now().Truncate(time.Second)
	dates := inspect(t, copyWithStep(t, buildSession(t), "a")).Child("file_create_date").Value().Strings
	if len(dates) != 2 {
		t.Fatalf("the dates are %q, want two", dates)
	}
	wantPrinted(t, "old dates", dates[:1], "[2021-03-05T00:00:00+01:00]")
	if added := testenv.Must(time.Parse(time.RFC3339, dates[1])); added.Before(began) {
		t.Errorf("the new date is %v, want %v or later", added, began)
	}
}

func TestWithoutEventsThereIsAHistoryButNoTable(t *testing.T) {
	path := copyWithStep(t, buildSession(t), "a")
	wantPrinted(t, "tables", inspect(t, path).Child("intervals").Children(), "[]")
	wantPrinted(t, "steps", open(t, path, recording.Hints{}).Info().History, "[{1 correct a}]")
}

func TestTheStartIsInTheSessionsOwnZone(t *testing.T) {
	const want = "2021-03-04 23:30:07 +0000 UTC"
	tests := []struct{ session, clockZero string }{
		{"2021-03-04T23:30:00-08:00", ""},
		{"2021-03-04T23:00:00-08:00", "2021-03-05T07:30:00Z"},
		{"2021-03-04T23:00:00-08:00", "2021-03-04T23:30:00"},
		{"2021-03-04T23:00:00", "2021-03-04T23:30:00-08:00"},
	}
	for _, test := range tests {
		info := describe(t, func(root h5.Node) {
			root.Put("session_start_time", h5.Text(test.session))
			root.Put("timestamps_reference_time", h5.Text(test.clockZero))
			putRegularSeries(root, "ElectricalSeries", ramp(40))
		})
		if got := info.Start.String(); got != want {
			t.Errorf("with %q, the start is %s, want %s", test, got, want)
		}
	}
}
