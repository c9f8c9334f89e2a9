package hdf5_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

func TestChunksAgreeWithH5py(t *testing.T) {
	folder := filepath.Dir(newPath(t))
	h5py(t, folder, `
import itertools
types = itertools.cycle("i2 f4 u2 f8 i4 u4 i8 u8 >i2".split())
chunks = itertools.cycle([(1, 300), (2, 77), (2, 1000), (1, 3), (2, 1000)])
limits = itertools.cycle([None, (2, None), (None, None), None])  # each has its own kind of index
filters = [
    dict(compression="gzip"), dict(compression="gzip", shuffle=True, fletcher32=True), dict(fletcher32=True),
    dict(compression="lzf"), dict(compression="lzf", shuffle=True), dict(shuffle=True), dict(),
]
for k, (libver, options) in enumerate(itertools.product(["earliest", "latest"], filters)):
    with h5py.File(f"{k}.h5", "w", libver=libver) as f:
        f.create_dataset("eeg", data=data, dtype=next(types), chunks=next(chunks), maxshape=next(limits), **options)
`)
	for _, path := range testenv.Must(filepath.Glob(filepath.Join(folder, "*.h5"))) {
		f := open(t, path, eeg)
		wantRamp(t, f)
		copyPath, err := writeCopy(t, f, altered(f, recording.Span{Start: 290, End: 310}))
		testenv.Check(t, err)
		testenv.Check(t, os.Rename(copyPath, path+".copy"))
	}

	h5py(t, folder, `
data[:, 290:310] += 1
for k in range(14):
    before, after = (h5py.File(name)["eeg"] for name in (f"{k}.h5", f"{k}.h5.copy"))
    assert (after[:] == data).all(), k
    last = tuple((size - 1) // length * length for size, length in zip(before.shape, before.chunks))
    if last[1] > 310 and before.compression == "gzip":
        assert before.id.read_direct_chunk(last) == after.id.read_direct_chunk(last), k
`)
}

func TestChunksMaySpanTrialsAndChannels(t *testing.T) {
	path := newPath(t)
	h5py(t, filepath.Dir(path), `
with h5py.File("a.h5", "w") as f:
    f.create_dataset("EEG/data", data=data.T.reshape(5, 200, 2), dtype="f4", chunks=(2, 70, 2), compression="gzip")
    for name, value in dict(srate=100, nbchan=2, pnts=200, trials=5).items():
        f["EEG/" + name] = [[float(value)]]
`)
	f := open(t, path, recording.Hints{})
	wantRamp(t, f)

	changed := altered(f, recording.Span{Start: 150, End: 830})
	copyPath, err := writeCopy(t, f, changed)
	testenv.Check(t, err)
	if !sourcetest.Same(sourcetest.Stored(open(t, copyPath, recording.Hints{})), sourcetest.Stored(changed)) {
		t.Error("the copy does not have the changed samples")
	}
}

func TestAValueBeyondADatasetsIntegersIsRefused(t *testing.T) {
	folder := filepath.Dir(newPath(t))
	h5py(t, folder, `
plain("packed.h5", np.full((2, 1000), 127, "i1"), compression="gzip")
plain("whole.h5", np.full((2, 1000), 127, "i1"))
`)
	for _, name := range []string{"packed.h5", "whole.h5"} {
		f := open(t, filepath.Join(folder, name), eeg)
		_, err := writeCopy(t, f, altered(f, recording.Span{End: 1}))
		testenv.WantError(t, err, "cannot hold the value 128")
	}
}

// wandering returns a recording of random walks in 16 bits.
func wandering(channels, samples int) recording.Source {
	random := rand.New(rand.NewPCG(1, 2))
	info := recording.Info{Format: "EDF"}
	rows := make([][]float64, channels)
	for c := range rows {
		channel := recording.Channel{Label: fmt.Sprint("E", c), Rate: 100, Calibration: smallIntegers}
		info.Channels = append(info.Channels, channel)
		value := 0.0
		for range samples {
			value = float64(int(0.99*value) + random.IntN(201) - 100)
			rows[c] = append(rows[c], value)
		}
	}
	return testenv.Must(recording.FromSamples(info, rows))
}

func TestOutputsDoNotDependOnTheCores(t *testing.T) {
	src := wandering(40, 50000)
	outputs := func(cores int) []byte {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		path := newPath(t)
		testenv.Check(t, hdf5.Write(t.Context(), path, src, nil))
		f := open(t, path, recording.Hints{})
		copyPath, err := writeCopy(t, f, altered(f, recording.Span{Start: 9000, End: 45000}))
		testenv.Check(t, err)
		return append(testenv.Must(os.ReadFile(path)), testenv.Must(os.ReadFile(copyPath))...)
	}
	if !bytes.Equal(outputs(1), outputs(7)) {
		t.Error("the files from 1 core and from 7 differ")
	}
}

func TestAFlippedBitNeverChangesASampleInSilence(t *testing.T) {
	const flips = 150
	src := wandering(2, 200)
	path := newPath(t)
	testenv.Check(t, hdf5.Write(t.Context(), path, src, nil))
	sound := testenv.Must(os.ReadFile(path))
	physical := func(src recording.Source) ([][]float64, error) {
		rows := [][]float64{make([]float64, 200), make([]float64, 200)}
		second := recording.Range{Channel: 1, Samples: rows[1]}
		return rows, recording.ReadPhysical(src, recording.Range{Samples: rows[0]}, second)
	}
	want := testenv.Must(physical(src))

	// Most of so small a file is padding, so the flips go to the index of the chunks and to bytes that are in use.
	const nodeHeaderBytes = 24
	index := bytes.LastIndex(sound, []byte("TREE")) + nodeHeaderBytes
	var places []int
	for k := range flips / 2 {
		places = append(places, index+k)
	}
	random := rand.New(rand.NewPCG(3, 4))
	for len(places) < flips {
		if at := random.IntN(len(sound)); sound[at] != 0 {
			places = append(places, at)
		}
	}

	folder := t.TempDir()
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, at := range places {
		damaged := bytes.Clone(sound)
		damaged[at] ^= 1 << (k % 8)
		path := filepath.Join(folder, fmt.Sprint(k))
		testenv.Check(t, os.WriteFile(path, damaged, 0o600))
		group.Go(func() error {
			if f, refusal := hdf5.Open(path, recording.Hints{}); refusal == nil {
				if got, refusal := physical(f); refusal == nil && !sourcetest.Same(got, want) {
					t.Errorf("a flip in byte %d changes the samples", at)
				}
				return f.Close()
			}
			return nil
		})
	}
	testenv.Check(t, group.Wait())
}
