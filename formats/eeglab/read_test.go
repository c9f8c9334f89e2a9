package eeglab_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/formats/eeglab"
	m "github.com/eegmend/eegmend/formats/eeglab/internal/mattest"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// layouts holds the variables for each way to save the continuous set.
func layouts() map[string]fields {
	set := continuous()
	withData := func(class uint32, numbers any) fields {
		return set.with("data", array(class, numbers, channels, samples))
	}
	return map[string]fields{
		"flat":         set,
		"nested":       set.in("EEG"),
		"nested twice": set.in("EEG").in("EEG"),
		"other name":   set.in("cleaned").with("notes", m.Struct(m.Field{Name: "data", Value: m.Empty()})),
		"flat fdt":     set.with("data", m.Text("a.fdt")),
		"nested fdt":   set.with("data", m.Text(`C:\study\a.fdt`)).without("trials").in("EEG"),
		"doubles":      withData(m.DoubleClass, ramp[float64]()),
		"narrowed":     withData(m.DoubleClass, ramp[uint8]()).in("EEG"),
		"EEGDATA": set.with("data", m.Text("EEGDATA")).in("EEG").
			with("EEGDATA", array(m.SingleClass, ramp[float32](), channels, samples)),
	}
}

// eachLayout runs a test on the continuous set, in every layout and encoding.
func eachLayout(t *testing.T, test func(t *testing.T, f *eeglab.File)) {
	for name, variables := range layouts() {
		for _, encoding := range m.Encodings {
			t.Run(fmt.Sprintf("%s %+v", name, encoding), func(t *testing.T) {
				test(t, open(t, save(t, encoding.File(variables...)), recording.Hints{}))
			})
		}
	}
}

func wantSamples(t *testing.T, src recording.Source, want [][]float64) {
	t.Helper()
	if got := sourcetest.Physical(src); !sourcetest.Same(got, want) {
		t.Errorf("the samples are %v, want %v", got, want)
	}
}

func TestEveryLayoutGivesTheSameRecording(t *testing.T) {
	eachLayout(t, func(t *testing.T, f *eeglab.File) {
		sourcetest.Conform(t, f)
		wantSamples(t, f, rampByChannel())
		info := f.Info()
		wantPrinted(t, "labels", info.Labels(), "[Fp1 Œil]")
		wantPrinted(t, "types", []recording.Type{info.Channels[0].Type, info.Channels[1].Type}, "[eeg eog]")
		wantPrinted(t, "segments", info.Segments, "[{0s 3s} {3s 1s}]")
		wantPrinted(t, "annotations", info.Annotations, "[{1s 0s 7 []} {2.95s 0s boundary []}]")
		wantPrinted(t, "warnings", info.Warnings, "[]")
	})
}

func TestEpochsAreSegments(t *testing.T) {
	for name, set := range map[string]fields{
		"three dimensions": epoched(),
		"two dimensions":   epoched().with("data", array(m.SingleClass, ramp[float32](), channels, samples)),
		"fdt":              epoched().with("data", m.Text("a.fdt")),
	} {
		t.Run(name, func(t *testing.T) {
			f := openPlain(t, set)
			wantSamples(t, f, rampByChannel())
			wantPrinted(t, "segments", f.Info().Segments, "[{0s 2s} {2s 2s}]")
			wantPrinted(t, "annotations", f.Info().Annotations, "[{500ms 0s go []} {2.5s 0s stop []}]")
		})
	}
}

func TestWhatCannotBeUsedIsWarnedOf(t *testing.T) {
	inCell := m.Array{Class: m.CellClass, Shape: []int32{1, 1}, Body: []any{m.Text("tone")}}
	info := openPlain(t, continuous().
		with("chanlocs", m.Structs([]string{"labels"}, m.Text("Cz"))).
		with("event", m.Structs([]string{"type", "latency"}, m.Text("lost"), m.Empty(), inCell, m.Number(1))).
		with("etc", m.Struct(fields{}.with("history", m.Text("[{")).in("eegmend")...))).Info()

	wantPrinted(t, "labels", info.Labels(), "[ch1 ch2]")
	wantPrinted(t, "annotations", info.Annotations, "[{0s 0s tone []}]")
	wantPrinted(t, "warnings", sourcetest.Codes(info.Warnings), "[chanlocs_unmatched events_incomplete history_unread]")
}

func TestHintsChooseASetAndSupplyItsRate(t *testing.T) {
	path := save(t, plain(slices.Concat(continuous().in("before"), epoched().with("srate", m.Empty()).in("after"))))
	_, err := eeglab.Open(t.Context(), path, recording.Hints{})
	testenv.WantError(t, err, "several sets", "before, after")
	_, err = eeglab.Open(t.Context(), path, recording.Hints{Dataset: "after"})
	testenv.WantError(t, err, "Hints.Rate")

	info := open(t, path, recording.Hints{Dataset: "after", Rate: 20}).Info()
	wantPrinted(t, "segments", info.Segments, "[{0s 1s} {1s 1s}]")
}

func TestBadSetsAreRefused(t *testing.T) {
	const complexSingle = m.SingleClass | 1<<11
	set, external := continuous(), continuous().with("data", m.Text("a.fdt"))
	withData := func(a m.Array) []byte { return plain(set.with("data", a)) }
	hugeEvents := m.Structs([]string{"type"}, m.Empty())
	hugeEvents.Shape = []int32{1 << 30, 1 << 30}
	one := m.Number(1)
	long := set.with("times", array(m.DoubleClass, make([]float64, 999), 1, 999))
	badChecksum := m.Encoding{Compressed: true}.File(long.in("EEG")...)
	badChecksum[len(badChecksum)-1]++

	tests := []struct {
		name    string
		content []byte
		want    string
	}{
		{"no set", plain(fields{}.with("x", one)), "holds no EEGLAB set"},
		{"ALLEEG", plain(fields{}.with("ALLEEG", m.Structs([]string{"data", "srate", "nbchan", "pnts"},
			slices.Repeat([]m.Array{one}, 8)...))), "ALLEEG is an array of 2 sets"},
		{"no data", withData(m.Empty()), "data is empty"},
		{"complex", withData(array(complexSingle, ramp[float32](), channels, samples)), "real numbers"},
		{"transposed", withData(array(m.SingleClass, ramp[float32](), samples, channels)), "nbchan is 2"},
		{"too few values", withData(array(m.SingleClass, ramp[float32](), channels, samples+1)), "damaged"},
		{"not a data file", withData(m.Text("notes.txt")), `"notes.txt"`},
		{"uneven epochs", plain(set.with("trials", m.Number(3))), "trials is 3"},
		{"negative rate", plain(set.with("srate", m.Number(-1))), "srate"},
		{"many channels", plain(external.with("nbchan", m.Number(1e6))), "nbchan is 1e+06"},
		{"half a sample", plain(external.with("pnts", m.Number(0.5))), "pnts is 0.5"},
		{"short fdt", plain(external.with("pnts", m.Number(samples+1))), "a.fdt has 320 bytes"},
		{"long fdt", plain(external.with("pnts", m.Number(samples-1))), "belong to another set"},
		{"events as numbers", plain(set.with("event", one)), "event is not a struct array"},
		{"many events", plain(set.with("event", hugeEvents)), "the limit is 4194304"},
		{"many dimensions", withData(array(m.SingleClass, []float32{0}, make([]int32, 33)...)), "the limit is 32"},
		{"long text", withData(array(m.CharClass, make([]uint8, 1<<20+1), 1, 1<<20+1)), "bytes for a text"},
		{"many variables", plain(slices.Repeat(fields{}.with("x", one), 10001)), "limit of 10000"},
		{"checksum", badChecksum, "invalid checksum"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			_, err := eeglab.Open(t.Context(), save(t, test.content), recording.Hints{})
			testenv.WantError(t, err, "a.set", test.want)
		})
	}
}

func TestACutSetIsRefused(t *testing.T) {
	const headerBytes, step = 128, 13
	for _, encoding := range m.Encodings {
		whole := encoding.File(continuous().in("EEG")...)
		path := save(t, whole)
		for size := len(whole) - 1; size > headerBytes; size -= step {
			testenv.Check(t, os.Truncate(path, int64(size)))
			_, err := eeglab.Open(t.Context(), path, recording.Hints{})
			testenv.WantError(t, err, "cut short")
		}
	}
}

func TestTheDataFileOfARenamedSet(t *testing.T) {
	set := plain(continuous().with("data", m.Text("old.fdt")))
	right, wrong := floats(ramp[float32]()), floats(make([]float32, channels*samples))
	type files = map[string][]byte
	tests := []struct {
		name    string
		beside  files
		refusal string
	}{
		{name: "both renamed", beside: files{"new.fdt": right}},
		{name: "in upper case", beside: files{"new.FDT": right}},
		{name: "only the set renamed", beside: files{"old.fdt": right}},
		{name: "beside its original", beside: files{"new.fdt": right, "old.set": set, "old.fdt": wrong}},
		{name: "either could be", beside: files{"new.fdt": right, "old.fdt": wrong}, refusal: "move the wrong one"},
		{name: "missing", beside: files{}, refusal: "old.fdt or new.fdt"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			test.beside["new.set"] = set
			dir := folder(t, test.beside)
			path := filepath.Join(dir, "new.set")
			if test.refusal != "" {
				_, err := eeglab.Open(t.Context(), path, recording.Hints{})
				testenv.WantError(t, err, "new.set", test.refusal)
				return
			}
			f := open(t, path, recording.Hints{})
			wantSamples(t, f, rampByChannel())
			wantPrinted(t, "warnings", sourcetest.Codes(f.Info().Warnings), "[fdt_renamed]")
			if paths := f.Paths(); len(paths) != 3 || !slices.Contains(paths, filepath.Join(dir, "old.fdt")) {
				t.Errorf("the paths are %v, want the set and both data files", paths)
			}
		})
	}
}

func TestADataFileThatIsCutWhileOpenIsAnError(t *testing.T) {
	f := openPlain(t, continuous().with("data", m.Text("a.fdt")))
	testenv.Check(t, os.Truncate(f.Paths()[1], 8))
	testenv.WantError(t, f.Read(recording.Range{Samples: make([]float64, samples)}), "a.fdt", "cut short")
}

func TestUnpackingCanBeCancelledAndLeavesNoFile(t *testing.T) {
	path := save(t, m.Encoding{Compressed: true}.File(continuous()...))
	temp := t.TempDir()
	t.Setenv("TMPDIR", temp)
	ctx, cancel := context.WithCancel(t.Context())
	testenv.Check(t, testenv.Must(eeglab.Open(ctx, path, recording.Hints{})).Close())

	cancel()
	if _, err := eeglab.Open(ctx, path, recording.Hints{}); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want that of the context", err)
	}
	wantPrinted(t, "temporary files", testenv.Must(os.ReadDir(temp)), "[]")
}

// FuzzSet wants whatever opens to be readable, and its copy to open with one annotation more.
func FuzzSet(f *testing.F) {
	for _, variables := range layouts() {
		f.Add(plain(variables))
	}
	for _, encoding := range m.Encodings {
		f.Add(encoding.File(epoched().in("EEG")...))
	}
	path := save(f, nil)
	f.Fuzz(func(t *testing.T, content []byte) {
		testenv.Check(t, os.WriteFile(path, content, 0o600))
		set, err := eeglab.Open(t.Context(), path, recording.Hints{})
		if err != nil {
			return
		}
		defer func() { testenv.Check(t, set.Close()) }()
		sourcetest.Conform(t, set)

		out := output(t)
		if _, err := set.WriteCopy(t.Context(), out, mended(set, 1)); err != nil {
			return // the damage may lie in a field that only a copy reads
		}
		got, want := len(open(t, out.Path, recording.Hints{}).Info().Annotations), len(set.Info().Annotations)+1
		if got != want {
			t.Errorf("the copy has %d annotations, want %d", got, want)
		}
	})
}
