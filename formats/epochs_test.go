package formats

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// saveEpochs writes arrays of 4 epochs and 3 channels, in which channel c holds 10·n + c at its sample n.
const saveEpochs = `
import os, sys, numpy as np
os.chdir(sys.argv[1])
def epochs(length):
    return (10 * np.arange(4 * length).reshape(4, 1, length) + np.arange(3).reshape(3, 1)).astype("f4")
x = epochs(200)
np.save("first.npy", x)
np.save("long.npy", epochs(70000))
np.save("last.npy", x.transpose(0, 2, 1).copy())
np.save("fortran.npy", np.asfortranarray(x.astype(">i4")))
np.save("fortran_last.npy", np.asfortranarray(x.transpose(0, 2, 1)))
np.savez_compressed("packed.npz", data=np.asfortranarray(x))
np.save("matlab.npy", epochs(600).transpose(1, 2, 0))
`

// compareCopy fails unless the second array is the first with the changes of raised.
const compareCopy = `
import sys, numpy as np
a, b = (np.load(p)["data"] if p.endswith("z") else np.load(p) for p in sys.argv[1:])
assert (a.shape, a.dtype) == (b.shape, b.dtype), (b.shape, b.dtype)
assert np.array_equal(b, a + 2 * np.isin(a, 10 * np.arange(590, 610) + 1))
`

var epochHints = recording.Hints{Rate: 100, Labels: []string{"Fp1", "Fp2", "Cz"}}

func makeEpochs(t *testing.T) (dir string) {
	t.Helper()
	dir = t.TempDir()
	testenv.Run(t, testenv.Python(t, "numpy"), "-c", saveEpochs, dir)
	return dir
}

func TestEpochsAreReadAndCopiedInEveryOrder(t *testing.T) {
	dir := makeEpochs(t)
	for _, name := range strings.Fields("first.npy long.npy last.npy fortran.npy fortran_last.npy packed.npz") {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(dir, name)
			src := open(t, path, epochHints)
			sourcetest.Conform(t, src)
			for c, values := range sourcetest.Stored(src) {
				for n, got := range values {
					if want := float64(10*n + c); got != want {
						t.Fatalf("sample %d of channel %d is %g, want %g", n, c, got, want)
					}
				}
			}
			if got := len(src.Info().Segments); got != 4 {
				t.Errorf("there are %d segments, want one for each of the 4 epochs", got)
			}

			copied := saveCopy(t, name, raised(src))
			testenv.Run(t, testenv.Python(t, "numpy"), "-c", compareCopy, path, copied)
			wantSame(t, open(t, copied, recording.Hints{}), raised(src))
		})
	}
}

func TestTheAxesOfEpochsAreNotGuessed(t *testing.T) {
	dir := makeEpochs(t)
	tests := []struct {
		name  string
		hints recording.Hints
		want  string
	}{
		{"first.npy", recording.Hints{Rate: 100}, "Hints.Layout"},
		{"matlab.npy", recording.Hints{Rate: 100}, "Hints.Layout"},
		{"matlab.npy", epochHints, "transpose it"},
	}
	for _, test := range tests {
		_, err := Open(filepath.Join(dir, test.name), test.hints)
		if err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: the error is %v, want %q in it", test.name, err, test.want)
		}
	}
}

func TestASidecarsSegmentsMustBeTheEpochs(t *testing.T) {
	const sidecar = `{"format": "eegmend-sidecar", "version": 1, "shape": [4, 3, 200], "layout": "channels-first",
		"rate_hz": 100, "channels": [{}, {}, {}], "segments": [%s]}`
	segments := func(duration float64, onsets ...int) string {
		var entries []string
		for _, onset := range onsets {
			entries = append(entries, fmt.Sprintf(`{"onset_s": %d, "duration_s": %g}`, onset, duration))
		}
		return strings.Join(entries, ",")
	}
	tests := []struct{ segments, want string }{
		{"", "[{0s 2s} {2s 2s} {4s 2s} {6s 2s}]"},
		{segments(2.004, 0, 5, 7, 20), "[{0s 2s} {5s 2s} {7s 2s} {20s 2s}]"},
		{segments(8, 0), "one for each of the 4 epochs"},
		{segments(1.99, 0, 5, 7, 20), "an epoch of 200 samples lasts 2 s"},
	}
	path := filepath.Join(makeEpochs(t), "first.npy")
	for _, test := range tests {
		testenv.Check(t, os.WriteFile(npy.SidecarPath(path), fmt.Appendf(nil, sidecar, test.segments), 0o600))
		f, err := Open(path, recording.Hints{})
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(f.Info().Segments)
			testenv.Check(t, f.Close())
		}
		if !strings.Contains(got, test.want) {
			t.Errorf("the segments [%s] give %s, want %s", test.segments, got, test.want)
		}
	}
}

func TestPositionsAreReadAndWrittenAgain(t *testing.T) {
	tests := map[string][3]float64{
		"[-0.03, 0.1, 0.04]": {-0.03, 0.1, 0.04},
		"[NaN, NaN, NaN]":    {},
		"[0.03, null, 0.04]": {},
		"null":               {},
	}
	for text, want := range tests {
		src := open(t, withSidecar(t, replacing(`"label"`, `"position": `+text+`, "label"`)), recording.Hints{})
		for _, path := range []string{save(t, "b.npy", src), saveCopy(t, "c.npy", src)} {
			if got := open(t, path, recording.Hints{}).Info().Channels[0].Position; got != want {
				t.Errorf("%s comes back from %s as %v, want %v", text, filepath.Base(path), got, want)
			}
		}
	}
}
