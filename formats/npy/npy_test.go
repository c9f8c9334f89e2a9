package npy

import (
	"archive/zip"
	"bytes"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// noSidecar is a path at which there is no file.
const noSidecar = "absent.json"

func TestEveryFiniteHalfComesBack(t *testing.T) {
	for bits := range math.MaxUint16 + 1 {
		v := halfToFloat(uint16(bits))
		if math.IsNaN(v) || math.IsInf(v, 0) {
			continue
		}
		if got := floatToHalf(v); got != uint16(bits) {
			t.Fatalf("%#04x is %g, which is written as %#04x", bits, v, got)
		}
	}
}

func TestHalvesHaveTheValuesOfIEEE754(t *testing.T) {
	tests := []struct {
		name string
		bits uint16
		want float64
	}{
		{"negative", 0xc500, -5},
		{"smallest", 0x0001, 1.0 / (1 << 24)},
		{"infinite", 0xfc00, math.Inf(-1)},
		{"rounded up to a power of two", floatToHalf(2047.7), 2048},
		{"saturated", floatToHalf(1e9), 65504},
	}
	for _, test := range tests {
		if got := halfToFloat(test.bits); got != test.want {
			t.Errorf("%s: %#04x is %g, want %g", test.name, test.bits, got, test.want)
		}
	}
}

func TestHeadersMayBeSpelledAsPythonAllows(t *testing.T) {
	h, err := parseHeader(`{"shape":(3L,40L),"fortran_order":True,"descr":">i2"}`)
	testenv.Check(t, err)

	if h.descr != ">i2" {
		t.Errorf("descr is %q, want >i2", h.descr)
	}
	if !h.fortranOrder {
		t.Error("the order is C's, want Fortran's")
	}
	if h.count() != 120 {
		t.Errorf("the shape is %v, want 120 elements", h.shape)
	}
}

func TestSamplesBeyondFourGigabytesAreRead(t *testing.T) {
	const (
		channels    = 2
		samples     = 1 << 31
		sampleBytes = 2
	)
	head := encodeHeader("<i2", channels, samples)
	hollow := sourcetest.Hollow{Head: head, Tail: []byte{7, 0}, Size: int64(len(head)) + channels*samples*sampleBytes}
	file := new(File)
	testenv.Check(t, file.load(io.NewSectionReader(hollow, 0, hollow.Size), noSidecar, recording.Hints{Rate: 30000}))

	last := recording.Range{Channel: 1, Start: samples - 2, Samples: make([]float64, 2)}
	testenv.Check(t, file.Read(last))
	if want := []float64{0, 7}; !slices.Equal(last.Samples, want) {
		t.Errorf("the last samples are %v, want %v", last.Samples, want)
	}
}

func TestMNEIsToldOnlyOfLabelsThatItKeeps(t *testing.T) {
	usable := usableLabels([]string{"Fp1", "A:B", "twice", "twice", "µ"})
	got := mneChannels([]string{"Fp1", "A:B", "twice", "µ", "absent"}, usable)
	if want := "Fp1:A{COLON}B"; got != want {
		t.Errorf("ch_names is %q, want %q", got, want)
	}
}

// Whatever opens must be readable from end to end.
func FuzzArray(f *testing.F) {
	array := append(encodeHeader("<i2", 1, 40), make([]byte, 80)...)
	labels := append(encodeHeader("<U1", 1, 1), 'a', 0, 0, 0)
	f.Add(array)
	epochs := append(encodeHeader("<i2", 3, 1, 40), make([]byte, 240)...)
	f.Add(epochs)
	f.Add(bytes.Replace(epochs, []byte("False"), []byte("True "), 1))

	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for name, content := range map[string][]byte{"data.npy": array, "labels.npy": labels} {
		member := testenv.Must(w.CreateHeader(&zip.FileHeader{Name: name}))
		testenv.Must(member.Write(content))
	}
	testenv.Check(f, w.Close())
	f.Add(archive.Bytes())

	f.Fuzz(func(t *testing.T, data []byte) {
		file := new(File)
		content := io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
		if file.load(content, noSidecar, recording.Hints{Rate: 100}) == nil {
			sourcetest.Conform(t, file)
		}
		testenv.Check(t, file.Close())
	})
}

// Whatever a sidecar describes must be writable again.
func FuzzSidecar(f *testing.F) {
	f.Add(testenv.Must(os.ReadFile("../../testdata/sidecar-1/version1.json")))
	f.Fuzz(func(t *testing.T, text []byte) {
		side, _, err := parseSidecar(text)
		if err != nil || side == nil {
			return
		}
		file := &File{
			header: header{shape: []int{2, 24}},
			info:   recording.Info{Channels: []recording.Channel{{Samples: 24}, {Samples: 24}}},
		}
		if side.describe(file) != nil || file.info.Validate() != nil {
			return
		}
		out := Output{Sidecar: io.Discard, Annotations: io.Discard}
		testenv.Check(t, out.describe(file.info, file.header.shape, side.Layout, file.originals))
	})
}
