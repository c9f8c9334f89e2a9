package npy

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"os"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestEveryFiniteHalfComesBack(t *testing.T) {
	for bits := range math.MaxUint16 + 1 {
		if v := halfToFloat(uint16(bits)); !math.IsNaN(v-v) && floatToHalf(v) != uint16(bits) {
			t.Fatalf("%#04x is %g, which is written as %#04x", bits, v, floatToHalf(v))
		}
	}
	if got := []float64{halfToFloat(0xc500), halfToFloat(floatToHalf(2047.7)), halfToFloat(floatToHalf(1e9))}; got[0] != -5 || got[1] != 2048 || got[2] != 65504 {
		t.Error(got)
	}
}

func TestHeadersMayBeSpelledAsPythonAllows(t *testing.T) {
	var h header
	if err := h.parse(`{"shape":(3L,40L),"fortran_order":True,"descr":">i2"}`); err != nil || h.descr != ">i2" || !h.fortran || h.count() != 120 {
		t.Error(h, err)
	}
}

func TestSamplesBeyondFourGigabytesAreRead(t *testing.T) {
	const samples = 1 << 31
	head, file := encodeHeader("<i2", 2, samples), new(File)
	hollow := sourcetest.Hollow{Head: head, Tail: []byte{7, 0}, Size: int64(len(head)) + 4*samples}
	testenv.Check(t, file.open(io.NewSectionReader(hollow, 0, hollow.Size), "absent.json", recording.Hints{Rate: 30000}))
	last := recording.Range{Channel: 1, Start: samples - 2, Samples: make([]float64, 2)}
	if testenv.Check(t, file.Read(last)); last.Samples[0] != 0 || last.Samples[1] != 7 {
		t.Error(last.Samples)
	}
}

// Whatever opens must be readable from end to end.
func FuzzArray(f *testing.F) {
	array := append(encodeHeader("<i2", 1, 40), make([]byte, 80)...)
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, content := range map[string][]byte{"data.npy": array, "labels.npy": append(encodeHeader("<U1", 1, 1), 'a', 0, 0, 0)} {
		testenv.Must(testenv.Must(w.CreateHeader(&zip.FileHeader{Name: name})).Write(content))
	}
	testenv.Check(f, w.Close())
	f.Add(array)
	f.Add(archive.Bytes())
	f.Fuzz(func(t *testing.T, data []byte) {
		file := new(File)
		if file.open(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), "absent.json", recording.Hints{Rate: 100}) == nil {
			sourcetest.Conform(t, file)
		}
		testenv.Check(t, file.Close())
	})
}

// Whatever a sidecar describes must be writable again.
func FuzzSidecar(f *testing.F) {
	f.Add(testenv.Must(os.ReadFile("../../testdata/sidecar-1/version1.json")))
	f.Fuzz(func(t *testing.T, text []byte) {
		side, err := parseSidecar(text)
		file := &File{header: header{shape: []int{2, 24}}, info: recording.Info{Channels: []recording.Channel{{Samples: 24}, {Samples: 24}}}}
		if err != nil || side == nil || side.describe(file) != nil || file.info.Validate() != nil {
			return
		}
		testenv.Check(t, Output{Sidecar: io.Discard, Annotations: io.Discard}.describe(file.info, file.shape, side.Layout, file.originals))
	})
}
