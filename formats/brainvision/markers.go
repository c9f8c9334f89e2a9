package brainvision

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/recording"
)

// The types of marker that have a meaning here.
const (
	newSegmentType = "New Segment"
	commentType    = "Comment"
)

// maxMarkers limits the markers of a recording, and its segments.
const maxMarkers = 1_000_000

// marker is an entry of a marker file.
type marker struct {
	// kind is what the format calls the type, such as "Stimulus".
	kind, description string
	samples           recording.Span
	// channels counts from 0. None means all.
	channels []int
	// date is when a segment began, or zero.
	date time.Time
	// isPlain marks an annotation that had no type until eegmend wrote it as a marker.
	isPlain bool
}

// The fields of a marker's entry.
const (
	typeField = iota
	descriptionField
	positionField
	sizeField
	channelField
	dateField
	markerFields
)

// A marker's note is a list of words. They are plainWord, and the numbers of its channels if it has several.
const plainWord = "plain"

// A date is written with dateLayout, and then six digits of microseconds.
const (
	dateLayout = "20060102150405"
	dateDigits = len(dateLayout) + 6
)

var (
	markerSignature = regexp.MustCompile(`(?i)^\x{FEFF}?\s*Brain ?Vision[ \w-]* Marker File`)
	errMarkersCut   = errors.New("it is cut short, or is not a marker file; copy it again")
)

// markerNumber returns the number in a line's key, and false if that is not the key of a marker.
func markerNumber(l line) (int, bool) {
	digits, hasPrefix := strings.CutPrefix(l.key, "mk")
	if l.section != markerInfos || !hasPrefix {
		return 0, false
	}
	number, err := strconv.ParseUint(digits, 10, 31)
	return int(number), err == nil
}

func parseMarkers(d document) ([]marker, error) {
	var markers []marker
	var latestKey string
	hasSection := false
	for l := range d.lines() {
		hasSection = hasSection || l.section == markerInfos
		if _, isMarker := markerNumber(l); !isMarker {
			continue
		}
		if l.isNote {
			if l.key == latestKey {
				markers[len(markers)-1].applyNote(l.value)
			}
			continue
		}
		if len(markers) == maxMarkers {
			return nil, fmt.Errorf("it has more markers than the limit of %d; export fewer", maxMarkers)
		}
		m, err := parseMarker(l)
		if err != nil {
			return nil, err
		}
		markers, latestKey = append(markers, m), l.key
	}

	isWholeButEmpty := markerSignature.MatchString(d.text) && strings.HasSuffix(d.text, "\n")
	if !hasSection && !isWholeButEmpty {
		return nil, errMarkersCut
	}
	return markers, nil
}

func parseMarker(l line) (marker, error) {
	fields := splitFields(l.value, markerFields)
	for k := positionField; k < markerFields; k++ {
		fields[k] = strings.TrimSpace(fields[k])
	}
	date := fields[dateField]
	isPartial := fields[channelField] == "" || len(date) > 1 && len(date) < dateDigits
	if isPartial && !strings.HasSuffix(l.text, "\n") {
		return marker{}, fmt.Errorf("it ends within line %d, so it is cut short; copy it again", l.number)
	}

	const bits = 48 // so that sums cannot overflow
	position, err := strconv.ParseInt(fields[positionField], 10, bits)
	if err != nil {
		return marker{}, fmt.Errorf("the position in line %d is %.40q, but must be a whole number; mend or remove "+
			"that line", l.number, fields[positionField])
	}
	size, _ := strconv.ParseUint(fields[sizeField], 10, bits) // 0 if it is left out
	start := int(position) - 1
	m := marker{
		kind:        unescape(fields[typeField]),
		description: unescape(fields[descriptionField]),
		samples:     recording.Span{Start: max(start, 0), End: max(start+int(size), 0)},
		date:        parseDate(date),
	}
	if channel, _ := strconv.Atoi(fields[channelField]); channel > 0 {
		m.channels = []int{channel - 1}
	}
	return m, nil
}

// parseDate returns zero for anything but a date, such as the zeros that stand for none.
func parseDate(text string) time.Time {
	if len(text) < len(dateLayout) {
		return time.Time{}
	}
	whole, fraction := text[:len(dateLayout)], cmp.Or(text[len(dateLayout):], "0")
	date, _ := time.Parse(dateLayout, whole+"."+fraction)
	return date
}

func (m *marker) applyNote(note string) {
	for word := range strings.FieldsSeq(note) {
		m.isPlain = m.isPlain || word == plainWord
		if channel, _ := strconv.Atoi(word); channel > 0 {
			m.channels = append(m.channels, channel-1)
		}
	}
}

// lines returns the marker's entry, and its note if it needs one.
func (m marker) lines(number int) []string {
	var note []string
	if m.isPlain {
		note = append(note, plainWord)
	}
	channel := 0 // all
	if len(m.channels) == 1 {
		channel = m.channels[0] + 1
	} else {
		for _, c := range m.channels {
			note = append(note, strconv.Itoa(c+1))
		}
	}

	entry := fmt.Sprintf("Mk%d=%s,%s,%d,%d,%d",
		number, escape(m.kind), escape(m.description), m.samples.Start+1, m.samples.Len(), channel)
	if !m.date.IsZero() {
		entry += "," + strings.Replace(m.date.Round(time.Microsecond).Format(dateLayout+".000000"), ".", "", 1)
	}
	if note == nil {
		return []string{entry}
	}
	return []string{entry, fmt.Sprintf("%sMk%d=%s", notePrefix, number, strings.Join(note, " "))}
}

func (m marker) startsSegment() bool { return strings.EqualFold(m.kind, newSegmentType) }

// text returns the marker's type and description as MNE joins them, or the text of a plain annotation.
func (m marker) text() string {
	switch {
	case m.isPlain && m.kind == commentType:
		return m.description
	case m.isPlain && m.description == "":
		return m.kind
	}
	return m.kind + "/" + m.description
}

// markerWithText returns a marker whose text method gives text.
func markerWithText(text string) marker {
	kind, description, hasType := strings.Cut(text, "/")
	typed := marker{kind: kind, description: description}
	lower := strings.ToLower(text)
	switch {
	case hasType && !typed.startsSegment():
		return typed
	case strings.HasPrefix(lower, "bad") || strings.HasPrefix(lower, "edge"):
		// MNE heeds these only at the start of what it shows.
		return marker{kind: text, isPlain: true}
	}
	return marker{kind: commentType, description: text, isPlain: true}
}

// markerClock converts between the samples of markers and the times of annotations.
type markerClock struct {
	timeline recording.Timeline
	samples  int
	rate     float64
}

func newMarkerClock(info recording.Info) markerClock {
	return markerClock{timeline: info.Timeline(0), samples: info.Channels[0].Samples, rate: info.Channels[0].Rate}
}

// times returns when some samples begin, and how long they last with any gaps among them.
func (c markerClock) times(samples recording.Span) (onset, duration time.Duration) {
	onset = c.timeline.Time(samples.Start)
	end := min(samples.End, c.samples)
	if end <= samples.Start {
		return onset, 0
	}
	return onset, c.timeline.Time(end-1) + recording.Seconds(1/c.rate) - onset
}

// nearest returns the sample that is nearest to a time.
func (c markerClock) nearest(at time.Duration) int {
	return c.timeline.Sample(at - recording.Seconds(0.5/c.rate))
}

// shift returns how far an annotation's edges move if it is put on some samples, or 0 if that loses nothing.
func (c markerClock) shift(a recording.Annotation, samples recording.Span) time.Duration {
	tolerance := time.Microsecond
	// A correction's own annotations stand for whole samples, with a margin around them.
	if strings.HasPrefix(a.Text, "corrected_") || strings.HasPrefix(a.Text, "suspected_") {
		tolerance = recording.Seconds(0.5 / c.rate)
	}
	onset, duration := c.times(samples)
	atOnset := onset - a.Onset
	atEnd := atOnset + duration - a.Duration
	if shift := max(atOnset.Abs(), atEnd.Abs()); shift > tolerance {
		return shift
	}
	return 0
}

// annotationsFrom returns the markers that say more than that a segment begins, in order of time.
func annotationsFrom(markers []marker, info recording.Info) []recording.Annotation {
	clock := newMarkerClock(info)
	var annotations []recording.Annotation
	for _, m := range markers {
		if m.startsSegment() && m.description == "" {
			continue
		}
		a := recording.Annotation{Text: m.text()}
		a.Onset, a.Duration = clock.times(m.samples)
		for _, c := range m.channels {
			if c < len(info.Channels) {
				// A channel without a label is about to get this one.
				a.Channels = append(a.Channels, cmp.Or(info.Channels[c].Label, fmt.Sprint("ch", c+1)))
			}
		}
		annotations = append(annotations, a)
	}
	slices.SortStableFunc(annotations, func(a, b recording.Annotation) int { return cmp.Compare(a.Onset, b.Onset) })
	return annotations
}

// markersFrom returns a marker for each annotation, and warns of those that it could not keep as they are.
func markersFrom(annotations []recording.Annotation, info recording.Info) ([]marker, []recording.Warning) {
	clock := newMarkerClock(info)
	channelsOf := map[string][]int{}
	for c, channel := range info.Channels {
		channelsOf[channel.Label] = append(channelsOf[channel.Label], c)
	}

	var markers []marker
	var moved, respelled int
	var farthest time.Duration
	for _, a := range annotations {
		m := markerWithText(a.Text)
		m.samples.Start = clock.nearest(a.Onset)
		m.samples.End = max(clock.nearest(a.Onset+a.Duration), m.samples.Start)
		for _, label := range a.Channels {
			m.channels = append(m.channels, channelsOf[label]...)
		}
		markers = append(markers, m)

		if shift := clock.shift(a, m.samples); shift > 0 {
			moved++
			farthest = max(farthest, shift)
		}
		if !survives(a.Text) {
			respelled++
		}
	}

	var warnings warningList
	if moved > 0 {
		warnings.warn("annotations_moved", nil,
			"markers lie on samples, so the times of %d annotations changed, by at most %v", moved, farthest)
	}
	if respelled > 0 {
		warnings.warn("text_changed", nil, `a marker cannot hold a line break or \1, so %d texts changed`, respelled)
	}
	return markers, warnings
}
