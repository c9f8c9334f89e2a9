package formats

import (
	"bytes"
	"encoding/binary"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

const (
	tallSamples  = 1000
	tallChannels = 3
)

// openTallArray returns an array of zeros that is unlike those of Write: it holds int16, as samples by channels.
func openTallArray(t *testing.T) File {
	t.Helper()
	const text = "{'descr': '<i2', 'fortran_order': False, 'shape': (1000, 3), }\n"
	content := binary.LittleEndian.AppendUint16([]byte("\x93NUMPY\x01\x00"), uint16(len(text)))
	content = append(content, text...)
	content = append(content, make([]byte, 2*tallSamples*tallChannels)...)

	path := filepath.Join(t.TempDir(), "tall.npy")
	writeFile(t, path, content)
	return open(t, path, recording.Hints{Rate: 100, Unit: "uV"})
}

// wantArray checks the header of an array with an independent reader, and returns that reader.
func wantArray(t *testing.T, path, dtype string, shape ...int) *npyio.Reader {
	t.Helper()
	array, err := npyio.NewReader(bytes.NewReader(readFile(t, path)))
	testenv.Check(t, err)
	if got := strings.Trim(array.Header.Descr.Type, "'"); got != dtype {
		t.Errorf("the dtype is %s, want %s", got, dtype)
	}
	if got := array.Header.Descr.Shape; !slices.Equal(got, shape) {
		t.Errorf("the shape is %v, want %v", got, shape)
	}
	return array
}

func TestWriteCopyKeepsAnArraysDtypeAndLayout(t *testing.T) {
	path := saveCopy(t, "a.npy", raised(openTallArray(t)))
	array := wantArray(t, path, "<i2", tallSamples, tallChannels)

	want := make([]int16, tallSamples*tallChannels)
	for n := raisedSpan.Start; n < raisedSpan.End; n++ {
		want[n*tallChannels+raisedChannel] = 2
	}
	var got []int16
	testenv.Check(t, array.Read(&got))
	if !slices.Equal(got, want) {
		t.Errorf("the values are not zeros with 2 at the samples %v of channel %d", raisedSpan, raisedChannel)
	}
}

func TestWriteGivesAnArrayOurOwnLayout(t *testing.T) {
	path := save(t, "a.npy", raised(openTallArray(t)))
	wantArray(t, path, "<f8", tallChannels, tallSamples)
}

func TestWriteCopyConvertsForAnotherExtension(t *testing.T) {
	src := raised(openTallArray(t))
	if !bytes.Equal(readFile(t, saveCopy(t, "a.edf", src)), readFile(t, save(t, "a.edf", src))) {
		t.Error("the EDF file of WriteCopy is not that of Write")
	}
}

func TestWriteCopyPassesItsOptionsOn(t *testing.T) {
	src := raised(openTallArray(t))
	existing := saveCopy(t, "a.npy", src)

	var done float64
	options := Options{Replace: true, Progress: func(share float64) { done = share }}
	_, err := WriteCopy(t.Context(), existing, src, options)
	testenv.Check(t, err)
	if done != 1 {
		t.Errorf("the last progress is %g, want 1", done)
	}
}

func TestLayoutsThatWeCannotMakeAreRefused(t *testing.T) {
	for _, name := range []string{"a.npz", "a.nwb", "a.mat", "a.set"} {
		t.Run(name, func(t *testing.T) {
			_, err := WriteCopy(t.Context(), filepath.Join(t.TempDir(), name), raised(openTallArray(t)), Options{})
			testenv.WantError(t, err, "only as the corrected copy")
		})
	}
}
