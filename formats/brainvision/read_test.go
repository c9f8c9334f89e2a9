package brainvision

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
	"github.com/eegmend/eegmend/recording"
)

const ms = time.Millisecond

// spelling is one way to store samples.
type spelling struct {
	name string
	// lowest is a value that the other types would misread.
	lowest float64
	store  func(values [][]float64, vectorized bool) folder
}

func spellings() []spelling {
	var all []spelling
	addBinary := func(name string, lowest float64, pack func([][]float64, bool, bool) string) {
		for _, bigEndian := range []string{"NO", "YES"} {
			entries := name + "\nDataOffset=3\nTrailerSize=2\nUseBigEndianOrder=" + bigEndian
			store := func(values [][]float64, vectorized bool) folder {
				data := "abc" + pack(values, vectorized, bigEndian == "YES") + "yz"
				return sample().replace("a.vhdr", "INT_16", entries).set("a.eeg", data)
			}
			all = append(all, spelling{name: name + " big-endian " + bigEndian, lowest: lowest, store: store})
		}
	}
	addBinary("INT_16", -500, pack[int16])
	addBinary("UINT_16", 40000, pack[uint16])
	addBinary("INT_32", -2e9, pack[int32])
	addBinary("UINT_32", 3e9, pack[uint32])
	addBinary("IEEE_FLOAT_32", -500.25, pack[float32])

	return append(all,
		spelling{name: "text with commas between", lowest: -500.25, store: func(v [][]float64, vectorized bool) folder {
			return sample().text("", byteOrderMark+table(v, vectorized, "", ",")+"\r\n")
		}},
		spelling{name: "text with labels", lowest: -500.25, store: func(v [][]float64, vectorized bool) folder {
			data := "a title\r\n" + strings.ReplaceAll(table(v, vectorized, " name 12\t", "  "), ".", ",")
			return sample().text("DecimalSymbol=,\nSkipLines=1\nSkipColumns=2", strings.TrimSpace(data))
		}},
	)
}

func TestEverySpellingIsReadAndCopied(t *testing.T) {
	const samples = 30000 // more than a piece
	for _, s := range spellings() {
		for _, orientation := range []string{"MULTIPLEXED", "VECTORIZED"} {
			t.Run(s.name+" "+orientation, func(t *testing.T) {
				vectorized := orientation == "VECTORIZED"
				values := ramps(samples, s.lowest)
				f := s.store(values, vectorized).replace("a.vhdr", "MULTIPLEXED", orientation).open(t, "a.vhdr")
				sourcetest.Conform(t, f)
				want := ramps(samples, s.lowest)
				for c := range want {
					floats.Scale(sampleResolutions[c], want[c])
				}
				wantPhysical(t, f, want, 0)

				changed := recording.Span{Start: 21000, End: samples}
				floats.AddConst(4/f.scale(1), values[1][changed.Start:])
				if copyOf(t, "a.vhdr", bumped(f, changed))["a.eeg"] != s.store(values, vectorized)["a.eeg"] {
					t.Error("the copy's data are not the original's with the change")
				}
			})
		}
	}
}

func TestChannelsAndCodePages(t *testing.T) {
	tests := []struct{ name, entry, label, want string }{
		{"UTF-8", "Codepage=UTF-8", "Stirn ä", "Stirn ä"},
		{"unstated", "", "Stirn \xe4", "Stirn ä"},
		{"ANSI", "Codepage=ANSI", "\x80", "€"},
		{"misstated", "Codepage=UTF-8", "\xe4", "ä"},
		{"Cyrillic", "Codepage=1251", "\xcb\xee\xe1", "Лоб"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			files := sample().common(test.entry).replace("a.vhdr", "Fp1", test.label)
			f := files.open(t, "a.vhdr")
			wantEqual(t, "the labels differ", f.Info().Labels(), []string{test.want, "Fp2,x", "Cz"})
			wantEqual(t, "the default unit differs", f.Info().Channels[1].Unit, "µV")
			wantEqual(t, "the copy differs", copyOf(t, "a.vhdr", f), files)

			renamed := copyOf(t, "脳波.vhdr", f).open(t, "脳波.vhdr").Info()
			wantEqual(t, "the label differs under a name outside the code page", renamed.Channels[0].Label, test.want)
			wantCodes(t, sourcetest.Codes(renamed.Warnings))
		})
	}
}

func TestMarkersBecomeAnnotations(t *testing.T) {
	info := sample().markers(`Mk3=Comment,a\1b,5,20,2`, "Mk4=Response,R 1,91,50,-1", "Mk5=Time 0,,21,,",
		"Mk6=Stimulus,late,500,1,0").open(t, "a.vhdr").Info()
	wantEqual(t, "the annotations differ", info.Annotations, []recording.Annotation{
		{Onset: 40 * ms, Duration: 200 * ms, Text: "Comment/a,b", Channels: []string{"Fp2,x"}},
		{Onset: 100 * ms, Duration: 10 * ms, Text: "Stimulus/S  1"},
		{Onset: 200 * ms, Text: "Time 0/"},
		{Onset: 900 * ms, Duration: 100 * ms, Text: "Response/R 1"},
	})
	wantEqual(t, "the start differs", info.Start, time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC))
	wantCodes(t, sourcetest.Codes(info.Warnings), "markers_beyond_end")
}

func TestACommentHidesNoSectionAndRepeatsNone(t *testing.T) {
	files := sample().replace("a.vmrk", "[Marker Infos]", "[Comment]\nsome text\n[Marker Infos]")
	info := files.set("a.vhdr", sampleHeader+"[Common Infos]\nSamplingInterval=1\n").open(t, "a.vhdr").Info()
	wantEqual(t, "the number of annotations differs", len(info.Annotations), 1)
	wantEqual(t, "the rate differs", info.Channels[0].Rate, 100)
}

func TestSegments(t *testing.T) {
	const second = "Mk3=New Segment,,51,1,0,"
	const epochs = "SegmentationType=MARKERBASED\nSegmentDataPoints=50"
	tests := []struct {
		name  string
		files folder
		onset time.Duration
		codes []string
	}{
		{name: "gap", files: sample().markers(second + "20200102030415250000"), onset: 10250 * ms},
		{name: "jitter", files: sample().markers(second + "20200102030405504000"), onset: 500 * ms},
		{name: "no date", files: sample().markers(second + "00000000000000000000"), onset: 500 * ms},
		{name: "backwards", files: sample().markers(second + "20190102030405000000"), onset: 500 * ms,
			codes: []string{"segment_dates"}},
		{name: "epochs", files: sample().common(epochs).markers(second + "20200102030415250000"), onset: 500 * ms},
		{name: "unmarked epochs", files: sample().common(epochs), onset: 500 * ms},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			info := test.files.markers("Mk9=Stimulus,S  2,61,1,0").open(t, "a.vhdr").Info()
			wantEqual(t, "the segments differ", info.Segments,
				[]recording.Segment{{Duration: 500 * ms}, {Onset: test.onset, Duration: 500 * ms}})
			wantEqual(t, "the later marker's onset differs", info.Annotations[1].Onset, test.onset+100*ms)
			wantCodes(t, sourcetest.Codes(info.Warnings), test.codes...)
		})
	}
}

// withCopy adds the three files under the name b, with the header unedited.
func (f folder) withCopy() folder {
	for _, extension := range []string{".vhdr", ".vmrk", ".eeg"} {
		f["b"+extension] = f["a"+extension]
	}
	return f
}

func TestCompanions(t *testing.T) {
	renamed := func() folder { return sample().withCopy().without("a.vhdr", "a.vmrk", "a.eeg") }
	own, original := "b.eeg b.vmrk", "a.eeg a.vmrk"
	tests := []struct {
		name                 string
		files                folder
		reads, code, failure string
	}{
		{name: "renamed", files: renamed(), reads: own, code: "renamed_files"},
		{name: "beside its original", files: sample().withCopy(), reads: own, code: "renamed_files"},
		{name: "placeholder", files: renamed().replace("b.vhdr", "=a.", "=$b."), reads: own},
		{name: "letter case", files: renamed().replace("b.vhdr", "=a.eeg", "=B.EEG", "=a.", "=b."), reads: own},
		{name: "another folder", files: renamed().replace("b.vhdr", "=a.", `=..\x/b.`),
			reads: own, code: "renamed_files"},
		{name: "header alone renamed", files: sample().withCopy().without("a.vhdr", "b.eeg", "b.vmrk"),
			reads: original},
		{name: "second header", files: sample().set("b.vhdr", sampleHeader), reads: original, code: "shared_files"},
		{name: "copy without its data", files: sample().withCopy().without("b.eeg"), failure: "b.eeg is missing"},
		{name: "two candidates", files: sample().withCopy().without("a.vhdr"), failure: "either may be"},
		{name: "no data", files: renamed().without("b.eeg"), failure: `DataFile "a.eeg": file does not exist`},
		{name: "no markers", files: renamed().without("b.vmrk"), failure: "remove that line"},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			f, err := test.files.tryOpen(t, "b.vhdr")
			if test.failure != "" {
				testenv.WantError(t, err, "b.vhdr", test.failure)
				return
			}
			testenv.Check(t, err)
			paths := f.Paths()
			read := strings.ToLower(filepath.Base(paths[1]) + " " + filepath.Base(paths[2]))
			wantEqual(t, "the companions differ", read, test.reads)
			wantCodes(t, sourcetest.Codes(f.Info().Warnings), strings.Fields(test.code)...)
		})
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	header := func(pairs ...string) folder { return sample().replace("a.vhdr", pairs...) }
	vectorized := func() folder { return header("MULTIPLEXED", "VECTORIZED") }
	cutAt := func(name, text string) folder {
		before, _, _ := strings.Cut(sample()[name], text)
		return sample().set(name, before)
	}
	for mention, files := range map[string]folder{
		"not a whole number of samples": sample().set("a.eeg", "1234567"),
		"cut short: DataPoints is 101":  sample().common("DataPoints=101"),
		"cut short: DataPoints is 300":  vectorized().common("DataPoints=300"),
		"where each channel begins":     vectorized().common("DataPoints=99"),
		"no samples":                    sample().set("a.eeg", ""),
		"a.vmrk: it is cut short":       sample().set("a.vmrk", sampleMarkers[:60]),
		"ends within line 6":            cutAt("a.vmrk", "1,1,0\n"),
		"position in line 7":            sample().markers("Mk3=Comment,a,b,5,1,0"),
		"no Ch3":                        cutAt("a.vhdr", "Ch3"),
		"more channels are listed":      header("Channels=3", "Channels=2"),
		"from 1 to 16384":               header("Channels=3", "Channels=99999999"),
		"SamplingInterval is":           header("=10000", "=0"),
		"over 100 years":                header("=10000", "=1e30"),
		"resolution of Ch1":             header(",0.5,", ",0,"),
		"no BinaryFormat":               header("BinaryFormat=INT_16", ""),
		"BinaryFormat is":               header("INT_16", "INT_24"),
		"ChannelOffset is":              header("INT_16", "INT_16\nChannelOffset=8"),
		".ahdr variant":                 header("a.vmrk", "a.amrk"),
		"DataType is":                   sample().common("DataType=FREQUENCYDOMAIN"),
		"a second value":                sample().common("SamplingInterval=2000"),
		"limit of 8 MB":                 sample().common(strings.Repeat(";", 8*megabyte)),
		"line 2 has 2 values":           sample().text("", "1 2 3\n4 5"),
		"2 lines of values":             vectorized().text("", "1 2\n3 4\n"),
		`"Fp1" at byte 0`:               sample().text("", "Fp1 Fp2 Cz\n1 2 3\n"),
		"over 256 bytes a value":        sample().text("", "1 2 3"+strings.Repeat(" ", 3*megabyte)),
	} {
		t.Run(mention, func(t *testing.T) {
			_, err := files.tryOpen(t, "a.vhdr")
			testenv.WantError(t, err, "a.vhdr", mention)
		})
	}
}

func TestAllSamplesAreReadWhereDataPointsIsHarmlesslyWrong(t *testing.T) {
	for _, stated := range []int{99, 300} {
		info := sample().common(fmt.Sprint("DataPoints=", stated)).open(t, "a.vhdr").Info()
		wantEqual(t, "the length differs", info.Channels[0].Samples, 100)
		wantCodes(t, sourcetest.Codes(info.Warnings), "data_points")
	}
}

func TestDataThatShrinkAfterOpeningAreAnError(t *testing.T) {
	f := sample().open(t, "a.vhdr")
	testenv.Check(t, os.Truncate(f.Paths()[1], 10))
	testenv.WantError(t, f.Read(recording.Range{Samples: make([]float64, 100)}), "a.eeg", "changed")
}

func TestOpeningTextEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := Open(ctx, filepath.Join(sample().text("", "1 2 3\n").save(t), "a.vhdr"), recording.Hints{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want that of the context", err)
	}
}

// FuzzOpen checks that whatever opens can be copied, and that the copy reads the same.
func FuzzOpen(f *testing.F) {
	for _, s := range spellings() {
		files := s.store(ramps(12, s.lowest), false)
		f.Add(files["a.vhdr"], files["a.vmrk"], files["a.eeg"])
	}
	f.Fuzz(func(t *testing.T, header, markers, data string) {
		file, err := folder{"a.vhdr": header, "a.vmrk": markers, "a.eeg": data}.tryOpen(t, "a.vhdr")
		if err != nil {
			return
		}
		if _, err := recording.Measure(t.Context(), file, file.Info().All()); err != nil {
			return // text that is not a number
		}
		sourcetest.Conform(t, file)
		copied := copyOf(t, "b.vhdr", file).open(t, "b.vhdr")
		wantPhysical(t, copied, sourcetest.Physical(file), 0)
		wantEqual(t, "the copy's annotations differ", copied.Info().Annotations, file.Info().Annotations)
	})
}

// FuzzDocuments gives the same bytes to both parsers, without the cost of files.
func FuzzDocuments(f *testing.F) {
	f.Add([]byte(sampleHeader))
	f.Add([]byte(sampleMarkers))
	info := described().Info()
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := decodeDocument(data)
		if err != nil {
			return
		}
		if h, err := parseHeader(d); err == nil && len(h.channels) == 0 {
			t.Error("a header without channels was accepted")
		}
		markers, _ := parseMarkers(d)
		for _, a := range annotationsFrom(markers, info) {
			if a.Onset < 0 || a.Duration < 0 {
				t.Errorf("%v has a negative time", a)
			}
		}
	})
}

// FuzzText checks that each value which the index counts can be found again.
func FuzzText(f *testing.F) {
	f.Add("x\na 1,5 2\nb 3 4\n", true, true, uint8(1), uint8(1))
	f.Fuzz(func(t *testing.T, text string, vectorized, comma bool, lines, columns uint8) {
		format := textFormat{decimalComma: comma, skipLines: int(lines), skipColumns: int(columns)}
		shape := layout{channels: 2, vectorized: vectorized}
		store, samples, err := indexText(t.Context(), strings.NewReader(text), format, shape)
		if errors.Is(err, errChanged) {
			t.Fatal(err)
		}
		if err == nil && samples > 0 {
			testenv.Check(t, store.load(new(piece), recording.Span{End: 2 * samples}))
		}
	})
}
