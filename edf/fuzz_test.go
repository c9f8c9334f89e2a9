package edf

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
)

// Whatever opens must be readable, and whatever is repaired must conform.
func FuzzHeader(f *testing.F) {
	for _, seed := range []fixture{plainFile(), continuousFile(), build(3, 2, []string{"+0.5||$", "+9||a@@Fp1|$"})} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := fixture(data).tryOpen()
		if err != nil {
			return
		}
		before := sourcetest.Stored(file)
		var out bytes.Buffer
		if _, _, err := Repair(t.Context(), &out, file); err != nil {
			return
		}
		mended := mustPass(t, out.Bytes())
		if mended.duration == file.duration && !sourcetest.Same(before, sourcetest.Stored(mended)) {
			t.Fatal("repair changed the digital values")
		}
	})
}

// Whatever is read from a TAL must come back the same, and faultless, once written.
func FuzzTAL(f *testing.F) {
	for _, seed := range []string{"+0||$+1.5~2|blink|two|$", "+1||+1.14|text|$", "-.5~|R\xe9veil$$x"} {
		f.Add([]byte(strings.NewReplacer("|", "\x14", "~", "\x15", "$", "\x00").Replace(seed)))
	}
	f.Fuzz(func(t *testing.T, block []byte) {
		var first, second talParser
		first.parse(block)
		for _, fault := range first.faults {
			if fault.start > fault.end || fault.end > len(block) {
				t.Fatalf("a fault at bytes %d to %d", fault.start, fault.end)
			}
		}
		for _, list := range first.tals {
			for _, text := range list.texts {
				second.parse(appendTAL(nil, list.onset, list.duration, text))
				if back := second.tals[0]; len(second.faults) > 0 || !utf8.ValidString(text) || back.onset != list.onset || back.duration != list.duration || back.texts[0] != text {
					t.Fatalf("%+v came back as %+v with %v", list, back, second.faults)
				}
			}
		}
	})
}
