package hdf5

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
	"github.com/eegmend/eegmend/recording"
)

// Each correction of somebody else's file adds one group to it. These attributes
// say which recording in the file it is about, and what made it.
const (
	additionMark    = "eegmend_dataset"
	additionHistory = "eegmend_history"
	additionVersion = "eegmend_version"
)

type annotationColumns struct {
	onsets, durations []float64
	texts, channels   []string
}

func toColumns(annotations []recording.Annotation) annotationColumns {
	c := annotationColumns{texts: []string{}, channels: []string{}}
	for _, a := range annotations {
		c.onsets, c.durations = append(c.onsets, a.Onset.Seconds()), append(c.durations, a.Duration.Seconds())
		c.texts, c.channels = append(c.texts, a.Text), append(c.channels, strings.Join(a.Channels, "\n"))
	}
	return c
}

func (c annotationColumns) put(put func(name string, v h5.Value)) {
	put("onset_s", h5.Value{Numbers: c.onsets})
	put("duration_s", h5.Value{Numbers: c.durations})
	put("text", h5.Value{Strings: c.texts})
	put("channels", h5.Value{Strings: c.channels})
}

func (f *File) readAnnotations(group h5.Node) {
	texts := func(name string) []string {
		column := group.Child(name)
		return append(column.Value().Strings, matlabTexts(column)...)
	}
	c := annotationColumns{group.Child("onset_s").Value().Numbers, group.Child("duration_s").Value().Numbers, texts("text"), texts("channels")}
	stops := group.Child("stop_time").Value().Numbers
	for k, start := range group.Child("start_time").Value().Numbers {
		if k < len(stops) {
			c.onsets, c.durations = append(c.onsets, start-f.sessionOffset), append(c.durations, stops[k]-start)
		}
	}
	for k := range min(len(c.onsets), len(c.durations), len(c.texts), len(c.channels)) {
		var channels []string
		if c.channels[k] != "" {
			channels = strings.Split(c.channels[k], "\n")
		}
		f.addAnnotation(c.onsets[k], c.durations[k], c.texts[k], channels)
	}
}

func (f *File) readHistory(v h5.Value) {
	var steps []recording.Step
	if v.String() != "" && json.Unmarshal([]byte(v.String()), &steps) != nil {
		f.warn("history_unread", "the record of what eegmend did to this file is damaged, and is not read")
	}
	f.info.History = append(f.info.History, steps...)
}

func historyValue(steps []recording.Step) h5.Value {
	text, _ := json.Marshal(append([]recording.Step{}, steps...)) // strings always encode
	return h5.Text(string(text))
}

// additionsGroup returns the group that holds the additions, and the start of their names.
func (f *File) additionsGroup() (h5.Node, string) {
	if f.dialect == nwb {
		return f.node("/intervals"), "eegmend_events"
	}
	return f.file.Root, "eegmend"
}

func (f *File) readAdditions() {
	parent, prefix := f.additionsGroup()
	found := slices.DeleteFunc(parent.Children(), func(name string) bool { return !strings.HasPrefix(name, prefix) })
	slices.SortFunc(found, func(a, b string) int { return strings.Compare(sortKey(a), sortKey(b)) })
	for _, name := range found {
		if group := parent.Child(name); group.Attr(additionMark).String() == f.name {
			f.readAnnotations(group)
			f.readHistory(group.Attr(additionHistory))
		}
	}
}

// writeAdditions stores the annotations and steps that info has beyond the file's own.
func (f *File) writeAdditions(info recording.Info) error {
	old := f.info
	if len(info.Annotations) < len(old.Annotations) || len(info.History) < len(old.History) ||
		len(old.Annotations) > 0 && !reflect.DeepEqual(info.Annotations[:len(old.Annotations)], old.Annotations) {
		return errors.New("annotations can be added to somebody else's file, but not changed")
	}
	if f.dialect == nwb && !f.node("/intervals").Exists() {
		f.file.Root.Group("intervals")
	}
	parent, prefix := f.additionsGroup()
	name := prefix
	for n := 2; slices.Contains(parent.Children(), name); n++ {
		name = fmt.Sprint(prefix, "_", n)
	}
	group, columns := parent.Group(name), toColumns(info.Annotations[len(old.Annotations):])
	group.SetAttr(additionMark, h5.Text(f.name))
	group.SetAttr(additionVersion, h5.Number(ownVersion, h5.Int32))
	group.SetAttr(additionHistory, historyValue(info.History[len(old.History):]))
	switch f.dialect {
	case nwb:
		f.putIntervals(group, columns)
	case matlab:
		if setMATLABClass(group, "struct"); len(columns.texts) > 0 {
			columns.put(func(name string, v h5.Value) { putMATLAB(group, name, v) })
		}
	default:
		columns.put(func(name string, v h5.Value) { group.Put(name, v) })
	}
	return nil
}

// WriteCopy copies f's whole file into dst, which must be empty, and gives the
// copy the changed samples and the new annotations of src, an overlay of f.
// All else in the file stays as it is. Progress may be nil.
func (f *File) WriteCopy(ctx context.Context, dst *os.File, src recording.Source, progress func(done float64)) (err error) {
	if recording.Original(src) != recording.Source(f) {
		return errors.New("the recording does not come from this file")
	}
	changes := make([][]recording.Span, len(f.channels))
	checked := map[*array]bool{}
	for c := range f.channels {
		changes[c] = recording.Changes(src, c)
		for _, p := range f.channels[c].parts {
			if len(changes[c]) == 0 || checked[p.array] {
				continue
			}
			checked[p.array] = true
			switch storage := p.Storage(); {
			case storage.Elsewhere:
				return fmt.Errorf("%s keeps its samples in another file, which must not be changed; write EDF or NPY, or convert it first", f.path)
			case storage.Lossy:
				return fmt.Errorf("%s is compressed in a way that may change other samples when some are rewritten; write EDF or NPY, or convert it first", f.path)
			}
		}
	}
	if err := copyFile(ctx, dst, f.path); err != nil {
		return err
	}
	out, err := open(dst.Name(), f.hints, true)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, out.Close()) }()
	if err := out.patch(ctx, src, changes, progress); err != nil {
		return err
	}
	if out.dialect == own {
		out.file.Root.Delete("annotations")
		writeOwnNotes(out.file.Root, src.Info())
		return nil
	}
	return out.writeAdditions(src.Info())
}

func copyFile(ctx context.Context, dst io.Writer, path string) error {
	in, err := os.Open(path)
	for err == nil {
		if _, err = io.CopyN(dst, in, 64<<20); err == nil {
			err = ctx.Err()
		}
	}
	if errors.Is(err, io.EOF) {
		return in.Close()
	}
	return errors.Join(err, in.Close())
}

// patch goes through time once, so that each chunk is packed again only once.
func (f *File) patch(ctx context.Context, src recording.Source, changes [][]recording.Span, progress func(float64)) error {
	changed := slices.DeleteFunc(f.info.All(), func(c int) bool { return len(changes[c]) == 0 })
	return recording.Scan(ctx, src, changed, func(block []recording.Range) error {
		var touched []recording.Range
		for _, r := range block {
			spans := &changes[r.Channel]
			for len(*spans) > 0 && (*spans)[0].End <= r.Start {
				*spans = (*spans)[1:]
			}
			if len(*spans) > 0 && (*spans)[0].Start < r.Span().End {
				touched = append(touched, r)
			}
		}
		if progress != nil && len(block) > 0 {
			progress(float64(block[0].Span().End) / float64(f.info.Channels[block[0].Channel].Samples))
		}
		return f.write(touched)
	})
}
