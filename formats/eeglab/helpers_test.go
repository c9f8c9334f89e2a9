package eeglab_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/eegmend/eegmend/formats/eeglab"
	m "github.com/eegmend/eegmend/formats/eeglab/internal/mattest"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// The sets of the tests have this size, at 10 Hz.
const channels, samples = 2, 40

// fields is a set, or the variables of a file.
type fields []m.Field

func (f fields) with(name string, value m.Array) fields {
	return append(f.without(name), m.Field{Name: name, Value: value})
}

func (f fields) without(name string) fields {
	return slices.DeleteFunc(slices.Clone(f), func(field m.Field) bool { return field.Name == name })
}

// in returns the variables of a file in which the fields are a struct of some name.
func (f fields) in(name string) fields { return fields{}.with(name, m.Struct(f...)) }

// ramp returns the samples as they are stored. They count up from 0.
func ramp[T int16 | uint8 | float32 | float64]() []T {
	values := make([]T, channels*samples)
	for n := range values {
		values[n] = T(n)
	}
	return values
}

// rampByChannel returns what reading ramp gives.
func rampByChannel() [][]float64 {
	all := make([][]float64, channels)
	for n, value := range ramp[float64]() {
		all[n%channels] = append(all[n%channels], value)
	}
	return all
}

func array(class uint32, numbers any, shape ...int32) m.Array {
	return m.Array{Class: class, Shape: shape, Body: []any{numbers}}
}

// continuous returns a set with its samples inside, a tone at 1 s and a boundary before 3 s.
func continuous() fields {
	return fields{}.
		with("filename", m.Text("a.set")).
		with("nbchan", m.Number(channels)).
		with("pnts", m.Number(samples)).
		with("trials", m.Number(1)).
		with("srate", m.Number(10)).
		with("data", array(m.SingleClass, ramp[float32](), channels, samples)).
		with("chanlocs", m.Structs([]string{"labels", "type"},
			m.Text("Fp1"), m.Text("EEG"),
			m.Text("Œil "), m.Text("VEOG"))).
		with("event", m.Structs([]string{"type", "latency", "urevent"},
			m.Number(7), m.Number(11), m.Number(1),
			m.Text("boundary"), m.Number(30.5), m.Empty()))
}

// epoched returns a set of two epochs that start at -0.5 s, with an event at 0 s in each.
func epoched() fields {
	return continuous().
		with("pnts", m.Number(samples/2)).
		with("trials", m.Number(2)).
		with("xmin", m.Number(-0.5)).
		with("data", array(m.SingleClass, ramp[float32](), channels, samples/2, 2)).
		with("event", m.Structs([]string{"type", "latency", "urevent", "epoch"},
			m.Text("go"), m.Number(6), m.Number(4), m.Number(1),
			m.Text("stop"), m.Number(26), m.Number(9), m.Number(2))).
		with("epoch", m.Structs([]string{"event", "eventtype", "eventlatency", "eventurevent", "score"},
			m.Number(1), m.Text("go"), m.Number(0), m.Number(4), m.Number(70),
			m.Number(2), m.Text("stop"), m.Number(0), m.Number(9), m.Number(80)))
}

func floats(values []float32) []byte {
	return testenv.Must(binary.Append(nil, binary.LittleEndian, values))
}

// folder returns a new folder with some files.
func folder(t testing.TB, files map[string][]byte) string {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		testenv.Check(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	return dir
}

// save returns the path of a set with some content. Beside it lies a.fdt, which holds ramp.
func save(t testing.TB, content []byte) string {
	t.Helper()
	return filepath.Join(folder(t, map[string][]byte{"a.set": content, "a.fdt": floats(ramp[float32]())}), "a.set")
}

func plain(variables fields) []byte { return m.Encoding{}.File(variables...) }

// open opens a set until the test ends.
func open(t *testing.T, path string, hints recording.Hints) *eeglab.File {
	t.Helper()
	f, err := eeglab.Open(t.Context(), path, hints)
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

func openPlain(t *testing.T, variables fields) *eeglab.File {
	t.Helper()
	return open(t, save(t, plain(variables)), recording.Hints{})
}

// output returns the empty files for a copy called b.set.
func output(t *testing.T) eeglab.Output {
	t.Helper()
	out := eeglab.Output{Path: filepath.Join(t.TempDir(), "b.set")}
	out.Set = testenv.Must(os.Create(out.Path))
	out.FDT = testenv.Must(os.Create(eeglab.FDTPath(out.Path)))
	t.Cleanup(func() {
		testenv.Check(t, out.Set.Close())
		testenv.Check(t, out.FDT.Close())
	})
	return out
}

// saveMended returns the path of a copy of f with the changes of mended.
func saveMended(t *testing.T, f *eeglab.File) string {
	t.Helper()
	out := output(t)
	_, err := f.WriteCopy(t.Context(), out, mended(f, -1.25))
	testenv.Check(t, err)
	return out.Path
}

// mended gives samples 2 to 4 of the first channel one value, and annotates that.
func mended(src recording.Source, value float64) recording.Source {
	edit := func(float64) float64 { return value }
	edited := sourcetest.Edited{Source: src, Channels: []int{0}, Span: mendedSpan, Edit: edit}
	return sourcetest.Redescribed(edited, func(info *recording.Info) {
		info.History = append(info.History, recording.Step{Version: "1", Command: "correct", Settings: "20 µV"})
		info.Annotations = append(info.Annotations, recording.Annotation{
			Onset:    200 * time.Millisecond,
			Duration: 300 * time.Millisecond,
			Text:     "mended",
			Channels: info.Labels(),
		})
	})
}

var mendedSpan = recording.Span{Start: 2, End: 5}

// wantPrinted compares a value with how fmt prints it.
func wantPrinted(t *testing.T, what string, value any, want string) {
	t.Helper()
	if got := fmt.Sprint(value); got != want {
		t.Errorf("the %s are %s, want %s", what, got, want)
	}
}
