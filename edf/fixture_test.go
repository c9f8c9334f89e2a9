package edf

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

// fixture is the bytes of a file. Those from buildFile are made without the package's writer.
type fixture []byte

// fixtureTALBytes is the size of the annotation signal in each record of a built file.
const fixtureTALBytes = 96

// talBytes turns the tests' way of writing TALs into bytes: | ends a text, ~ starts a duration, and $ is NUL.
var talBytes = strings.NewReplacer("|", "\x14", "~", "\x15", "$", "\x00").Replace

func plainEDF() fixture { return buildFile(edfWidth, 3, nil) }
func plainBDF() fixture { return buildFile(bdfWidth, 3, nil) }

// plusEDF and plusBDF have a record for each block of TALs.
func plusEDF(blocks ...string) fixture { return buildFile(edfWidth, len(blocks), blocks) }
func plusBDF(blocks ...string) fixture { return buildFile(bdfWidth, len(blocks), blocks) }

// continuousEDF has three records and one annotation.
func continuousEDF() fixture { return plusEDF("+0||$", "+1||$+1.5~0.25|blink|$", "+2||$") }

// buildFile returns a conforming file with records of one second. Each has 4 samples
// of Fp1, which count up from -5, and 2 of Resp, which count up from 0. If there are
// blocks of TALs, an annotation signal follows.
func buildFile(width sampleWidth, records int, blocks []string) fixture {
	file := buildHeader(width, records, blocks != nil)
	for r := range records {
		fp1 := []int{4*r - 5, 4*r - 4, 4*r - 3, 4*r - 2}
		resp := []int{2 * r, 2*r + 1}
		for _, v := range slices.Concat(fp1, resp) {
			littleEndian := []byte{byte(v), byte(v >> 8), byte(v >> 16)}
			file = append(file, littleEndian[:width]...)
		}
		if blocks != nil {
			block := make([]byte, fixtureTALBytes)
			copy(block, talBytes(blocks[r]))
			file = append(file, block...)
		}
	}
	return file
}

// buildHeader spells out the specification's fields and widths, so that the package's own table is tested too.
func buildHeader(width sampleWidth, records int, plus bool) fixture {
	name, version := "EDF", "0"
	digitalMin, digitalMax := "-32768", "32767"
	if width == bdfWidth {
		name, version = "BDF", "\xffBIOSEMI"
		digitalMin, digitalMax = "-8388608", "8388607"
	}
	marker, signals := "", 2
	if plus {
		marker, signals = name+"+C", 3
	}

	var header fixture
	add := func(width int, text string) { header = fmt.Appendf(header, "%-*s", width, text) }
	add(8, version)
	add(80, "P-17 F 02-MAY-1951 Surname")
	add(80, "Startdate 04-MAR-2021 A-9 Tech Amp")
	add(8, "04.03.21")
	add(8, "05.06.07")
	add(8, fmt.Sprint(256*(signals+1)))
	add(44, marker)
	add(8, fmt.Sprint(records))
	add(8, "1") // the record duration
	add(4, fmt.Sprint(signals))

	addEach := func(width int, fp1, resp, annotations string) {
		add(width, fp1)
		add(width, resp)
		if plus {
			add(width, annotations)
		}
	}
	addEach(16, "Fp1", "Resp", name+" Annotations")
	addEach(80, "AgCl", "", "")
	addEach(8, "uV", "mV", "")
	addEach(8, "-100", "0", "-1")
	addEach(8, "100", "10", "1")
	addEach(8, "-1000", "0", digitalMin)
	addEach(8, "1000", "100", digitalMax)
	addEach(80, "HP:0.1Hz", "", "")
	addEach(8, "4", "2", fmt.Sprint(fixtureTALBytes/int(width)))
	addEach(32, "", "", "")
	return header
}

// header returns the header of a file with fewer than ten signals.
func (f fixture) header() rawHeader {
	signals := int(f[signalCountField.offset] - '0')
	return rawHeader(f[:blockBytes*(1+signals)])
}

// with returns a copy in which a field has another text. A signal's field is Fp1's, unless it says otherwise.
func (f fixture) with(at field, text string) fixture {
	changed := slices.Clone(f)
	changed.header().set(at, text+strings.Repeat(" ", at.width))
	return changed
}

// The indexes of a built file's later signals.
const (
	respSignal = 1
	talSignal  = 2
)

// cut returns the file without its last bytes.
func (f fixture) cut(bytes int) fixture { return f[:len(f)-bytes] }

func (f fixture) tryOpen() (*File, error) { return NewFile(bytes.NewReader(f), int64(len(f))) }
func (f fixture) open() *File             { return testenv.Must(f.tryOpen()) }

// describe puts what a file is read as in one line, so that a test can name the part that it is about.
func describe(f *File) string {
	info := f.Info()
	start := info.Start.Format("2006-01-02T15:04:05.999")
	text := fmt.Sprintf("%s start=%s segments=%v", info.Format, start, info.Segments)
	for c, values := range sourcetest.Physical(f) {
		channel := info.Channels[c]
		first := values[:min(1, len(values))]
		text += fmt.Sprintf(" %s[%s]@%gHz n=%d first=%.4g;",
			channel.Label, channel.Unit, channel.Rate, channel.Samples, first)
	}
	return text + fmt.Sprintf(" notes=%v", info.Annotations)
}

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// mustConform opens a written file, and fails the test if Check finds an error in it.
func mustConform(t failer, written fixture) *File {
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

// write returns what Write makes of src, which must conform.
func write(t failer, src recording.Source, options Options) (fixture, []recording.Warning) {
	t.Helper()
	var out bytes.Buffer
	warnings, err := Write(context.Background(), &out, src, options)
	if err != nil {
		t.Fatalf("Write: %v", err)
	}
	mustConform(t, out.Bytes())
	return out.Bytes(), warnings
}

// roundTrip writes src and opens the result.
func roundTrip(t failer, src recording.Source, options Options) (*File, []recording.Warning) {
	t.Helper()
	file, warnings := write(t, src, options)
	return file.open(), warnings
}

// repair returns what Repair makes of f, which must conform.
func repair(t *testing.T, f *File) fixture {
	t.Helper()
	var out bytes.Buffer
	_, _, err := Repair(t.Context(), &out, f)
	testenv.Check(t, err)
	mustConform(t, out.Bytes())
	return out.Bytes()
}

func ramp(length int, from, step float64) []float64 {
	samples := make([]float64, length)
	for n := range samples {
		samples[n] = from + step*float64(n)
	}
	return samples
}

func oneChannel(rate float64, samples []float64) recording.Source {
	return sourcetest.Microvolts(rate, []string{"Cz"}, samples)
}

func wantEqual[T any](t failer, what string, got, want T, options ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, options...); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func wantContains(t failer, what, got, part string) {
	t.Helper()
	if !strings.Contains(got, part) {
		t.Errorf("%s is %q, want it to contain %q", what, got, part)
	}
}

func wantClose(t failer, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if distance := sourcetest.Distance(got, want); distance > tolerance {
		t.Errorf("%s is off by %g, want at most %g", what, distance, tolerance)
	}
}

func wantSameStored(t failer, got, want recording.Source) {
	t.Helper()
	if !sourcetest.Same(sourcetest.Stored(got), sourcetest.Stored(want)) {
		t.Errorf("the digital values differ from those of the source")
	}
}

// wantCodes checks the warnings' codes, with repeats in a row taken as one.
func wantCodes(t failer, warnings []recording.Warning, codes ...string) {
	t.Helper()
	if got := slices.Compact(sourcetest.Codes(warnings)); !slices.Equal(got, codes) {
		t.Fatalf("the warnings are %v, want the codes %v", warnings, codes)
	}
}
