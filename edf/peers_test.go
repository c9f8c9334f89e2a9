package edf

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/internal/testsupport/oracle"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func save(t *testing.T, name string, file fixture) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	testenv.Check(t, os.WriteFile(path, file, 0o600))
	return path
}

func open(t *testing.T, path string) *File {
	t.Helper()
	f, err := Open(path)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

func TestWeReadWhatEDFlibWrites(t *testing.T) {
	edflib := oracle.NewEDFlib(t)
	for name, format := range map[string]string{"a.edf": "EDF+C", "a.bdf": "BDF+C"} {
		path := filepath.Join(t.TempDir(), name)
		edflib.WriteSample(t, path)
		want := format + " start=2021-03-04T05:06:07.25 segments=[{0s 3s}] EEG Fp1[uV]@8Hz n=24 first=[-2.5]; ECG[uV]@4Hz n=12 first=[-2.5];" +
			" notes=[{1.5s 500ms 大 blink []} {2s 0s end []}]"
		if got := describe(open(t, path)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}

func TestEDFlibAndMNEReadWhatWeWrite(t *testing.T) {
	edflib := oracle.NewEDFlib(t)
	var paths []string
	var sources []recording.Source
	for k, rate := range []float64{256, 600.615, 12.8, 1000.0 / 3} {
		src := sourcetest.Redescribed(oneChannel(rate, ramp(1001, -0.1234567*math.Pow10(3*k-6), math.Pow10(3*k-9))), func(i *recording.Info) {
			i.Start = time.Date(1999, 12, 31, 23, 59, 59, 1234567e2, time.UTC)
			i.Annotations = []recording.Annotation{{Onset: time.Second, Duration: time.Second / 4, Text: "眨眼"}}
		})
		file, _ := write(t, src, Options{BDF: k%2 == 1})
		paths, sources = append(paths, save(t, []string{"a.edf", "a.bdf"}[k%2], file)), append(sources, file.open())
		got := edflib.Read(t, paths[k])
		if got.Refusal != 0 || !got.Start.Equal(src.Info().Start) || !sourcetest.Same(got.Digital, sourcetest.Stored(file.open())) || fmt.Sprint(got.Annotations[0]) != "{1 0.25 眨眼}" {
			t.Errorf("at %g Hz, EDFlib gives error %d, start %v, annotations %v", rate, got.Refusal, got.Start, got.Annotations)
		}
	}
	for k, got := range oracle.ReadMNE(t, paths...) {
		want := sourcetest.Physical(sources[k])[0]
		for n := range want {
			want[n] *= 1e-6
		}
		if d := sourcetest.Distance(got.Volts[0], want); d > 1e-12 || math.Abs(got.Rate-sources[k].Info().Channels[0].Rate) > 1e-9 || math.Abs(got.Annotations[0].Onset-1) > 1e-6 {
			t.Errorf("file %d: MNE is off by %g V, at %g Hz, with %v", k, d, got.Rate, got.Annotations)
		}
	}
}

func TestEDFlibOpensEveryRepairedPublicFile(t *testing.T) {
	folder, edflib := testenv.Data(t, "corpus/edf"), oracle.NewEDFlib(t)
	var expected map[string]struct{ Refuse bool }
	testenv.Check(t, json.Unmarshal(testenv.Must(os.ReadFile(filepath.Join(folder, "expected.json"))), &expected))
	for name, e := range expected {
		if e.Refuse {
			continue
		}
		t.Run(name, func(t *testing.T) {
			f, path := open(t, filepath.Join(folder, name)), filepath.Join(folder, name)
			sourcetest.Conform(t, f)
			found := testenv.Must(f.Check(t.Context()))
			if !slices.ContainsFunc(found, func(f Finding) bool { return f.Severity == Error }) && !f.discontinuous && edflib.Read(t, path).Refusal != 0 {
				t.Errorf("EDFlib refuses it, but Check finds only %v", found)
			}
			if f.records == 0 {
				return
			}
			mended, want := repair(t, f), sourcetest.Stored(f)
			if !sourcetest.Same(sourcetest.Stored(mended.open()), want) || len(mended.open().Info().Annotations) != len(f.Info().Annotations) {
				t.Error("repair changed the samples or the annotations")
			}
			if len(f.Info().Segments) <= 1 {
				if got := edflib.Read(t, save(t, name, mended)); got.Refusal != 0 || !sourcetest.Same(got.Digital, want) {
					t.Errorf("EDFlib gives error %d, or other samples", got.Refusal)
				}
			}
			for _, options := range []Options{{}, {BDF: true}} {
				if file, _ := write(t, f, options); len(f.Info().Segments) <= 1 && edflib.Read(t, save(t, name, file)).Refusal != 0 {
					t.Errorf("EDFlib refuses the copy with %+v", options)
				}
			}
		})
	}
}
