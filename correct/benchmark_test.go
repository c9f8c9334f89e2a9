package correct

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// BenchmarkHour corrects an hour of 19 channels at 256 Hz, from EDF to EDF. It is for profiling.
func BenchmarkHour(b *testing.B) {
	path := writeHour(b)
	for _, c := range []struct {
		name    string
		options Options
	}{
		{name: "frontal", options: Options{}},
		{name: "all", options: everyChannel},
		{name: "pop", options: popsOnly},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			src := openEDF(b, path)
			for b.Loop() {
				result := testenv.Must(Run(b.Context(), src, c.options))
				testenv.Must(edf.Write(b.Context(), io.Discard, result.Corrected(), edf.Options{}))
				testenv.Check(b, result.Close())
			}
		})
	}
}

// writeHour repeats a public recording with blinks for an hour, and returns the path of the file.
func writeHour(b *testing.B) string {
	hour := testenv.Must(synth.Tile(openPublic(b, "quality/1-256hz.blinks.edf"), 3600, 19))
	path := filepath.Join(b.TempDir(), "hour.edf")
	file := testenv.Must(os.Create(path))
	testenv.Must(edf.Write(b.Context(), file, hour, edf.Options{}))
	testenv.Check(b, file.Close())
	return path
}
