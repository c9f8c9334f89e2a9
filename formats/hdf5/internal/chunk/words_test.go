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
		for _, elements := range []int{1, 7, 8, 15, 16, 61, 64} {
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

// The tests above reach only the assembly on a processor that can run it.
func TestThePortableLoopsAgreeWithThoseInUse(t *testing.T) {
	const elements = 4096
	data := noiseBytes(8 * elements)

	sum, weighted := sumBytes(data)
	if gotSum, gotWeighted := sumBytesPortable(data); gotSum != sum || gotWeighted != weighted {
		t.Errorf("the portable sums are %d and %d, want %d and %d", gotSum, gotWeighted, sum, weighted)
	}

	planes, joined := make([]byte, len(data)), make([]byte, len(data))
	splitOctetsPortable(planes, data, elements)
	if !bytes.Equal(planes, shuffle(make([]byte, len(data)), data, 8)) {
		t.Error("the portable loop shuffles otherwise")
	}
	joinOctetsPortable(joined, planes, elements)
	if !bytes.Equal(joined, data) {
		t.Error("the portable loop does not undo its shuffle")
	}
}
