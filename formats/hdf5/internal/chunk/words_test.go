package chunk

import (
	"bytes"
	standard "hash/adler32"
	"math/rand/v2"
	"testing"
)

// noiseBytes returns seeded bytes.
func noiseBytes(length int) []byte {
	random := rand.New(rand.NewPCG(1, uint64(length)))
	data := make([]byte, length)
	for n := range data {
		data[n] = byte(random.Uint32())
	}
	return data
}

func TestAdler32IsThatOfTheStandardLibrary(t *testing.T) {
	for _, length := range []int{0, 1, 7, 8, 9, 5553, 1<<16 + 3, 1 << 20} {
		for _, data := range [][]byte{noiseBytes(length), bytes.Repeat([]byte{0xff}, length)} {
			if got, want := adler32(data), standard.Checksum(data); got != want {
				t.Errorf("the sum of %d bytes is %08x, want %08x", length, got, want)
			}
		}
	}
}

func TestShufflingDealsEachByteToItsPlane(t *testing.T) {
	for _, elementBytes := range []int{2, 4, 8} {
		for _, elements := range []int{1, 7, 8, 61, 64} {
			data := noiseBytes(elements * elementBytes)
			want := make([]byte, len(data))
			for n, b := range data {
				want[n%elementBytes*elements+n/elementBytes] = b
			}
			if got := shuffle(make([]byte, len(data)), data, elementBytes); !bytes.Equal(got, want) {
				t.Errorf("%d elements of %d bytes are shuffled to %x, want %x", elements, elementBytes, got, want)
			}
			if got := unshuffle(make([]byte, len(data)), want, elementBytes); !bytes.Equal(got, data) {
				t.Errorf("%d elements of %d bytes come back as %x, want %x", elements, elementBytes, got, data)
			}
		}
	}
}
