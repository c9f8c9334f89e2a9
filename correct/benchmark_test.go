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

// BenchmarkHour is for profiling; internal/benchmark compares with the peers.
func BenchmarkHour(b *testing.B) {
	path := filepath.Join(b.TempDir(), "hour.edf")
	file := testenv.Must(os.Create(path))
	testenv.Must(edf.Write(b.Context(), file, testenv.Must(synth.Tile(openPublic(b, testenv.Data(b, "quality/1-256hz.blinks.edf")), 3600, 19)), edf.Options{}))
	testenv.Check(b, file.Close())
	for name, options := range map[string]Options{"frontal": {}, "all": {Channels: allEEG}, "pop": {Presets: []Preset{Pop}}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for src := openPublic(b, path); b.Loop(); {
				result := testenv.Must(Run(b.Context(), src, options))
				testenv.Must(edf.Write(b.Context(), io.Discard, result.Corrected(), edf.Options{}))
				testenv.Check(b, result.Close())
			}
		})
	}
}
