package edf

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// fixture is a file built without the package's writer: Fp1 with 4 and Resp
// with 2 samples a record, counting upwards, and maybe an annotation signal.
type fixture []byte

const fixtureTALBytes = 96

// plusFile has a record for each block of TALs, in which | stands for 0x14, ~ for 0x15 and $ for NUL.
func plusFile(blocks ...string) fixture { return build(2, len(blocks), blocks) }
func plainFile() fixture                { return build(2, 3, nil) }
func continuousFile() fixture           { return plusFile("+0||$", "+1||$+1.5~0.25|blink|$", "+2||$") }

func build(sampleBytes, records int, blocks []string) fixture {
	limit := 1 << (8*sampleBytes - 1)
	name := map[int]string{2: "EDF", 3: "BDF"}[sampleBytes]
	signals := [][10]string{
		{"Fp1", "AgCl", "uV", "-100", "100", "-1000", "1000", "HP:0.1Hz", "4", ""},
		{"Resp", "", "mV", "0", "10", "0", "100", "", "2", ""},
	}
	marker := ""
	if blocks != nil {
		marker = name + "+C"
		signals = append(signals, [10]string{name + " Annotations", "", "", "-1", "1", fmt.Sprint(-limit), fmt.Sprint(limit - 1), "", fmt.Sprint(fixtureTALBytes / sampleBytes), ""})
	}
	file := fmt.Appendf(nil, "%-8s%-80s%-80s%s%-8d%-44s%-8d%-8s%-4d", map[int]string{2: "0", 3: "\xffBIOSEMI"}[sampleBytes],
		"P-17 F 02-MAY-1951 Surname", "Startdate 04-MAR-2021 A-9 Tech Amp", "04.03.2105.06.07", 256*(len(signals)+1), marker, records, "1", len(signals))
	for k, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range signals {
			file = fmt.Appendf(file, "%-*s", width, s[k])
		}
	}
	for r := range records {
		for _, v := range []int{4*r - 5, 4*r - 4, 4*r - 3, 4*r - 2, 2 * r, 2*r + 1} {
			file = append(file, []byte{byte(v), byte(v >> 8), byte(v >> 16)}[:sampleBytes]...)
		}
		if blocks != nil {
			block := strings.NewReplacer("|", "\x14", "~", "\x15", "$", "\x00").Replace(blocks[r])
			file = append(append(file, block...), make([]byte, fixtureTALBytes-len(block))...)
		}
	}
	return file
}

func (f fixture) header() rawHeader {
	return rawHeader(f[:blockBytes*(1+int(f[signalCountField.offset]-'0'))])
}

// with returns a copy in which a field has another text.
func (f fixture) with(at field, signal int, text string) fixture {
	f = slices.Clone(f)
	f.header().set(at, signal, text+strings.Repeat(" ", at.width))
	return f
}

func (f fixture) tryOpen() (*File, error) { return NewFile(bytes.NewReader(f), int64(len(f))) }
func (f fixture) open() *File             { return testenv.Must(f.tryOpen()) }

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// mustPass fails the test if Check finds an error in the file.
func mustPass(t failer, written fixture) *File {
	t.Helper()
	f, err := written.tryOpen()
	if err != nil {
		t.Fatalf("what was written does not open: %v", err)
	}
	for _, finding := range testenv.Must(f.Check(context.Background())) {
		if finding.Severity == Error {
			t.Fatalf("what was written does not conform: %s", finding)
		}
	}
	return f
}

func write(t failer, src recording.Source, options Options) (fixture, []recording.Warning) {
	t.Helper()
	var out bytes.Buffer
	warnings, err := Write(context.Background(), &out, src, options)
	if err != nil {
		t.Fatalf("%v", err)
	}
	mustPass(t, out.Bytes())
	return out.Bytes(), warnings
}

func repair(t *testing.T, f *File) fixture {
	t.Helper()
	var out bytes.Buffer
	_, _, err := Repair(t.Context(), &out, f)
	testenv.Check(t, err)
	mustPass(t, out.Bytes())
	return out.Bytes()
}
