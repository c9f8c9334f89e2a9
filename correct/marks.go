package correct

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// mark is an annotation, or the start of a code on a trigger channel.
type mark struct {
	at time.Duration
	// names are what a pattern may match. The first is shown to the user.
	names []string
}

// marksOf returns a recording's annotations, and the codes on its trigger channels.
// busy lists the trigger channels that change too often to hold codes.
func marksOf(src recording.Source) (marks []mark, busy []int, err error) {
	info := src.Info()
	for _, a := range info.Annotations {
		marks = append(marks, mark{at: a.Onset, names: []string{strings.TrimSpace(a.Text)}})
	}

	for c, label := range montage.Describe(info.Channels) {
		if label.Type != recording.Trigger {
			continue
		}
		codes, isBusy, err := triggerMarks(src, c)
		if err != nil {
			return nil, nil, err
		}
		if isBusy {
			busy = append(busy, c)
		}
		marks = append(marks, codes...)
	}
	return marks, busy, nil
}

// triggerMarks returns a mark wherever a channel turns to a code other than 0.
// A channel that changes all the time is busy: it holds a signal and no codes, and gives no marks.
func triggerMarks(src recording.Source, c int) (marks []mark, isBusy bool, err error) {
	const samplesPerRead = 1 << 16
	info := src.Info()
	channel := info.Channels[c]
	timeline := info.Timeline(c)
	buffer := make([]float64, samplesPerRead)

	previous := math.NaN()
	for start := 0; start < channel.Samples; start += samplesPerRead {
		end := min(start+samplesPerRead, channel.Samples)
		values := buffer[:end-start]
		if err := src.Read(recording.Range{Channel: c, Start: start, Samples: values}); err != nil {
			return nil, false, err
		}

		for n, value := range values {
			code := triggerCode(channel, value)
			changed := math.Abs(code-previous) > 0 // false beside NaN, and so at the first sample
			if changed && code != 0 {
				marks = append(marks, mark{at: timeline.Time(start + n), names: codeNames(channel, code)})
			}
			previous = code
		}

		secondsRead := float64(end) / channel.Rate
		if float64(len(marks)) > mostCodesPerSecond*secondsRead+spareCodes {
			return nil, true, nil
		}
	}
	return marks, false, nil
}

// triggerCode returns the code that a stored value stands for.
func triggerCode(channel recording.Channel, value float64) float64 {
	// BioSemi keeps the amplifier's own state in the bits above the code.
	const codeBits = 0xffff
	isBioSemi := channel.Calibration.Digital() && strings.EqualFold(strings.TrimSpace(channel.Label), "Status")
	if isBioSemi {
		return float64(int64(value) & codeBits)
	}

	gain, offset := channel.Calibration.Scale()
	return math.Round(gain*value + offset)
}

// codeNames returns the names of a code on a trigger channel, such as "Status=5", "Status" and "5".
func codeNames(channel recording.Channel, code float64) []string {
	label := strings.TrimSpace(channel.Label)
	number := strconv.FormatFloat(code, 'f', 0, 64)
	return []string{label + "=" + number, label, number}
}

// listMarks tells the user which marks there are to choose from.
func listMarks(marks []mark) string {
	if len(marks) == 0 {
		return "the recording has none"
	}
	var names []string
	for _, m := range marks {
		name := strconv.Quote(m.names[0])
		if slices.Contains(names, name) {
			continue
		}
		if len(names) == mostListed {
			names = append(names, "and more")
			break
		}
		names = append(names, name)
	}
	return "there are " + strings.Join(names, ", ")
}
