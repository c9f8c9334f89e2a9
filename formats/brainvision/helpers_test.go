package brainvision

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// The sample recording has three channels at 100 Hz.
const (
	sampleHeader = `Brain Vision Data Exchange Header File Version 1.0
; A remark
[Common Infos]
DataFile=a.eeg
MarkerFile=a.vmrk
DataFormat=BINARY
DataOrientation=MULTIPLEXED
NumberOfChannels=3
SamplingInterval=10000
[Binary Infos]
BinaryFormat=INT_16
[Channel Infos]
Ch1=Fp1,,0.5,uV
Ch2=Fp2\1x,Cz,2
Ch3=Cz,,,mV
[Comment]
DataFile=free text
1     Fp1   1   0.5 uV
`
	sampleMarkers = `Brain Vision Data Exchange Marker File, Version 1.0
[Common Infos]
DataFile=a.eeg
[Marker Infos]
Mk1=New Segment,,1,1,0,20200102030405000000
Mk2=Stimulus,S  1,11,1,0
[Marker User Infos]
Prop1=Mk2,int,Trial,7
`
)

var sampleResolutions = []float64{0.5, 2, 1}

// folder holds the content of each file by its name.
type folder map[string]string

// sample returns a recording of 100 samples called a.vhdr.
func sample() folder {
	return folder{"a.vhdr": sampleHeader, "a.vmrk": sampleMarkers, "a.eeg": pack[int16](ramps(100, 0), false, false)}
}

// replace changes some text in a file, given as pairs of old and new.
func (f folder) replace(name string, pairs ...string) folder {
	f[name] = strings.NewReplacer(pairs...).Replace(f[name])
	return f
}

func (f folder) set(name, content string) folder {
	f[name] = content
	return f
}

func (f folder) without(names ...string) folder {
	for _, name := range names {
		delete(f, name)
	}
	return f
}

// common adds entries to the header's first section.
func (f folder) common(entries string) folder {
	return f.replace("a.vhdr", "[Common Infos]\n", "[Common Infos]\n"+entries+"\n")
}

// markers adds entries to the list of markers.
func (f folder) markers(entries ...string) folder {
	return f.replace("a.vmrk", "[Marker User", strings.Join(entries, "\n")+"\n[Marker User")
}

func (f folder) text(settings, data string) folder {
	return f.replace("a.vhdr", "=BINARY", "=ASCII", "[Binary Infos]", "[ASCII Infos]\n"+settings).set("a.eeg", data)
}

func (f folder) save(t testing.TB) string {
	dir := t.TempDir()
	for name, content := range f {
		testenv.Check(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return dir
}

func (f folder) tryOpen(t testing.TB, name string) (*File, error) {
	file, err := Open(t.Context(), filepath.Join(f.save(t), name), recording.Hints{})
	if err == nil {
		t.Cleanup(func() { testenv.Check(t, file.Close()) })
	}
	return file, err
}

func (f folder) open(t testing.TB, name string) *File {
	t.Helper()
	file, err := f.tryOpen(t, name)
	testenv.Check(t, err)
	return file
}

// written returns the files that write makes, for a header with a name.
func written(name string, write func(Output) ([]recording.Warning, error)) (folder, []string, error) {
	var header, markers, data bytes.Buffer
	warnings, err := write(Output{Path: name, Header: &header, Markers: &markers, Data: &data})
	files := folder{name: header.String(), MarkerPath(name): markers.String(), DataPath(name): data.String()}
	return files, sourcetest.Codes(warnings), err
}

func copyOf(t testing.TB, name string, src recording.Source) folder {
	t.Helper()
	files, _, err := written(name, func(out Output) ([]recording.Warning, error) {
		return recording.Original(src).(*File).WriteCopy(t.Context(), out, src)
	})
	testenv.Check(t, err)
	return files
}

// ramps returns three different channels of whole numbers, from lowest up.
func ramps(samples int, lowest float64) [][]float64 {
	channels := make([][]float64, 3)
	for c := range channels {
		for n := range samples {
			channels[c] = append(channels[c], lowest+float64((7*n+100*c)%997))
		}
	}
	return channels
}

// rows returns the channels if vectorized, and otherwise the moments.
func rows(channels [][]float64, vectorized bool) [][]float64 {
	if vectorized {
		return channels
	}
	moments := make([][]float64, len(channels[0]))
	for n := range moments {
		for _, channel := range channels {
			moments[n] = append(moments[n], channel[n])
		}
	}
	return moments
}

func pack[T int16 | uint16 | int32 | uint32 | float32](channels [][]float64, vectorized, bigEndian bool) string {
	var values []T
	for _, v := range slices.Concat(rows(channels, vectorized)...) {
		values = append(values, T(v))
	}
	var order binary.ByteOrder = binary.LittleEndian
	if bigEndian {
		order = binary.BigEndian
	}
	return string(testenv.Must(binary.Append(nil, order, values)))
}

// table returns a line of text for each row, after a prefix.
func table(channels [][]float64, vectorized bool, prefix, separator string) string {
	var text strings.Builder
	for _, row := range rows(channels, vectorized) {
		words := strings.Fields(strings.Trim(fmt.Sprint(row), "[]"))
		text.WriteString(prefix + strings.Join(words, separator) + "\r\n")
	}
	return text.String()
}

// bumped is an overlay that adds 4 to the stored values in a span of the second channel.
func bumped(src recording.Source, span recording.Span) recording.Source {
	edit := func(v float64) float64 { return v + 4 }
	return sourcetest.Edited{Source: src, Channels: []int{1}, Span: span, Edit: edit}
}

func wantEqual[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func wantCodes(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("the warnings are %q, want %q", got, want)
	}
}

func wantPhysical(t *testing.T, src recording.Source, want [][]float64, tolerance float64) {
	t.Helper()
	for c, got := range sourcetest.Physical(src) {
		if d := sourcetest.Distance(got, want[c]); d > tolerance {
			t.Errorf("channel %d is off by %g", c, d)
		}
	}
}
