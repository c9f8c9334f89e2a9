package formats

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestEveryFormatConformsAndKeepsEverything(t *testing.T) {
	for _, name := range []string{"a.edf", "a.BDF", "a.npy", "a.h5"} {
		t.Run(name, func(t *testing.T) {
			path := save(t, name, sample())
			sourcetest.Conform(t, open(t, path, recording.Hints{}))
			wantSame(t, openDigital(t, path), sample())

			again := Files(save(t, name, sample()))
			for k, first := range Files(path) {
				if !bytes.Equal(readFile(t, first), readFile(t, again[k])) {
					t.Errorf("%s differs from run to run", filepath.Base(first))
				}
			}

			_, err := Write(t.Context(), path, sample(), Options{})
			testenv.WantError(t, err, "exists", "Options.Replace")
		})
	}
}

// These files must open whole in every later release.
func TestStoredFilesOfVersion1StillOpen(t *testing.T) {
	for _, name := range []string{"sidecar-1/version1.npy", "hdf5-layout-1/version1.h5"} {
		t.Run(name, func(t *testing.T) {
			wantSame(t, openDigital(t, testenv.Root(t, "testdata/"+name)), sample())
		})
	}
}

func TestArraysAreInVolts(t *testing.T) {
	var values []float64
	testenv.Check(t, npyio.Read(bytes.NewReader(readFile(t, save(t, "a.npy", sample()))), &values))

	if len(values) != 2*sampleLength {
		t.Fatalf("the array has %d values, want %d", len(values), 2*sampleLength)
	}
	if got := values[0]; math.Abs(got+500e-6) > 1e-15 {
		t.Errorf("the first voltage is %g, want -500e-6", got)
	}
	if got := values[sampleLength+2]; got != 1 {
		t.Errorf("the third temperature is %g, want 1", got)
	}
}

func TestH5pyAndMNEReadWhatWeWrite(t *testing.T) {
	const script = `
import sys, h5py, mne
with h5py.File(sys.argv[1]) as h:
    signal, channels = h["signals/0"], h["channels"]
    first = signal[0, 0] * channels["gain"][0] + channels["offset"][0]
    print(channels["label"].asstr()[0], first, signal.compression)
for path in sys.argv[2:]:
    print([(float(a["onset"]), str(a["description"]), *a.get("ch_names", ())) for a in mne.read_annotations(path)])`
	const want = `Fp1 -500.0 gzip
[(0.5, 'Reveil; _1'), (2.0, 'BAD boundary'), (2.0, 'EDGE boundary'), (2.5, 'blink', 'Fp1')]
[(11.0, 'blink')]
`
	python := testenv.Python(t, "h5py", "mne")
	oneAnnotation := sourcetest.Redescribed(sample(), func(info *recording.Info) {
		info.Annotations = info.Annotations[1:]
		info.Segments = recording.Continuous(sampleLength, 8)
	})

	got := testenv.Run(t, python, "-c", script,
		save(t, "a.h5", sample()),
		npy.AnnotationsPath(save(t, "a.npy", sample())),
		npy.AnnotationsPath(save(t, "b.npy", oneAnnotation)),
	)
	if got != want {
		t.Errorf("Python printed\n%swant\n%s", got, want)
	}
}

func TestNaNStaysWhereItIs(t *testing.T) {
	want := [][]float64{{1, math.NaN(), math.Inf(-1), 4}}
	info := recording.Info{Channels: []recording.Channel{{Label: "Cz", Unit: "V", Rate: 1}}}
	src := testenv.Must(recording.FromSamples(info, want))

	for _, name := range []string{"a.npy", "a.h5"} {
		t.Run(name, func(t *testing.T) {
			got := sourcetest.Physical(open(t, save(t, name, src), recording.Hints{}))
			if fmt.Sprint(got) != fmt.Sprint(want) {
				t.Errorf("the samples are %v, want %v", got, want)
			}
		})
	}
}

func TestDamagedArraysAndSidecarsAreRefused(t *testing.T) {
	sound := save(t, "a.npy", sample())
	array := readFile(t, sound)
	sidecar := readFile(t, npy.SidecarPath(sound))
	swap := func(data []byte, from, to string) []byte { return bytes.Replace(data, []byte(from), []byte(to), 1) }

	tests := []struct {
		name           string
		array, sidecar []byte
		want           string
	}{
		{"last byte missing", array[:len(array)-1], sidecar, "cut short"},
		{"cut header", array[:40], sidecar, "inside its header"},
		{"huge shape", swap(array, "(2, 24), }            ", "(99999999999, 9999), }"), sidecar, "only 384 follow"},
		{"other shape", swap(array, "(2, 24)", "(2, 23)"), sidecar, "but the array has"},
		{"other rate", array, swap(sidecar, `"rate_hz": 8`, `"rate_hz": 80`), "does not fit it"},
		{"later version", array, swap(sidecar, `"version": 1`, `"version": 2`), "upgrade eegmend"},
		{"cut sidecar", array, sidecar[:100], "is not valid"},
		{"unknown type", array, swap(sidecar, `"type": ""`, `"type": "meg"`), "is not a channel type"},
		{"absurd time", array, swap(sidecar, `"onset_s": 11`, `"onset_s": 1e11`), "beyond 100 years"},
		{"foreign sidecar", array, []byte(`{"somebody": "else's"}`), "Hints.Layout"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "a.npy")
			writeFile(t, path, test.array)
			writeFile(t, npy.SidecarPath(path), test.sidecar)

			_, err := Open(path, recording.Hints{})
			testenv.WantError(t, err, "a.npy", test.want)
		})
	}
}

func TestFilesInOtherFormatsAreExplained(t *testing.T) {
	tests := []struct{ name, content, want string }{
		{"empty", "", "it is empty"},
		{"gzip", "\x1f\x8b\x08", "unpack it first"},
		{"old MAT", "MATLAB 5.0 MAT-file", "not named as a set"},
		{"text", "onset,duration,text", `"onset,du"`},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "a.edf")
			writeFile(t, path, []byte(test.content))

			_, err := Open(path, recording.Hints{})
			testenv.WantError(t, err, "a.edf", test.want)
			if !errors.Is(err, ErrUnknown) {
				t.Errorf("the error %q does not wrap ErrUnknown", err)
			}
		})
	}
}
