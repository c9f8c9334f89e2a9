package hdf5_test

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/eegmend/eegmend/formats/eeglab"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// buildEpochsWithFDT returns the path of a set with two epochs of 3 samples at 10 Hz, which names old.fdt.
// The samples of its 2 channels are in a.fdt.
func buildEpochsWithFDT(t *testing.T) string {
	t.Helper()
	path := build(t, func(root h5.Node) {
		root.Put("data", chars("old.fdt")).SetAttr("MATLAB_class", h5.Text("char"))
		for field, value := range map[string]float64{"srate": 10, "nbchan": 2, "pnts": 3, "trials": 2, "xmin": -0.1} {
			root.Put(field, numbers(value))
		}
		putStructArray := func(name string, columns map[string][]h5.Value) {
			group := root.Group(name)
			for field, values := range columns {
				putCells(root, name+field, values...)
				group.Put(field, root.Child(name+field).Value())
			}
		}
		counted := []h5.Value{numbers(1), numbers(2)}
		putStructArray("event", map[string][]h5.Value{
			"type": {chars("go"), chars("stop")}, "latency": {numbers(2), numbers(5)}, "epoch": counted,
		})
		putStructArray("epoch", map[string][]h5.Value{"event": counted})
	})
	samples := testenv.Must(binary.Append(nil, binary.LittleEndian, []float32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11}))
	testenv.Check(t, os.WriteFile(eeglab.FDTPath(path), samples, 0o600))
	return path
}

// firstSampleMended sets the first sample of every channel to -1.
func firstSampleMended(src recording.Source) recording.Source {
	edit := func(float64) float64 { return -1 }
	return sourcetest.Edited{Source: src, Span: recording.Span{End: 1}, Edit: edit}
}

func TestASetOfVersion73ReadsItsFDT(t *testing.T) {
	path := buildEpochsWithFDT(t)
	f := open(t, path, recording.Hints{})
	sourcetest.Conform(t, f)
	wantPrinted(t, "samples", sourcetest.Stored(f), "[[0 2 4 6 8 10] [1 3 5 7 9 11]]")
	wantPrinted(t, "segments", f.Info().Segments, "[{0s 300ms} {300ms 300ms}]")
	wantPrinted(t, "warnings", sourcetest.Codes(f.Info().Warnings), "[fdt_renamed]")
	wantPrinted(t, "first paths", f.Paths()[:2], "["+path+" "+eeglab.FDTPath(path)+"]")

	_, err := writeCopy(t, f, f)
	testenv.WantError(t, err, "needs an .fdt file")

	testenv.Check(t, os.Truncate(eeglab.FDTPath(path), 44))
	_, err = hdf5.Open(path, recording.Hints{})
	testenv.WantError(t, err, "a.fdt has 44 bytes", "cut short")
}

func TestTheCopyOfASetOfVersion73NamesItsFilesAndKeepsItsEpochsInStep(t *testing.T) {
	f := open(t, buildEpochsWithFDT(t), recording.Hints{})
	src := sourcetest.Redescribed(firstSampleMended(f), func(info *recording.Info) {
		added := recording.Annotation{Duration: 100 * time.Millisecond, Text: "mended", Channels: []string{"ch2"}}
		info.Annotations = append(info.Annotations, added)
	})
	out := eeglab.Output{Path: filepath.Join(t.TempDir(), "b.set")}
	out.Set = testenv.Must(os.Create(out.Path))
	out.FDT = testenv.Must(os.Create(eeglab.FDTPath(out.Path)))
	_, err := f.WriteCopyAs(t.Context(), out, src)
	testenv.Check(t, err)
	testenv.Check(t, out.Set.Close())
	testenv.Check(t, out.FDT.Close())

	copied := open(t, out.Path, recording.Hints{})
	wantPrinted(t, "samples", sourcetest.Stored(copied), "[[-1 2 4 6 8 10] [-1 3 5 7 9 11]]")
	const annotations = "[{0s 100ms mended [ch2]} {100ms 0s go []} {400ms 0s stop []}]"
	wantPrinted(t, "annotations", copied.Info().Annotations, annotations)

	const script = `
import sys, h5py
file = h5py.File(sys.argv[1])
def content(node):
    values = node[()].ravel().tolist()
    if node.dtype == h5py.ref_dtype:
        return [content(file[reference]) for reference in values]
    return "".join(map(chr, values)) if node.dtype == "u2" else values
for name in "filename data datfile event/epoch epoch/event epoch/eventtype epoch/eventlatency".split():
    print(content(file[name]))`
	const want = `b.set
b.fdt
b.fdt
[[1.0], [1.0], [2.0]]
[[1.0, 2.0], [3.0]]
[['mended', 'go'], ['stop']]
[[[-100.0], [0.0]], [[0.0]]]
`
	if got := testenv.Run(t, testenv.Python(t, "h5py"), "-c", script, out.Path); got != want {
		t.Errorf("Python printed\n%swant\n%s", got, want)
	}
}
