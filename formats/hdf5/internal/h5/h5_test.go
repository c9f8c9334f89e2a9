package h5

import (
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// create returns an empty file. The test may close it, and need not.
func create(t *testing.T) *File {
	t.Helper()
	testenv.SkipWithoutHDF5(t, Load())
	f, err := Create(filepath.Join(t.TempDir(), "a.h5"))
	testenv.Check(t, err)
	t.Cleanup(func() { _ = f.Close() }) // some tests leave an error in it
	return f
}

func TestValuesComeBackFromAttributesAndDatasets(t *testing.T) {
	tests := []struct {
		name          string
		written, want Value
	}{
		{name: "number", written: Number(-2, Int16), want: Value{Numbers: []float64{-2}}},
		{name: "text", written: Text("µV"), want: Value{Strings: []string{"µV"}}},
		{
			name:    "matrix",
			written: Value{Numbers: []float64{1, 2.5, 3, 4}, Shape: []int{2, 2}},
			want:    Value{Numbers: []float64{1, 2.5, 3, 4}, Shape: []int{2, 2}},
		},
		{
			name:    "texts with a zero byte",
			written: Value{Strings: []string{"a\x00b", ""}},
			want:    Value{Strings: []string{"a b", ""}, Shape: []int{2}},
		},
		{
			name:    "padded text",
			written: Value{Strings: []string{"Cz  "}, Fixed: true},
			want:    Value{Strings: []string{"Cz"}, Shape: []int{1}},
		},
		{name: "no numbers", written: Value{}, want: Value{Shape: []int{0}}},
		{name: "no texts", written: Value{Strings: []string{}}, want: Value{Shape: []int{0}}},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f := create(t)
			f.Root.SetAttr("x", Text("to be replaced"))
			f.Root.SetAttr("x", test.written)
			f.Root.Put("x", test.written)

			if diff := cmp.Diff(test.want, f.Root.Attr("x")); diff != "" {
				t.Errorf("the attribute differs (-want +got):\n%s", diff)
			}
			if diff := cmp.Diff(test.want, f.At("/x").Value()); diff != "" {
				t.Errorf("the dataset differs (-want +got):\n%s", diff)
			}
			testenv.Check(t, f.Close())
		})
	}
}

func TestWhatIsMissingIsEmptyAndNoError(t *testing.T) {
	f := create(t)
	missing := f.At("/no/such/node")

	if missing.Exists() {
		t.Error("a missing node exists")
	}
	if got := missing.Children(); got != nil {
		t.Errorf("a missing node has the children %q", got)
	}
	if got := missing.Child("x").Value(); got.Len() != 0 {
		t.Errorf("a missing node's child has the value %#v", got)
	}
	if got := f.Root.Attr("absent"); got.Len() != 0 {
		t.Errorf("a missing attribute has the value %#v", got)
	}
	testenv.Check(t, f.Close())
}

func TestChildrenAreListedInOrderUntilDeleted(t *testing.T) {
	f := create(t)
	for _, name := range []string{"c", "a", "b"} {
		f.Root.Group(name)
	}
	f.Root.Delete("b")

	want := []string{"a", "c"}
	if got := f.Root.Children(); !slices.Equal(got, want) {
		t.Errorf("the children are %q, want %q", got, want)
	}
	if !f.Root.Has("a", "c") {
		t.Error("Has(a, c) is false, want true")
	}
	if f.Root.Has("a", "b") {
		t.Error("Has(a, b) is true, want false")
	}
}

func TestAReferenceLeadsToItsNode(t *testing.T) {
	f := create(t)
	target := f.Root.Group("g").Put("x", Text("found"))
	f.Root.SetAttr("link", Value{References: []uint64{target.Reference()}})

	if got := f.Root.Follow(f.Root.Attr("link").References[0]).Value().String(); got != "found" {
		t.Errorf("the reference leads to %q, want found", got)
	}
}

func TestTheFirstErrorIsKeptForClose(t *testing.T) {
	f := create(t)
	f.Root.Delete("first")
	f.Root.Delete("second")
	testenv.WantError(t, f.Err(), "deleting first: ")
	testenv.WantError(t, f.Close(), "deleting first: ")
}

func TestAHugeValueIsRefused(t *testing.T) {
	f := create(t)
	huge := f.Root.Array("huge", Int16, []int{1 << 30}, []int{1024})
	if got := huge.Value().Len(); got != 0 {
		t.Errorf("%d elements were read, want none", got)
	}
	testenv.WantError(t, f.Err(), "at most 128 MB")
}

func TestABoxIsWrittenInItsPlace(t *testing.T) {
	f := create(t)
	dataset := f.Root.Group("g").Array("x", Int16, []int{2, 3}, []int{1, 2})
	testenv.Check(t, dataset.WriteBox(Box{Start: []int{0, 1}, Size: []int{2, 2}}, []float64{1, 2, 3, -4}))

	dataset = dataset.WithCache(1 << 20)
	got := make([]float64, 6)
	testenv.Check(t, dataset.ReadBox(Box{Start: []int{0, 0}, Size: []int{2, 3}}, got))
	if want := []float64{0, 1, 2, 0, 3, -4}; !slices.Equal(got, want) {
		t.Errorf("the dataset holds %v, want %v", got, want)
	}
	if diff := cmp.Diff(Storage{Chunk: []int{1, 2}}, dataset.Storage()); diff != "" {
		t.Errorf("the storage differs (-want +got):\n%s", diff)
	}
}

func TestABoxMustFitItsDatasetAndItsBuffer(t *testing.T) {
	f := create(t)
	dataset := f.Root.Group("g").Array("x", Float64, []int{4}, []int{2})
	read := func(start, size, room int) error {
		return dataset.ReadBox(Box{Start: []int{start}, Size: []int{size}}, make([]float64, room))
	}

	testenv.WantError(t, read(0, 4, 3), "does not fit")
	testenv.WantError(t, read(3, 2, 2), "reading /g/x: ")
	testenv.Check(t, f.Close())
	testenv.WantError(t, read(0, 4, 4), "a closed file")
}
