package brainvision

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// Output is where a recording is written.
type Output struct {
	// Path is that of the header. The other two files must go to its [MarkerPath] and [DataPath].
	Path                  string
	Header, Markers, Data io.Writer
	// Progress, if not nil, is told what share is written.
	Progress func(done float64)
}

func (o Output) dataEntry() string   { return "DataFile=" + filepath.Base(DataPath(o.Path)) }
func (o Output) markerEntry() string { return "MarkerFile=" + filepath.Base(MarkerPath(o.Path)) }

func (o Output) checkName() error {
	if strings.ContainsAny(filepath.Base(o.Path), "\r\n\\") {
		return errors.New("a header cannot name files with a line break or a backslash; choose another name")
	}
	return nil
}

func (o Output) writeTexts(header, markers *draft) error {
	if err := header.writeTo(o.Header, "header", maxHeaderMegabytes); err != nil {
		return err
	}
	if markers.lastMarker > maxMarkers {
		return fmt.Errorf("there would be more markers than the limit of %d; write another format", maxMarkers)
	}
	return markers.writeTo(o.Markers, "marker file", maxMarkerMegabytes)
}

func (o Output) report(done, total int) {
	if o.Progress != nil {
		o.Progress(float64(done) / float64(total))
	}
}

// warningList collects what a writer could not keep.
type warningList []recording.Warning

func (w *warningList) warn(code string, channels []string, format string, args ...any) {
	*w = append(*w, recording.Warning{Code: code, Message: fmt.Sprintf(format, args...), Channels: channels})
}

// Write stores a recording whose channels have one rate, and warns of what the format cannot hold.
// The data are multiplexed. They are whole numbers if every channel allows that, and otherwise 32-bit floats.
// Only those that were read from a BrainVision file of text are written as text, since floats would round them.
func Write(ctx context.Context, out Output, src recording.Source) ([]recording.Warning, error) {
	info := src.Info()
	if err := cmp.Or(info.Validate(), checkOneRate(info.Channels), out.checkName()); err != nil {
		return nil, err
	}
	e, err := newEncoder(ctx, src)
	if err != nil {
		return nil, err
	}

	header, headerWarnings := newHeader(out, info, e)
	markers, markerWarnings := newMarkerFile(out, info)
	if err := out.writeTexts(header, markers); err != nil {
		return nil, err
	}
	if err := e.writeData(ctx, out); err != nil {
		return nil, err
	}
	return slices.Concat(e.warnings(), headerWarnings, markerWarnings), nil
}

func checkOneRate(channels []recording.Channel) error {
	if len(channels) == 0 || channels[0].Samples == 0 {
		return errors.New("the recording has no samples, which BrainVision cannot hold; write EDF")
	}
	first := channels[0]
	for _, c := range channels {
		if c.Rate != first.Rate || c.Samples != first.Samples {
			return fmt.Errorf("BrainVision has one rate for all channels, but %s has %d samples at %g Hz and %s has "+
				"%d at %g Hz; choose channels of one rate (recording.Select), resample them, or write EDF or HDF5",
				first.Label, first.Samples, first.Rate, c.Label, c.Samples, c.Rate)
		}
	}
	return nil
}

func newHeader(out Output, info recording.Info, e *encoder) (*draft, []recording.Warning) {
	d := newDraft(document{})
	d.add("Brain Vision Data Exchange Header File Version 1.0", "")
	d.add("[Common Infos]", "Codepage=UTF-8", out.dataEntry(), out.markerEntry())
	d.add(historyNotes(info.History)...)
	dataFormat, details := "BINARY", []string{"[Binary Infos]", "BinaryFormat=" + e.format.name}
	if e.isText {
		dataFormat, details = "ASCII", []string{"[ASCII Infos]", "DecimalSymbol=.", "SkipLines=0", "SkipColumns=0"}
	}
	d.add("DataFormat="+dataFormat, "DataOrientation=MULTIPLEXED")
	d.add(fmt.Sprint("NumberOfChannels=", len(info.Channels)))
	d.add(fmt.Sprint("DataPoints=", info.Channels[0].Samples))
	d.add("SamplingInterval="+formatDecimal(microsecondsPerSecond/info.Channels[0].Rate), "")
	d.add(append(details, "")...)

	d.add("[Channel Infos]")
	labels, warnings := formatLabels(info, nil)
	for c, channel := range info.Channels {
		resolution := formatDecimal(e.channels[c].resolution)
		d.add(fmt.Sprintf("%s=%s,,%s,%s", channelKey(c), escape(labels[c]), resolution, formatUnit(channel)))
	}
	for c, ch := range info.Channels {
		note := channelNote{Type: ch.Type, Bad: ch.Bad, Transducer: ch.Transducer, Prefilter: ch.Prefilter}
		if note != (channelNote{}) {
			d.add(jsonNote(channelKey(c), note))
		}
	}

	if saysSomething(info.PatientID) || saysSomething(info.RecordingID) {
		warnings.warn("identification_dropped", nil,
			"BrainVision has no fields for the patient and the recording, so those were left out")
	}
	return d, warnings
}

// blankIdentification matches an identification field of EDF+ that holds at most the start date.
var blankIdentification = regexp.MustCompile(`^(Startdate \S+)?[X ]*$`)

func saysSomething(identification string) bool {
	return !blankIdentification.MatchString(identification)
}

// formatLabels returns each channel's label as a header can hold it. Any that an original header had stays.
func formatLabels(info recording.Info, original []recording.Channel) ([]string, warningList) {
	labels := info.Labels()
	var changed []string
	for c, label := range labels {
		if original != nil && original[c].Label == label {
			continue
		}
		labels[c] = strings.TrimSpace(unescape(escape(strings.ReplaceAll(label, "%", percent))))
		if labels[c] != label {
			changed = append(changed, label)
		}
	}
	var warnings warningList
	if changed != nil {
		warnings.warn("label_changed", changed, "the labels %q were respelled to suit a BrainVision header", changed)
	}
	return labels, warnings
}

func historyNotes(history []recording.Step) (notes []string) {
	for _, step := range history {
		notes = append(notes, jsonNote("Step", step))
	}
	return notes
}

// hideHeadings keeps MNE from taking text within a note for a part of the header.
var hideHeadings = strings.NewReplacer("[Comment]", `\u005bComment]`, "Codepage=", `Codepage\u003d`)

func jsonNote(key string, value any) string {
	text, _ := json.Marshal(value) // a struct of strings and booleans cannot fail
	return notePrefix + key + "=" + hideHeadings.Replace(string(text))
}

func newMarkerFile(out Output, info recording.Info) (*draft, []recording.Warning) {
	segments, segmentWarnings := segmentMarkers(info)
	annotations, annotationWarnings := markersFrom(info.Annotations, info)
	markers := slices.Concat(segments, annotations)
	slices.SortStableFunc(markers, func(a, b marker) int { return cmp.Compare(a.samples.Start, b.samples.Start) })

	d := newDraft(document{})
	d.add("Brain Vision Data Exchange Marker File, Version 1.0", "")
	d.add("[Common Infos]", "Codepage=UTF-8", out.dataEntry(), "")
	d.add("[Marker Infos]")
	d.addMarkers(markers, 1)
	return d, slices.Concat(segmentWarnings, annotationWarnings)
}

func (d *draft) addMarkers(markers []marker, firstNumber int) {
	for k, m := range markers {
		d.lastMarker = firstNumber + k
		d.add(m.lines(d.lastMarker)...)
	}
}
