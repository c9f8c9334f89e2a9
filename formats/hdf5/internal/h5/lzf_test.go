package h5

import (
	"bytes"
	"testing"
)

// overlappingRepeat is the bytes "ab", and then 12 bytes repeated from 2 back.
var overlappingRepeat = []byte{1, 'a', 'b', 7 << 5, 3, 1}

func TestDecodeLZF(t *testing.T) {
	tests := []struct {
		name string
		src  []byte
		room int
		// want is empty if the stream is refused.
		want string
	}{
		{name: "a repeat that overlaps itself", src: overlappingRepeat, room: 14, want: "ababababababab"},
		{name: "a short repeat", src: []byte{2, 'a', 'b', 'c', 1 << 5, 2}, room: 6, want: "abcabc"},
		{name: "too little room", src: overlappingRepeat, room: 13},
		{name: "a cut literal", src: []byte{2, 'a', 'b'}, room: 9},
		{name: "a cut repeat", src: overlappingRepeat[:5], room: 14},
		{name: "a repeat from before the start", src: []byte{0, 'a', 1 << 5, 1}, room: 9},
	}
	for _, test := range tests {
		if got := string(DecodeLZF(nil, test.src, test.room)); got != test.want {
			t.Errorf("%s: got %q, want %q", test.name, got, test.want)
		}
	}
}

// More room must never change what a stream decodes to.
func FuzzLZF(f *testing.F) {
	f.Add(overlappingRepeat)
	f.Fuzz(func(t *testing.T, src []byte) {
		tight := DecodeLZF(nil, src, 64)
		if len(tight) == 0 {
			return
		}
		if roomy := DecodeLZF(make([]byte, 9), src, 4096); !bytes.Equal(roomy, tight) {
			t.Fatalf("with more room it decodes to %q, want %q", roomy, tight)
		}
	})
}
