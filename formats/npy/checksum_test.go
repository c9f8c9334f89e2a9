package npy

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// openDamaged opens an NPZ with a signal of so many bytes, in which the last bit of one member is flipped.
func openDamaged(t *testing.T, signalBytes int, damaged string) (*File, error) {
	t.Helper()
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, size := range map[string]int{"data.npy": signalBytes, "fs.npy": 1, "times.npy": 40} {
		member := testenv.Must(w.CreateHeader(&zip.FileHeader{Name: name}))
		testenv.Must(member.Write(encodeHeader("|u1", 1, size)))
		testenv.Must(member.Write(bytes.Repeat([]byte{100}, size)))
	}
	testenv.Check(t, w.Close())

	content := archive.Bytes()
	for _, member := range testenv.Must(zip.NewReader(bytes.NewReader(content), int64(len(content)))).File {
		if member.Name == damaged {
			content[testenv.Must(member.DataOffset())+int64(member.CompressedSize64)-1] ^= 1
		}
	}
	path := filepath.Join(t.TempDir(), "a.npz")
	testenv.Check(t, os.WriteFile(path, content, 0o600))
	return Open(path, recording.Hints{})
}

func TestASmallArchiveWithABadChecksumDoesNotOpen(t *testing.T) {
	for _, member := range []string{"data.npy", "fs.npy", "times.npy"} {
		t.Run(member, func(t *testing.T) {
			_, err := openDamaged(t, 40, member)
			testenv.WantError(t, err, "a.npz", member+" is damaged", "checksum")
		})
	}
}

func TestALargeArchiveWithABadChecksumOpensButGivesNoSamples(t *testing.T) {
	f, err := openDamaged(t, largestCheckedAtOnce, "data.npy")
	testenv.Check(t, err)
	defer func() { testenv.Check(t, f.Close()) }()

	testenv.WantError(t, f.Read(recording.Range{Samples: make([]float64, 1)}), "a.npz", "data.npy is damaged")

	array := testenv.Must(os.Create(filepath.Join(t.TempDir(), "b.npz")))
	defer func() { testenv.Check(t, array.Close()) }()
	err = f.WriteCopy(t.Context(), Output{Array: array, Sidecar: io.Discard, Annotations: io.Discard}, f)
	testenv.WantError(t, err, "a.npz", "data.npy is damaged")
}
