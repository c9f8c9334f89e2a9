package hdf5

import (
	"crypto/sha256"
	"fmt"
	"strings"

	"github.com/eegmend/eegmend/formats/hdf5/internal/h5"
)

// nwbIntervals is the group of TimeIntervals tables, in which NWB keeps stretches of time such as trials.
const nwbIntervals = "/intervals"

// readIntervals takes the rows of other people's tables as annotations.
func (n *nwb) readIntervals(file *h5.File, d *description) {
	intervals := file.At(nwbIntervals)
	for _, name := range intervals.Children() {
		table := intervals.Child(name)
		if isAddition(table) {
			continue
		}
		title := name
		if name == "invalid_times" {
			title = "BAD_" + name // which has MNE leave them out
		}
		n.readIntervalTable(table, title, d)
	}
}

// readIntervalTable adds an annotation for each row. Its text is the title, followed by the row's tags.
func (n *nwb) readIntervalTable(table h5.Node, title string, d *description) {
	starts := table.Child("start_time").Value().Numbers
	stops := table.Child("stop_time").Value().Numbers
	// The tags of all rows lie end to end, and the index says where those of each row end.
	tags := table.Child("tags").Value().Strings
	tagEnds := table.Child("tags_index").Value().Numbers

	firstTag := 0
	for k := range min(len(starts), len(stops)) {
		text := title
		hasTags := k < len(tagEnds) && tagEnds[k] > float64(firstTag) && tagEnds[k] <= float64(len(tags))
		if hasTags {
			end := int(tagEnds[k])
			text += ": " + strings.Join(tags[firstTag:end], ", ")
			firstTag = end
		}
		d.addAnnotation(starts[k]-n.clockStart, stops[k]-starts[k], text, nil)
	}
}

// writeIntervals fills a group as a TimeIntervals table.
func (n *nwb) writeIntervals(file *h5.File, table annotationTable, group h5.Node, seed idSeed) {
	var ids, starts, stops []float64
	for k, onset := range table.onsets {
		start := n.clockStart + onset
		ids = append(ids, float64(k))
		starts = append(starts, start)
		stops = append(stops, start+table.durations[k])
	}

	namespace := columnNamespace(file)
	putColumn := func(name string, values h5.Value, kind, description string) {
		object := nwbObject{kind: kind, namespace: namespace, description: description}
		object.mark(group.Put(name, values), seed)
	}

	object := nwbObject{
		kind:        "TimeIntervals",
		namespace:   "core",
		description: "Transients that eegmend found in " + n.path,
	}
	object.mark(group, seed)
	group.SetAttr("colnames", h5.Value{Strings: []string{"start_time", "stop_time", "text", "channels"}})

	putColumn("id", h5.Value{Numbers: ids, Type: h5.Int64}, "ElementIdentifiers", "")
	putColumn("start_time", h5.Value{Numbers: starts}, "VectorData", "Start of the event, in seconds")
	putColumn("stop_time", h5.Value{Numbers: stops}, "VectorData", "End of the event, in seconds")
	putColumn("text", h5.Value{Strings: table.texts}, "VectorData", "The kind of event, and whether it was corrected")
	putColumn("channels", h5.Value{Strings: table.channels}, "VectorData",
		"Labels of the channels, one on a line; none means all")
}

// columnNamespace returns the part of the schema that defines a table's columns, which moved in NWB 2.2.
func columnNamespace(file *h5.File) string {
	version := file.Root.Attr("nwb_version").String()
	if strings.HasPrefix(version, "2.0") || strings.HasPrefix(version, "2.1.") {
		return "core"
	}
	return "hdmf-common"
}

// idSeed is what the ids of a copy, its new table and the columns are made from.
type idSeed [sha256.Size]byte

// seedForIDs hashes the file's identifier and what is added to it. NWB's ids are
// usually random, but these follow from the content, so that a rerun gives the same ones.
func (n *nwb) seedForIDs(identifier string, t annotationTable) idSeed {
	content := fmt.Appendf(nil, "%s%s{%v %v %v %v}", identifier, n.path, t.onsets, t.durations, t.texts, t.channels)
	return sha256.Sum256(content)
}

// uuid returns the id for a name, such as an object's path, in the form of a random UUID (RFC 9562, section 5.4).
func (seed idSeed) uuid(name string) string {
	id := sha256.Sum256(append(seed[:], name...))
	id[6] = id[6]&0x0f | 0x40 // the version
	id[8] = id[8]&0x3f | 0x80 // the variant
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}

// nwbObject is what NWB's schema wants to be told about each group and dataset.
type nwbObject struct {
	kind, namespace string
	// description is left out if it is empty.
	description string
}

// mark gives a node the attributes of the object.
func (o nwbObject) mark(node h5.Node, seed idSeed) {
	node.SetAttr("object_id", h5.Text(seed.uuid(node.Path)))
	node.SetAttr(nwbType, h5.Text(o.kind))
	node.SetAttr("namespace", h5.Text(o.namespace))
	if o.description != "" {
		node.SetAttr("description", h5.Text(o.description))
	}
}
