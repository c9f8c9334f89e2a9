package brainvision

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/eegmend/eegmend/formats/internal/changes"
	"github.com/eegmend/eegmend/recording"
)

// WriteCopy writes f again with the changes of src, which must be an overlay of f. The data keep their
// type and orientation, and unchanged samples their bytes. The header and the markers keep their other lines.
func (f *File) WriteCopy(ctx context.Context, out Output, src recording.Source) ([]recording.Warning, error) {
	info := src.Info()
	if recording.Original(src) != recording.Source(f) {
		return nil, errors.New("the recording does not come from this file")
	}
	sameSampling := func(a, b recording.Channel) bool { return a.Rate == b.Rate && a.Calibration == b.Calibration }
	if !slices.EqualFunc(info.Channels, f.info.Channels, sameSampling) {
		return nil, errors.New("a copy cannot change a channel's rate or calibration; write a new file")
	}
	if err := out.checkName(); err != nil {
		return nil, err
	}

	header, labelWarnings := f.copyHeader(out, info)
	markers, markerWarnings := f.copyMarkers(out, info)
	if err := out.writeTexts(header, markers); err != nil {
		return nil, err
	}
	p := &patcher{file: f, src: src, changed: changes.Track(src)}
	return slices.Concat(labelWarnings, markerWarnings), p.writeData(ctx, out)
}

// copyHeader returns the header with the output's file names, and the labels, units and history of info.
func (f *File) copyHeader(out Output, info recording.Info) (*draft, []recording.Warning) {
	labels, warnings := formatLabels(info, f.header.channels)
	d := newDraft(f.header.document)
	for l := range f.header.lines() {
		switch {
		case l.isNote && l.key == "step":
		case l.section == commonInfos && l.key == "markerfile":
		case l.section == commonInfos && l.key == "datafile":
			d.add(out.dataEntry(), out.markerEntry())
			d.add(historyNotes(info.History)...)
		case l.section == channelInfos && !l.isNote:
			f.copyChannelEntry(d, l, info, labels)
		case l.section == freeComment:
			f.copyComment(d, l, labels)
		default:
			d.keep(l)
		}
	}
	return d, warnings
}

// channelNumbered returns the index of the channel with a number, and false if there is none.
func (f *File) channelNumbered(number string) (int, bool) {
	n, err := strconv.Atoi(number)
	return n - 1, err == nil && n >= 1 && n <= f.layout.channels
}

func (f *File) copyChannelEntry(d *draft, l line, info recording.Info, labels []string) {
	c, isChannel := f.channelNumbered(strings.TrimPrefix(l.key, "ch"))
	if !isChannel {
		d.keep(l)
		return
	}
	old, channel := f.header.channels[c], info.Channels[c]
	if channel.Label == old.Label && channel.Unit == old.Unit {
		d.keep(l)
		return
	}
	fields := splitFields(l.value, channelFields)
	fields[labelField] = escape(labels[c])
	fields[unitField] = formatUnit(channel)
	d.add(channelKey(c) + "=" + strings.Join(fields, ","))
}

// amplifierRow matches a channel's row in the table of the amplifier's setup: its number, and its label onwards.
var amplifierRow = regexp.MustCompile(`^(\d+)(\s+)([^\r\n]*)`)

// copyComment keeps a line of free text. A new label goes into the amplifier's table too, or MNE refuses the file.
func (f *File) copyComment(d *draft, l line, labels []string) {
	if row := amplifierRow.FindStringSubmatch(l.text); row != nil {
		number, space, columns := row[1], row[2], row[3]
		if c, isChannel := f.channelNumbered(number); isChannel {
			old := f.header.channels[c].Label
			rest, hasLabel := strings.CutPrefix(columns, old+" ")
			if hasLabel && labels[c] != old {
				d.add(number + space + labels[c] + " " + rest)
				return
			}
		}
	}
	d.keep(l)
}

// copyMarkers returns the marker file with the annotations that info adds. If info
// differs in more than that, or there was no list of markers, it returns a new one.
func (f *File) copyMarkers(out Output, info recording.Info) (*draft, []recording.Warning) {
	// New markers follow the last marker, or else the heading and its comments.
	lastLine, lastNumber := 0, 0
	for l := range f.markers.lines() {
		number, isMarker := markerNumber(l)
		lastNumber = max(lastNumber, number)
		introducesList := lastNumber == 0 && l.section == markerInfos && strings.TrimSpace(l.text) != ""
		if isMarker || introducesList {
			lastLine = l.number
		}
	}
	added, keepsAll := addedAnnotations(f.info.Annotations, info.Annotations)
	sameTimes := info.Start.Equal(f.info.Start) && slices.Equal(info.Segments, f.info.Segments)
	if lastLine == 0 || !keepsAll || !sameTimes {
		return newMarkerFile(out, info)
	}

	markers, warnings := markersFrom(added, info)
	d := newDraft(f.markers)
	for l := range f.markers.lines() {
		if l.section == commonInfos && l.key == "datafile" {
			d.add(out.dataEntry())
		} else {
			d.keep(l)
		}
		if l.number == lastLine {
			d.addMarkers(markers, lastNumber+1)
		}
	}
	return d, warnings
}

// addedAnnotations returns those of after that are not among before, and whether after has all of before.
func addedAnnotations(before, after []recording.Annotation) (added []recording.Annotation, keepsAll bool) {
	type identity struct {
		onset, duration time.Duration
		text, channels  string
	}
	identify := func(a recording.Annotation) identity {
		return identity{onset: a.Onset, duration: a.Duration, text: a.Text, channels: strings.Join(a.Channels, "\n")}
	}
	unmatched := map[identity]int{}
	for _, a := range before {
		unmatched[identify(a)]++
	}
	for _, a := range after {
		if id := identify(a); unmatched[id] > 0 {
			unmatched[id]--
		} else {
			added = append(added, a)
		}
	}
	return added, len(after)-len(added) == len(before)
}

// patcher copies a data file, and puts the changed samples of an overlay into it on the way.
type patcher struct {
	file    *File
	src     recording.Source
	changed *changes.Tracker
	// The rest are buffers for one piece.
	piece                piece
	edits                []edit
	newValues, oldValues []float64
}

func (p *patcher) writeData(ctx context.Context, out Output) error {
	f := p.file
	total := f.layout.values()
	for start := 0; start < total; start += pieceValues {
		if err := ctx.Err(); err != nil {
			return err
		}
		values := recording.Span{Start: start, End: min(start+pieceValues, total)}
		data, err := p.patch(values)
		if err != nil {
			return err
		}
		if start == 0 {
			if err := f.copyBytes(out.Data, 0, p.piece.offset); err != nil {
				return err
			}
		}
		if _, err := out.Data.Write(data); err != nil {
			return err
		}
		out.report(values.End, total)
	}
	return f.copyBytes(out.Data, p.piece.offset+int64(len(p.piece.data)), f.dataBytes)
}

// copyBytes copies a part of the data file that holds no samples.
func (f *File) copyBytes(w io.Writer, from, to int64) error {
	_, err := io.Copy(w, io.NewSectionReader(f.data, from, max(to-from, 0)))
	return err
}

// patch returns the bytes of some values, with the changes among them.
func (p *patcher) patch(values recording.Span) ([]byte, error) {
	f := p.file
	if err := f.values.load(&p.piece, values); err != nil {
		return nil, fmt.Errorf("%s: %w", f.data.Name(), err)
	}

	p.newValues = resize(p.newValues, values.Len())
	free := p.newValues
	var ranges []recording.Range
	for _, c := range p.changed.Channels() {
		samples := f.layout.samplesAmong(c, values)
		if samples.Len() > 0 && p.changed.Touches(c, samples) {
			ranges = append(ranges, recording.Range{Channel: c, Start: samples.Start, Samples: free[:samples.Len()]})
			free = free[samples.Len():]
		}
	}
	if ranges == nil {
		return p.piece.data, nil
	}
	if err := p.src.Read(ranges...); err != nil {
		return nil, err
	}

	p.edits = p.edits[:0]
	for _, r := range ranges {
		if err := p.addDifferences(r); err != nil {
			return nil, err
		}
	}
	return f.values.edited(&p.piece, p.edits)
}

// addDifferences adds an edit for each value that differs from the file's. The others keep their very bytes.
func (p *patcher) addDifferences(r recording.Range) error {
	f := p.file
	p.oldValues = resize(p.oldValues, len(r.Samples))
	old := recording.Range{Channel: r.Channel, Start: r.Start, Samples: p.oldValues}
	if err := f.decode(old, &p.piece, r.Span()); err != nil {
		return fmt.Errorf("%s: %w", f.data.Name(), err)
	}
	for n, v := range r.Samples {
		bothNaN := math.IsNaN(v) && math.IsNaN(old.Samples[n])
		if v != old.Samples[n] && !bothNaN {
			p.edits = append(p.edits, edit{index: f.layout.index(r.Channel, r.Start+n), value: v / f.scale(r.Channel)})
		}
	}
	return nil
}
