package hdf5_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// h5py runs Python statements in a folder. They have data, which is ramp(2, 1000), and
// virtual(path, source), which makes a file whose dataset eeg is that of another.
func h5py(t *testing.T, folder, statements string) string {
	t.Helper()
	const preamble = `
import os, sys, h5py, numpy as np
os.chdir(sys.argv[1])
data = np.arange(2000.0).reshape(2, 1000)
def plain(path, data=data, **options):
    with h5py.File(path, "w") as f:
        f.create_dataset("eeg", data=data, **options)
def virtual(path, source):
    layout = h5py.VirtualLayout(data.shape, data.dtype)
    layout[:] = h5py.VirtualSource(source, "eeg", data.shape)[:, :1000]
    with h5py.File(path, "w") as f:
        f.create_virtual_dataset("eeg", layout)
`
	return testenv.Run(t, testenv.Python(t, "h5py"), "-c", preamble+statements, folder)
}

// eeg chooses the dataset that the files from h5py have.
var eeg = recording.Hints{Dataset: "eeg", Rate: 100, Layout: recording.ChannelsFirst}

func wantRamp(t *testing.T, f *hdf5.File) {
	t.Helper()
	if !slices.Equal(slices.Concat(sourcetest.Stored(f)...), ramp(2, 1000).Numbers) {
		t.Errorf("%s does not have the samples that were written", f.Paths()[0])
	}
}

// readError returns the first error in opening a file and reading its first sample.
func readError(t *testing.T, path string) error {
	t.Helper()
	f, err := hdf5.Open(path, eeg)
	if err != nil {
		return err
	}
	return errors.Join(f.Read(recording.Range{Samples: make([]float64, 1)}), f.Close())
}

// altered is a recording in which 1 is added to one span of every channel.
func altered(src recording.Source, span recording.Span) recording.Source {
	edit := func(v float64) float64 { return v + 1 }
	return sourcetest.Edited{Source: src, Span: span, Edit: edit}
}

func TestPathsListsEveryFileThatIsRead(t *testing.T) {
	folder := filepath.Dir(newPath(t))
	h5py(t, folder, `
os.mkdir("sub")
plain("source.h5")
plain("sub/elsewhere.h5")
virtual("virtual.h5", "source.h5")
virtual("nested.h5", "virtual.h5")
virtual("moved.h5", os.path.abspath("gone/source.h5"))
virtual("prefixed.h5", "elsewhere.h5")
plain("external.h5", external=[(os.path.abspath("a.raw"), 0, 8000), (os.path.abspath("b.raw"), 8, 9000)])
with h5py.File("between.h5", "w") as f:
    f["on"] = h5py.ExternalLink("source.h5", "eeg")
with h5py.File("linked.h5", "w") as f:
    f["out"] = h5py.ExternalLink("between.h5", "on")
    f["eeg"] = h5py.SoftLink("/out")
`)
	t.Setenv("HDF5_VDS_PREFIX", filepath.Join(folder, "sub"))
	for _, want := range []string{
		"source.h5",
		"virtual.h5 source.h5",
		"nested.h5 virtual.h5 source.h5",
		"moved.h5 source.h5",
		"prefixed.h5 sub/elsewhere.h5",
		"external.h5 a.raw b.raw",
		"linked.h5 between.h5 source.h5",
	} {
		f := open(t, filepath.Join(folder, strings.Fields(want)[0]), eeg)
		var names []string
		for _, path := range f.Paths() {
			names = append(names, filepath.ToSlash(testenv.Must(filepath.Rel(folder, path))))
		}
		wantPrinted(t, "paths", names, "["+want+"]")
		wantRamp(t, f)
	}
}

func TestSamplesThatAreNotThereAreRefused(t *testing.T) {
	folder := filepath.Dir(newPath(t))
	h5py(t, folder, `
virtual("orphan.h5", "gone.h5")
h5py.File("empty.h5", "w").close()
virtual("emptied.h5", "empty.h5")
plain("small.h5", data[:, :900])
virtual("shrunk.h5", "small.h5")
virtual("circle.h5", ".")
plain("cut.h5", external=[(os.path.abspath("cut.raw"), 0, data.nbytes)])
os.truncate("cut.raw", 9000)
plain("lost.h5", external=[(os.path.abspath("lost.raw"), 0, data.nbytes)])
os.remove("lost.raw")
with h5py.File("hollow.h5", "w") as f:
    f.create_dataset("eeg", (2, 1 << 34), "f8", chunks=(2, 1000))[:, :1000] = data
with h5py.File("plugin.h5", "w") as f:
    eeg = f.create_dataset("eeg", data.shape, "f8", chunks=data.shape, compression=32015, allow_unknown_filter=True)
    eeg.id.write_direct_chunk((0, 0), b"packed")
`)
	t.Setenv("HDF5_PLUGIN_PATH", t.TempDir())
	for name, want := range map[string][]string{
		"orphan.h5":  {`"gone.h5", which is missing`},
		"emptied.h5": {`"eeg" of the file "empty.h5", which is missing`},
		"shrunk.h5":  {`"small.h5", which has too few`},
		"circle.h5":  {"made of itself"},
		"cut.h5":     {`cut.raw", which is cut short`},
		"lost.h5":    {`lost.raw", which is missing`},
		"hollow.h5":  {"less than 1% of that is stored"},
		"plugin.h5":  {"Zstandard", "32015", "HDF5_PLUGIN_PATH"},
	} {
		t.Run(name, func(t *testing.T) {
			testenv.WantError(t, readError(t, filepath.Join(folder, name)), append(want, name)...)
		})
	}
}

func TestSamplesThatWereNeverWrittenEarnAWarning(t *testing.T) {
	path := newPath(t)
	h5py(t, filepath.Dir(path), `
with h5py.File("a.h5", "w") as f:
    f.create_dataset("eeg", (2, 4000), "f8", chunks=(2, 500), compression="gzip", fillvalue=7)[:, :1000] = data
`)
	f := open(t, path, eeg)
	isReport := func(w recording.Warning) bool {
		return w.Code == "samples_unwritten" && strings.Contains(w.Message, "75%")
	}
	if warnings := f.Info().Warnings; !slices.ContainsFunc(warnings, isReport) {
		t.Errorf("the warnings are %v, want one about 75%% of the samples", warnings)
	}
	wantPrinted(t, "samples around the end", sourcetest.Stored(f)[0][998:1002], "[998 999 7 7]")
}

func TestLZFNeedsNoRightGuessAtTheSize(t *testing.T) {
	path := newPath(t)
	h5py(t, filepath.Dir(path), `
import struct
with h5py.File("a.h5", "w") as f:
    f.create_dataset("eeg", data=data, chunks=data.shape, compression="lzf")
    labels = np.array(["Fp1", "Fp2"], h5py.string_dtype())
    f.create_dataset("labels", data=labels, chunks=(500,), maxshape=(None,), compression="lzf")
content = open("a.h5", "rb").read()
settings = struct.pack("<II", 0x105, data.nbytes)
assert settings in content
open("a.h5", "wb").write(content.replace(settings, struct.pack("<II", 0x105, 10)))
`)
	f := open(t, path, eeg)
	wantRamp(t, f)
	if got := f.Info().Channels[1].Label; got != "Fp2" {
		t.Errorf("the second label is %q, want Fp2", got)
	}
}

func TestACopyKeepsBitsThatAFloat64CannotHold(t *testing.T) {
	folder := filepath.Dir(newPath(t))
	h5py(t, folder, `
plain("long.h5", data.astype(np.longdouble) / 3)
signalling = data.astype("f4")
signalling.view("u4")[:, 5] = 0x7fa00001
plain("nan.h5", signalling, compression="gzip")
`)
	for _, name := range []string{"long.h5", "nan.h5"} {
		f := open(t, filepath.Join(folder, name), eeg)
		path, err := writeCopy(t, f, altered(f, recording.Span{Start: 10, End: 12}))
		testenv.Check(t, err)
		testenv.Check(t, os.Rename(path, filepath.Join(folder, "copy_"+name)))
	}

	got := h5py(t, folder, `
long, copy = (h5py.File(name)["eeg"][:] for name in ("long.h5", "copy_long.h5"))
print(*np.flatnonzero(long != copy))
nan, copy = (h5py.File(name)["eeg"][:].view("u4") for name in ("nan.h5", "copy_nan.h5"))
print(*np.flatnonzero(nan != copy))
`)
	if want := strings.Repeat("10 11 1010 1011\n", 2); got != want {
		t.Errorf("the samples that changed are\n%swant\n%s", got, want)
	}
}

func TestAFailedReadOfAColumnGivesTheReason(t *testing.T) {
	path := newPath(t)
	h5py(t, filepath.Dir(path), `
with h5py.File("a.h5", "w") as f:
    stream = f.create_group("Data/Recording_0/AnalogStream/Stream_0")
    stream["ChannelData"] = data.astype("i4")
    table = stream.create_dataset("InfoChannel", (2,), [("RowIndex", "i4"), ("Label", "S4")], fletcher32=True)
    table.id.write_direct_chunk((0,), b"sixteen bytes...sum?")
`)
	_, err := hdf5.Open(path, recording.Hints{})
	testenv.WantError(t, err, "InfoChannel", "checksum")
}

func TestACopyOfAVanishedFileSaysOnlyThat(t *testing.T) {
	path, _ := writeMixed(t, nil)
	f := open(t, path, recording.Hints{})
	if os.Remove(path) != nil {
		t.Skip("an open file cannot be removed here")
	}
	_, err := writeCopy(t, f, f)
	if !errors.Is(err, os.ErrNotExist) || errors.Is(err, os.ErrInvalid) {
		t.Errorf("the error is %q, want only that the file does not exist", err)
	}
}

func TestAnOpenFileIsNotWrittenOver(t *testing.T) {
	path, _ := writeMixed(t, nil)
	before := testenv.Must(os.ReadFile(path))
	testenv.WantError(t, hdf5.Write(t.Context(), path, open(t, path, recording.Hints{}), nil), "has the file open")
	if !bytes.Equal(testenv.Must(os.ReadFile(path)), before) {
		t.Error("the file has changed")
	}
}

func TestCancelledWorkReturnsTheContextsError(t *testing.T) {
	path, src := writeMixed(t, nil)
	ctx, cancel := context.WithCancel(t.Context())
	f := testenv.Must(hdf5.OpenContext(ctx, path, recording.Hints{}))

	writeErr := hdf5.Write(ctx, newPath(t), src, func(float64) { cancel() })
	readErr := f.Read(recording.Range{Samples: make([]float64, 1)})
	_, openErr := hdf5.OpenContext(ctx, path, recording.Hints{})
	for what, err := range map[string]error{"writing": writeErr, "reading": readErr, "opening": openErr} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("%s gives %v, want the context's error", what, err)
		}
	}
	testenv.Check(t, f.Close())
}
