package chunk

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// pipelines are the orders of filters that h5py, netCDF and MATLAB use.
var pipelines = [][]h5.Filter{
	{h5.Shuffle, h5.Deflate},
	{h5.Shuffle, h5.Deflate, h5.Fletcher32},
	{h5.Fletcher32, h5.Shuffle, h5.Deflate},
	{h5.Deflate},
	{h5.Fletcher32},
	{h5.Shuffle, h5.LZF},
}

func noise(length int) []byte {
	data := make([]byte, length)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // it never fails
	return data
}

func packCopy(c codec, data []byte, skipped uint32) []byte {
	return bytes.Clone(testenv.Must(c.pack(new(workspace), data, skipped)))
}

func TestNoiseComesBackAndFitsItsBound(t *testing.T) {
	for _, filters := range pipelines {
		for _, elementBytes := range []int{1, 2, 4, 8} {
			for skipped := range uint32(3) {
				data := noise(4099 * elementBytes)
				c := codec{filters: filters, elementBytes: elementBytes, chunkBytes: len(data)}
				stored := packCopy(c, data, skipped)
				if len(stored) > c.mostPacked() {
					t.Errorf("%v packs to %d bytes, want at most %d", c, len(stored), c.mostPacked())
				}
				if back, err := c.unpack(new(workspace), stored, skipped); !bytes.Equal(back, data) {
					t.Errorf("%v, skipping %b, does not give the chunk back (%v)", c, skipped, err)
				}
			}
		}
	}
}

func TestAChunkOfAnotherSizeIsRefused(t *testing.T) {
	for _, filters := range pipelines {
		c := codec{filters: filters, elementBytes: 2, chunkBytes: 100}
		for _, length := range []int{98, 102, 100000} {
			other := codec{filters: filters, elementBytes: 2, chunkBytes: length}
			if _, err := c.unpack(new(workspace), packCopy(other, make([]byte, length), 0), 0); err == nil {
				t.Errorf("%v takes a chunk of %d bytes", c, length)
			}
		}
	}
}

// Whatever is stored either is refused or gives a whole chunk, which survives being packed again.
func FuzzUnpack(f *testing.F) {
	const chunkBytes = 72
	for k, filters := range pipelines {
		c := codec{filters: filters, elementBytes: 2, chunkBytes: chunkBytes}
		f.Add(packCopy(c, noise(chunkBytes), 0), uint8(k), uint8(1), uint32(0))
	}
	w := new(workspace)
	f.Fuzz(func(t *testing.T, stored []byte, pipeline, width uint8, skipped uint32) {
		filters := pipelines[int(pipeline)%len(pipelines)]
		c := codec{filters: filters, elementBytes: 1 << (width % 4), chunkBytes: chunkBytes}
		chunk, err := c.unpack(w, stored, skipped)
		if err != nil {
			return
		}
		again, err := c.unpack(w, bytes.Clone(testenv.Must(c.pack(w, chunk, skipped))), skipped)
		if len(chunk) != chunkBytes || !bytes.Equal(again, chunk) {
			t.Fatalf("the chunk %x comes back as %x (%v)", chunk, again, err)
		}
	})
}
