package mat_test

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/eegmend/eegmend/formats/eeglab/internal/mat"
	m "github.com/eegmend/eegmend/formats/eeglab/internal/mattest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func open(t *testing.T, content []byte) *mat.File {
	t.Helper()
	f, err := mat.Open(bytes.NewReader(content), int64(len(content)))
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, f.Close()) })
	return f
}

func TestTextsAsProgramsSaveThem(t *testing.T) {
	chars := func(codes any, shape ...int32) m.Array {
		return m.Array{Class: m.CharClass, Shape: shape, Body: []any{codes}}
	}
	for want, value := range map[string]m.Array{
		"a😀":   m.Text("a😀"),
		"µV":   chars([]uint8{0xb5, 'V'}, 1, 2),
		"ab c": chars([]uint16{'a', 'c', 'b', ' '}, 2, 2),
		"-99":  {Class: m.DoubleClass, Shape: []int32{1, 1}, Body: []any{[]int8{-99}}},
		"":     m.Empty(),
	} {
		for _, encoding := range m.Encodings {
			f := open(t, encoding.File(m.Field{Name: "x", Value: value}))
			if got := testenv.Must(f.Load(t.Context(), "x")).Text(); got != want {
				t.Errorf("with %+v the text is %q, want %q", encoding, got, want)
			}
		}
	}
}

func TestSciPyReadsOurTextsInEveryEncoding(t *testing.T) {
	const script = `
import sys, scipy.io
for path in sys.argv[1:]:
    print(ascii(scipy.io.loadmat(path, simplify_cells=True)["texts"].tolist()))`
	args, want := []string{"-c", script}, ""
	for _, encoding := range m.Encodings {
		f := open(t, encoding.File(m.Field{Name: "x", Value: m.Number(1)}))
		texts := f.NewCell([]mat.Value{f.NewText("plain"), f.NewText("µ"), f.NewText("😀"), f.NewNumbers(0.5)})
		dst := testenv.Must(os.Create(filepath.Join(t.TempDir(), "a.mat")))
		testenv.Check(t, f.WriteCopy(t.Context(), dst, map[string]mat.Value{"texts": texts}))
		testenv.Check(t, dst.Close())
		args = append(args, dst.Name())
		want += `['plain', '\xb5', '\U0001f600', 0.5]` + "\n"
	}
	if got := testenv.Run(t, testenv.Python(t, "scipy"), args...); got != want {
		t.Errorf("Python printed\n%swant\n%s", got, want)
	}
}

// FuzzValues asks every value of a file for every kind of content.
func FuzzValues(f *testing.F) {
	events := m.Structs([]string{"type", "latency"}, m.Text("go"), m.Number(1), m.Empty(), m.Number(2))
	for _, encoding := range m.Encodings {
		f.Add(encoding.File(m.Field{Name: "EEG", Value: m.Struct(m.Field{Name: "event", Value: events})}))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		file, err := mat.Open(bytes.NewReader(content), int64(len(content)))
		if err != nil {
			return
		}
		for _, v := range file.Variables {
			value, _ := file.Load(t.Context(), v.Name) // which is empty on an error
			visit(t, value)
		}
		testenv.Check(t, file.Close())
	})
}

func visit(t *testing.T, v mat.Value) {
	v.Text()
	v.Number()
	if numbers, ok := v.Numbers(); ok && numbers.Data.Size() < int64(numbers.Shape[0]) {
		t.Errorf("an array of shape %v has only %d bytes", numbers.Shape, numbers.Data.Size())
	}
	for _, field := range v.Fields() {
		for _, child := range field.Values {
			visit(t, child)
		}
	}
}
