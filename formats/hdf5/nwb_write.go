package hdf5

import (
	"time"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// eventAdditions is the place for a correction's table of events. Release 0.1.0 kept the history there too.
func (n *nwb) eventAdditions() additions {
	return additions{parent: nwbIntervals, prefix: "eegmend_events", subject: n.path, clockStart: n.clockStart}
}

// historyAdditions is the place for a correction's history, which it has even if it has no events.
func (n *nwb) historyAdditions() additions {
	return additions{parent: "/general", prefix: additionName, subject: n.path}
}

// annotate adds the history, and a table if there are events, since NWB's tools object to an empty one.
// As the schema asks of a changed file, the copy gets its own identifier and one more date.
func (n *nwb) annotate(file *h5.File, r revision) error {
	content, err := r.addition()
	if err != nil {
		return err
	}
	oldIdentifier := file.At("/identifier").Value().String()
	table := newAnnotationTable(content.annotations)
	seed := n.seedForIDs(oldIdentifier, table)

	history := n.historyAdditions().newGroup(file, content.steps)
	history.SetAttr("eegmend_source_identifier", h5.Text(oldIdentifier))
	if len(content.annotations) > 0 {
		n.writeIntervals(file, table, n.eventAdditions().newGroup(file, nil), seed)
	}

	deleteIfPresent(file.Root, "identifier")
	file.Root.Put("identifier", h5.Text(seed.uuid(encodeHistory(content.steps).String())))
	addCreateDate(file.Root, time.Now())
	return nil
}

// addCreateDate extends the list of the times at which the file was made and changed.
func addCreateDate(root h5.Node, date time.Time) {
	const (
		name   = "file_create_date"
		layout = "2006-01-02T15:04:05.000000-07:00"
	)
	dates := root.Child(name).Value().Strings
	deleteIfPresent(root, name)
	root.PutASCII(name, append(dates, date.Format(layout)))
}
