package edf

import (
	"bytes"
	"testing"
	"unicode/utf8"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
)

// Whatever opens must be readable, and whatever is repaired must conform.
func FuzzHeader(f *testing.F) {
	for _, seed := range []fixture{plainEDF(), continuousEDF(), plusBDF("+0.5||$", "+9||a@@Fp1|$")} {
		f.Add([]byte(seed.with(versionField, dateAsVersion)))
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
		mended := mustConform(t, out.Bytes())

		// Records of another duration may have needed padding.
		sameRecords := mended.header.recordDuration == file.header.recordDuration
		if sameRecords && !sourcetest.Same(before, sourcetest.Stored(mended)) {
			t.Fatal("repair changed the digital values")
		}
	})
}

// Whatever is read from a TAL must come back the same, and faultless, once written.
func FuzzTAL(f *testing.F) {
	for _, seed := range []string{"+0||$+1.5~2|blink|two|$", "+1||+1.14|text|$", "-.5~|R\xe9veil$$x"} {
		f.Add([]byte(talBytes(seed)))
	}
	f.Fuzz(func(t *testing.T, block []byte) {
		var parser talParser
		parser.parse(block)
		for _, fault := range parser.faults {
			if fault.start > fault.end || fault.end > len(block) {
				t.Fatalf("a fault lies at bytes %d to %d of %d", fault.start, fault.end, len(block))
			}
		}
		annotations := 0
		for _, list := range parser.tals {
			for _, text := range list.texts {
				wantTALComesBack(t, list, text)
				if text != "" {
					annotations++
				}
			}
		}
		if counted := countTexts(block); counted < annotations {
			t.Fatalf("%d annotations are counted, but %d are read", counted, annotations)
		}
	})
}

// wantTALComesBack writes one text of a TAL, and reads it again.
func wantTALComesBack(t *testing.T, list tal, text string) {
	if !utf8.ValidString(text) {
		t.Fatalf("the text %q is not UTF-8", text)
	}
	var parser talParser
	parser.parse(appendTAL(nil, list.onset, list.duration, text))
	if len(parser.faults) > 0 {
		t.Fatalf("%+v came back with the faults %v", list, parser.faults)
	}
	back := parser.tals[0]
	wantEqual(t, "the onset", back.onset, list.onset)
	wantEqual(t, "the duration", back.duration, list.duration)
	wantEqual(t, "the text", back.texts[0], text)
}
