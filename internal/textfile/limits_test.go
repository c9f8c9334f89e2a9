package textfile

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestAFileBeyondTheLimitIsRefusedUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "events.tsv")
	testenv.Check(t, os.WriteFile(path, nil, 0o600))
	testenv.Check(t, os.Truncate(path, 270*megabyte))

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read(path, 256)
	runtime.ReadMemStats(&after)
	testenv.WantError(t, err, "events.tsv", "limit of 256 MB")
	if taken := after.TotalAlloc - before.TotalAlloc; taken > megabyte {
		t.Errorf("refusing it took %d bytes of memory", taken)
	}
}

func TestOneStrayByteDoesNotGarbleUTF8(t *testing.T) {
	const want = "Müller, Zoë, café"
	if got := testenv.Must(Decode([]byte("Müller, Zoë, caf\xe9"))); got != want {
		t.Errorf("the text is %q, want %q", got, want)
	}
}
