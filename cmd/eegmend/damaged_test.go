package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestEveryDamagedHDF5FileGetsARow(t *testing.T) {
	const files = 300
	needHDF5(t)
	in, out := t.TempDir(), t.TempDir()
	fresh := filepath.Join(t.TempDir(), "fresh.h5")
	testenv.Check(t, write(fresh, testenv.Must(synth.Tile(demo(), 4, 2))))
	// The stored file has no checksums, so its damage gets further into the library.
	sound := [][]byte{testenv.Must(os.ReadFile(testenv.StoredHDF5(t))), testenv.Must(os.ReadFile(fresh))}

	random := rand.New(rand.NewPCG(1, 2))
	for k := range files {
		content := bytes.Clone(sound[k%len(sound)])
		for range 1 + random.IntN(12) {
			content[random.IntN(len(content))] ^= 1 << random.IntN(8)
		}
		testenv.Check(t, os.WriteFile(filepath.Join(in, fmt.Sprintf("%03d.h5", k)), content, 0o600))
	}

	var output strings.Builder
	status := run([]string{"eegmend", "batch", in, "-o", out, "--convert", "--format", "npy"}, &output, &output)
	if status != exitFailure {
		t.Errorf("the exit status is %d, want %d", status, exitFailure)
	}
	if strings.Contains(output.String(), "goroutine") {
		t.Errorf("a crash trace was printed:\n%s", &output)
	}

	summary := string(testenv.Must(os.ReadFile(filepath.Join(out, "summary.tsv"))))
	done, failed := strings.Count(summary, ".h5\tdone\t"), strings.Count(summary, ".h5\tfailed\t")
	if done == 0 || failed == 0 || done+failed != files {
		t.Errorf("%d are done and %d failed, want some of each and %d in all:\n%s", done, failed, files, summary)
	}
}
