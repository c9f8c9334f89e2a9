package edf

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// rampEDF returns a file of ten seconds, and no two neighbouring samples alike.
func rampEDF(t testing.TB, options Options) []byte {
	ramp := make([]float64, 1000)
	for n := range ramp {
		ramp[n] = float64(n % 97)
	}
	var file bytes.Buffer
	testenv.Must(Write(t.Context(), &file, sourcetest.Microvolts(100, []string{"Cz"}, ramp), options))
	return file.Bytes()
}

func gzipped(content []byte) []byte {
	var packed bytes.Buffer
	w := testenv.Must(gzip.NewWriterLevel(&packed, gzip.BestSpeed))
	testenv.Must(w.Write(content))
	testenv.Must(0, w.Close())
	return packed.Bytes()
}

// openPacked opens bytes as night.edf.gz, with a temporary folder that must be empty again when the test ends.
func openPacked(t *testing.T, packed []byte) (*File, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "night.edf.gz")
	testenv.Check(t, os.WriteFile(path, packed, 0o600))
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	f, err := Open(path)
	t.Cleanup(func() {
		if err == nil {
			testenv.Check(t, f.Close())
		}
		if left := testenv.Must(os.ReadDir(temporary)); len(left) > 0 {
			t.Errorf("%s is left in the temporary folder", left[0].Name())
		}
	})
	return f, err
}

func TestAGzippedFileIsReadAsThePlainOne(t *testing.T) {
	edf, bdf := rampEDF(t, Options{}), rampEDF(t, Options{BDF: true})
	for name, c := range map[string]struct{ plain, packed []byte }{
		"EDF":                        {edf, gzipped(edf)},
		"BDF":                        {bdf, gzipped(bdf)},
		"in pieces, as bgzip writes": {edf, slices.Concat(gzipped(edf[:100]), gzipped(edf[100:]))},
	} {
		t.Run(name, func(t *testing.T) {
			want := testenv.Must(NewFile(bytes.NewReader(c.plain), int64(len(c.plain))))
			got, err := openPacked(t, c.packed)
			testenv.Check(t, err)
			sourcetest.Conform(t, got)
			if diff := cmp.Diff(want.Info(), got.Info()); diff != "" {
				t.Errorf("the description differs (-want +got):\n%s", diff)
			}
			if !cmp.Equal(sourcetest.Stored(want), sourcetest.Stored(got)) {
				t.Error("the samples differ")
			}
		})
	}
}

func TestAnUnsoundGzipIsRefusedWithTheCause(t *testing.T) {
	plain := rampEDF(t, Options{})
	packed := gzipped(plain)
	flipped := slices.Clone(packed)
	flipped[len(flipped)-6] ^= 1 // in the checksum
	zeros := gzipped(make([]byte, unpackedAtOnce))

	const recordCountAt, firstSampleCountAt = 236, 256 + 2*216
	huge := slices.Clone(plain)
	copy(huge[recordCountAt:], "9999999 ")
	copy(huge[firstSampleCountAt:], "20000   ")

	for mention, file := range map[string][]byte{
		"cut short":         packed[:len(packed)/2],
		"invalid checksum":  flipped,
		"header field":      slices.Repeat(zeros, 2),
		"limit of 200 GB":   slices.Concat(gzipped(huge), zeros),
		"far more than its": slices.Concat(packed, slices.Repeat(zeros, maxExtraBytes/unpackedAtOnce+2)),
	} {
		t.Run(mention, func(t *testing.T) {
			_, err := openPacked(t, file)
			testenv.WantError(t, err, "night.edf.gz", mention)
		})
	}
}

// Whatever opens must have been a whole gzip stream, by the standard library's reading.
func FuzzGzip(f *testing.F) {
	f.Add(gzipped(rampEDF(f, Options{})))
	f.Fuzz(func(t *testing.T, packed []byte) {
		file, err := openGzip(t.Context(), bytes.NewReader(packed))
		if err != nil {
			return
		}
		testenv.Check(t, file.Close())
		if _, err := io.Copy(io.Discard, testenv.Must(gzip.NewReader(bytes.NewReader(packed)))); err != nil {
			t.Errorf("a damaged stream was opened: %v", err)
		}
	})
}
