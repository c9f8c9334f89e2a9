package brainvision

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/internal/finite"
	"github.com/eegmend/eegmend/recording"
)

var headerSignature = regexp.MustCompile(`(?i)^\x{FEFF}?\s*Brain ?Vision[ \w-]* Header File`)

// Sniff reports whether the first bytes of a file are those of a BrainVision header.
func Sniff(head []byte) bool { return headerSignature.Match(head) }

const microsecondsPerSecond = 1e6

// header is what a .vhdr file says.
type header struct {
	document
	// dataFile and markerFile are spelled as in the header. The second may be empty.
	dataFile, markerFile string

	vectorized bool
	// dataPoints is the stated number of samples in a channel, or 0.
	dataPoints int
	// isSegmented marks an export of epochs. They have segmentPoints samples each, unless that is 0.
	isSegmented   bool
	segmentPoints int

	// Only one of binary and ascii applies, as isText says.
	isText bool
	binary binaryFormat
	ascii  textFormat

	// channels lack their number of samples.
	channels []recording.Channel
	// resolutions holds, for each channel, what a value of 1 in the data file is in the channel's unit.
	resolutions []float64
	history     []recording.Step
	warnings    []recording.Warning
}

// The fields of a channel's entry.
const (
	labelField = iota
	_          // the reference
	resolutionField
	unitField
	channelFields
)

// channelNote is the part of a channel's description that the format has no field for.
type channelNote struct {
	Type       recording.Type `json:"type,omitempty"`
	Bad        bool           `json:"bad,omitempty"`
	Transducer string         `json:"transducer,omitempty"`
	Prefilter  string         `json:"prefilter,omitempty"`
}

// entryKey addresses an entry, in lower case.
type entryKey struct{ section, key string }

// entries gives the values in a header. It keeps the first error, so that a caller checks once.
type entries struct {
	values map[entryKey]string
	err    error
}

func parseHeader(d document) (*header, error) {
	h := &header{document: d}
	e := &entries{values: map[entryKey]string{}}
	channelNotes := map[string]string{}
	for l := range d.lines() {
		switch {
		case l.isNote && l.key == "step":
			h.addStep(l.value)
		case l.isNote:
			channelNotes[l.key] = l.value
		case l.key != "":
			e.add(l)
		}
	}

	h.dataFile = e.required(commonInfos, "DataFile")
	h.markerFile = e.text(commonInfos, "MarkerFile")
	h.readLayout(e)
	h.readChannels(e, channelNotes)
	return h, e.err
}

func (h *header) addStep(note string) {
	var step recording.Step
	if err := json.Unmarshal([]byte(note), &step); err == nil {
		h.history = append(h.history, step)
	} else if h.warnings == nil {
		h.warnings = []recording.Warning{{
			Code:    "history_unread",
			Message: "the header's record of what eegmend did to the recording is damaged",
		}}
	}
}

// readLayout reads how the data file is arranged.
func (h *header) readLayout(e *entries) {
	e.choice(commonInfos, "DataType", "TIMEDOMAIN")
	h.vectorized = e.choice(commonInfos, "DataOrientation", "MULTIPLEXED", "VECTORIZED") == "VECTORIZED"
	h.dataPoints = e.count(commonInfos, "DataPoints")
	segmentation := strings.ToUpper(e.text(commonInfos, "SegmentationType"))
	h.isSegmented = segmentation != "" && segmentation != "NOTSEGMENTED"
	if h.isSegmented {
		h.segmentPoints = e.count(commonInfos, "SegmentDataPoints")
	}

	h.isText = e.choice(commonInfos, "DataFormat", "ASCII", "BINARY") == "ASCII"
	if h.isText {
		h.ascii = textFormat{
			decimalComma: e.choice(asciiInfos, "DecimalSymbol", ".", ",") == ",",
			skipLines:    e.count(asciiInfos, "SkipLines"),
			skipColumns:  e.count(asciiInfos, "SkipColumns"),
		}
		return
	}

	e.required(binaryInfos, "BinaryFormat") // a wrong guess would read as plausible noise
	typeName := e.choice(binaryInfos, "BinaryFormat",
		int16Type.name, uint16Type.name, int32Type.name, uint32Type.name, float32Type.name)
	h.binary = binaryFormat{
		sampleType:   sampleTypes[typeName],
		order:        binary.LittleEndian,
		offset:       int64(e.count(binaryInfos, "DataOffset")),
		trailerBytes: int64(e.count(binaryInfos, "TrailerSize")),
	}
	if e.choice(binaryInfos, "UseBigEndianOrder", "NO", "YES") == "YES" {
		h.binary.order = binary.BigEndian
	}
	// These would put other bytes between the samples.
	e.choice(binaryInfos, "ChannelOffset", "0")
	e.choice(binaryInfos, "SegmentHeaderSize", "0")
}

func (h *header) readChannels(e *entries, notes map[string]string) {
	rate := readRate(e)
	stated := e.required(commonInfos, "NumberOfChannels")
	count := e.count(commonInfos, "NumberOfChannels")
	if count < 1 || count > recording.MaxChannels {
		e.reject("NumberOfChannels", stated, fmt.Sprint("from 1 to ", recording.MaxChannels))
		return
	}
	if e.text(channelInfos, channelKey(count)) != "" {
		e.fail(fmt.Errorf("NumberOfChannels is %d, but more channels are listed; mend the header", count))
	}

	for c := range count {
		fields := splitFields(e.required(channelInfos, channelKey(c)), channelFields)
		resolution, err := parseDecimal(cmp.Or(strings.TrimSpace(fields[resolutionField]), "1"))
		if err != nil || resolution == 0 {
			e.reject("the resolution of "+channelKey(c), fields[resolutionField], "a number other than 0")
		}
		channel := recording.Channel{Label: unescape(fields[labelField]), Unit: readUnit(fields[unitField]), Rate: rate}
		if !h.isText {
			channel.Calibration = h.binary.calibration(resolution)
		}
		applyNote(&channel, notes[strings.ToLower(channelKey(c))])
		h.channels = append(h.channels, channel)
		h.resolutions = append(h.resolutions, resolution)
	}
}

func channelKey(channel int) string { return fmt.Sprint("Ch", channel+1) }

// applyNote completes a channel from its note, unless that is absent or damaged.
func applyNote(c *recording.Channel, text string) {
	var note channelNote
	if json.Unmarshal([]byte(text), &note) != nil {
		return
	}
	c.Type, _ = recording.ParseType(string(note.Type)) // empty if it is none
	c.Bad, c.Transducer, c.Prefilter = note.Bad, note.Transducer, note.Prefilter
}

func readRate(e *entries) float64 {
	stated := e.required(commonInfos, "SamplingInterval")
	interval, err := parseDecimal(stated)
	if err != nil || interval < microsecondsPerSecond/recording.MaxRate {
		e.reject("SamplingInterval", stated, "a time in microseconds, of at least 0.1")
		return 0
	}
	return withoutRoundoff(microsecondsPerSecond / interval)
}

// withoutRoundoff drops the last bits of a quotient, so that 0.1 does not come out as 0.09999999999999999.
func withoutRoundoff(v float64) float64 {
	const digits = 14
	return roundToDigits(v, digits)
}

func roundToDigits(v float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	if err != nil {
		return v
	}
	return rounded
}

func parseDecimal(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if !finite.Is(v) {
		return 0, errors.New("not finite")
	}
	return v, err
}

func formatDecimal(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// Spellings in a channel's unit field.
const (
	// microvolts is also what an empty field means.
	microvolts = "µV"
	noUnit     = "n/a"
	// percent is spelled out, because some versions of MNE cannot open a header with a percent sign.
	percent = "percent"
)

func readUnit(field string) string {
	switch unit := unescape(strings.TrimSpace(field)); unit {
	case "", "Â" + microvolts: // the second is UTF-8 that was taken for Windows-1252
		return microvolts
	case noUnit:
		return ""
	default:
		return strings.ReplaceAll(unit, percent, "%")
	}
}

// voltSymbols holds the only spellings that other programs scale, by their size in volts.
var voltSymbols = map[float64]string{1: "V", 1e-3: "mV", 1e-6: microvolts, 1e-9: "nV"}

func formatUnit(c recording.Channel) string {
	if volts, isVoltage := c.Volts(); isVoltage {
		return voltSymbols[volts]
	}
	if c.Uncalibrated || strings.TrimSpace(c.Unit) == "" {
		return noUnit
	}
	return escape(strings.ReplaceAll(c.Unit, "%", percent))
}

func (e *entries) add(l line) {
	if !slices.Contains([]string{commonInfos, binaryInfos, asciiInfos, channelInfos}, l.section) {
		return
	}
	key := entryKey{section: l.section, key: l.key}
	value := strings.TrimSpace(l.value)
	if earlier, repeated := e.values[key]; repeated && earlier != value {
		e.fail(fmt.Errorf("line %d gives %.40s a second value; remove the wrong one", l.number, l.key))
	}
	e.values[key] = value
}

func (e *entries) fail(err error) { e.err = cmp.Or(e.err, err) }

func (e *entries) reject(field, value, want string) {
	e.fail(fmt.Errorf("%s is %.40q, but must be %s; mend the header, or export the recording again",
		field, value, want))
}

// text returns a value, or "" if there is none.
func (e *entries) text(section, key string) string {
	return e.values[entryKey{section: section, key: strings.ToLower(key)}]
}

func (e *entries) required(section, key string) string {
	value := e.text(section, key)
	if value == "" {
		e.fail(fmt.Errorf("the header has no %s, so it is damaged or cut short; copy it again", key))
	}
	return value
}

// choice returns a value in upper case. It must be one of some options, of which the first is the default.
func (e *entries) choice(section, key string, options ...string) string {
	value := cmp.Or(strings.ToUpper(e.text(section, key)), options[0])
	if !slices.Contains(options, value) {
		e.reject(key, e.text(section, key), fmt.Sprintf("one of %q", options))
	}
	return value
}

// count returns a whole number, which is 0 by default.
func (e *entries) count(section, key string) int {
	const bits = 48 // so that sums and products cannot overflow
	value := cmp.Or(e.text(section, key), "0")
	n, err := strconv.ParseUint(value, 10, bits)
	if err != nil {
		e.reject(key, value, "a whole number from 0 to 2^48")
		return 0
	}
	return int(n)
}
