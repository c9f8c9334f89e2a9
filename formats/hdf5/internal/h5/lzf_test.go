package h5

import (
	"bytes"
	"testing"
)

func TestLZFRepeatsMayOverlapThemselves(t *testing.T) {
	dst := make([]byte, 14)
	if n := decodeLZF(dst, []byte{1, 'a', 'b', 7 << 5, 3, 1}); string(dst[:n]) != "ababababababab" {
		t.Errorf("%q", dst[:n])
	}
}

// More room must never change what a stream decodes to.
func FuzzLZF(f *testing.F) {
	f.Add([]byte{1, 'a', 'b', 7 << 5, 3, 1})
	f.Fuzz(func(t *testing.T, src []byte) {
		small, large := make([]byte, 64), make([]byte, 4096)
		if n := decodeLZF(small, src); n > 0 && !bytes.Equal(small[:n], large[:decodeLZF(large, src)]) {
			t.Fatal("the results differ")
		}
	})
}
