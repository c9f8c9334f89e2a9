package formats

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestPublicEDFFilesSurviveARoundTrip(t *testing.T) {
	for _, path := range testenv.Must(filepath.Glob(testenv.Data(t, "corpus/edf/*.?df"))) {
		// The refused and the empty have their own tests.
		original, err := Open(path, recording.Hints{})
		if err != nil {
			continue
		}
		if original.Info().Duration() > 0 {
			t.Run(filepath.Base(path), func(t *testing.T) { checkRoundTrips(t, original, filepath.Ext(path)) })
		}
		testenv.Check(t, original.Close())
	}
}

// checkRoundTrips takes an EDF or BDF recording to NPY and to HDF5, and back to its own extension.
func checkRoundTrips(t *testing.T, original recording.Source, extension string) {
	info := original.Info()
	firstRate := info.Channels[0].Rate
	mixedRates := slices.ContainsFunc(info.Channels, func(c recording.Channel) bool { return c.Rate != firstRate })
	directCopy := readFile(t, save(t, "back"+extension, original))

	for _, via := range []string{"a.npy", "a.h5"} {
		if via == "a.npy" && mixedRates {
			_, err := Write(t.Context(), filepath.Join(t.TempDir(), via), original, Options{})
			testenv.WantError(t, err, fmt.Sprint(firstRate, " Hz"), "recording.Select", "resample")
			continue
		}

		between := openDigital(t, save(t, via, original))
		wantSame(t, between, original)
		if info.Start.IsZero() {
			continue
		}
		if back := readFile(t, save(t, "back"+extension, between)); !bytes.Equal(back, directCopy) {
			t.Errorf("by way of %s, the file is not that of a direct copy", via)
		}
	}
}

// publicArray is what the corpus says about one of its NPY, NPZ and HDF5 files.
type publicArray struct {
	// Signal names the dataset, perhaps in a list. It is missing if the file has no EEG.
	Signal   json.RawMessage
	Channels int     `json:"n_channels"`
	Rate     float64 `json:"sample_rate"`
	// RateAt says in words where the rate is stored.
	RateAt      string   `json:"sample_rate_at"`
	FirstLabels []string `json:"channel_names_first"`
	Stats       []struct {
		Channel  int `json:"ch"`
		Min, Max float64
	} `json:"stats_stored_values"`
}

func TestPublicArrays(t *testing.T) {
	var expected map[string]publicArray
	testenv.Check(t, json.Unmarshal(readFile(t, testenv.Data(t, "corpus/arrays/expected.json")), &expected))

	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			path := testenv.Data(t, "corpus/arrays/"+name)
			skipUnlessSupported(t, path)

			// A file either opens as it is, or the error asks for the hint that it needs.
			var hints recording.Hints
			f, err := Open(path, hints)
			switch {
			case err == nil:
				testenv.Check(t, f.Close())
			case want.Signal == nil:
				testenv.WantError(t, err, "no EEG signal")
				return
			case strings.HasPrefix(want.RateAt, "not stored"):
				testenv.WantError(t, err, "Hints.Rate")
				hints.Rate = want.Rate
			default:
				testenv.WantError(t, err, "several signals", "Hints.Dataset")
				hints.Dataset = strings.Trim(string(want.Signal), "[]\" \n")
			}
			want.check(t, open(t, path, hints))
		})
	}
}

func (want publicArray) check(t *testing.T, src recording.Source) {
	sourcetest.Conform(t, src)
	info := src.Info()
	if got := len(info.Channels); got != want.Channels {
		t.Fatalf("there are %d channels, want %d", got, want.Channels)
	}
	if got := info.Channels[0].Rate; math.Abs(got/want.Rate-1) > 1e-9 {
		t.Errorf("the rate is %g Hz, want %g", got, want.Rate)
	}
	if got := info.Labels()[:len(want.FirstLabels)]; !slices.Equal(got, want.FirstLabels) {
		t.Errorf("the first labels are %q, want %q", got, want.FirstLabels)
	}

	stored := sourcetest.Stored(src)
	for _, stats := range want.Stats {
		if got := slices.Min(stored[stats.Channel]); got != stats.Min {
			t.Errorf("the minimum of channel %d is %g, want %g", stats.Channel, got, stats.Min)
		}
		if got := slices.Max(stored[stats.Channel]); got != stats.Max {
			t.Errorf("the maximum of channel %d is %g, want %g", stats.Channel, got, stats.Max)
		}
	}
}
