package bids

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// The columns of channels.tsv that are read or changed.
const (
	nameColumn      = "name"
	typeColumn      = "type"
	unitsColumn     = "units"
	highPassColumn  = "low_cutoff"
	lowPassColumn   = "high_cutoff"
	rateColumn      = "sampling_frequency"
	referenceColumn = "reference"
	statusColumn    = "status"
	whyBadColumn    = "status_description"
)

// definedColumns are those that need no explanation in channels.json.
var definedColumns = []string{
	nameColumn, typeColumn, unitsColumn, highPassColumn, lowPassColumn, rateColumn, referenceColumn, statusColumn,
	whyBadColumn, "description", "notch",
}

// typesFromBIDS holds the types of channels.tsv that are not [recording.Other].
var typesFromBIDS = map[string]recording.Type{
	"EEG":  recording.EEG,
	"EOG":  recording.EOG,
	"HEOG": recording.EOG,
	"VEOG": recording.EOG,
	"ECG":  recording.ECG,
	"EMG":  recording.EMG,
	"ECOG": recording.ECoG,
	"SEEG": recording.SEEG,
	"DBS":  recording.SEEG,
	"TRIG": recording.Trigger,
}

func typeFromBIDS(name string) recording.Type {
	return cmp.Or(typesFromBIDS[strings.ToUpper(name)], recording.Other)
}

func typeForBIDS(t recording.Type) string {
	switch t {
	case recording.Trigger:
		return "TRIG"
	case recording.Other:
		return "MISC"
	}
	return strings.ToUpper(string(t))
}

// Stated reads types and bad channels from the recording's channels.tsv. It returns nil if there is none.
func (r Recording) Stated() (map[string]pipeline.Stated, error) {
	if r.channels == "" {
		return nil, nil
	}
	text, err := textfile.Read(r.channels, largestMegabytes)
	if err != nil {
		return nil, err
	}
	rows, err := textfile.Table(text, nameColumn, typeColumn)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", r.channels, err)
	}

	byLabel := map[string]pipeline.Stated{}
	for _, row := range rows {
		stated := pipeline.Stated{Bad: strings.EqualFold(row.Get(statusColumn), "bad")}
		if name := row.Get(typeColumn); name != "" {
			stated.Type = typeFromBIDS(name)
		}
		byLabel[row.Get(nameColumn)] = stated
	}
	return byLabel, nil
}

// needsChannelColumns reports whether the derivative gets a channels.json.
func (r Recording) needsChannelColumns() bool {
	var files reader // Check reports any error
	return r.channelColumns != nil || customColumns(files.table(r.channels, nameColumn)) != nil
}

func customColumns(channels *table) (custom []string) {
	for _, column := range channels.columns {
		if !slices.Contains(definedColumns, column) {
			custom = append(custom, column)
		}
	}
	return custom
}

// explainCustomColumns gives each column an entry, without which BIDS does not allow it.
func explainCustomColumns(columns object, channels *table) {
	for _, column := range customColumns(channels) {
		columns.setDefault(column, map[string]string{"Description": "As in the raw dataset's channels.tsv"})
	}
}

// channelTable is an output's channels.tsv, while it is made from the raw one.
type channelTable struct {
	change
	raw, table *table
	// rawRows holds the raw row of each recorded channel, which is empty if it has none.
	rawRows []row
	// derived holds the rows of the channels that a montage has made.
	derived []row
}

// deriveChannels returns a row for each of the output's channels, in their order, since mne-bids pairs them by that.
func deriveChannels(raw *table, c change) *channelTable {
	t := &channelTable{change: c, raw: raw, table: &table{columns: slices.Clone(raw.columns)}}
	if raw.columns == nil {
		t.table.add(highPassColumn, lowPassColumn, rateColumn, statusColumn)
	}
	t.table.startWith(nameColumn, typeColumn, unitsColumn)
	t.pairRawRows()

	recordedLabels := montage.Describe(c.recorded.Channels)
	unused := map[string][]int{} // a label need not be unique
	for k, channel := range c.recorded.Channels {
		unused[channel.Label] = append(unused[channel.Label], k)
	}
	for k, label := range montage.Describe(c.seen.Channels) {
		own := c.seen.Channels[k].Label
		if len(unused[own]) == 0 {
			t.addDerived(k, label, recordedLabels)
			continue
		}
		source := unused[own][0]
		unused[own] = unused[own][1:]
		t.addRow(row{cells: maps.Clone(t.rawRows[source].cells)}, k, c.recorded.Channels[source])
	}
	return t
}

// pairRawRows finds each recorded channel's row by its name. In a table with a row
// for every channel, one whose name fits none belongs to the channel in its place.
func (t *channelTable) pairRawRows() {
	t.rawRows = make([]row, len(t.recorded.Channels))
	var unpaired []int
	for k, r := range t.raw.rows {
		matches := t.settings.ChannelsStatedAs(t.recorded.Channels, textfile.FromCell(r.get(nameColumn)))
		free := slices.IndexFunc(matches, func(c int) bool { return t.rawRows[c].cells == nil })
		if free < 0 {
			unpaired = append(unpaired, k)
			continue
		}
		t.rawRows[matches[free]] = r
	}

	isComplete := len(t.raw.rows) == len(t.rawRows)
	for c := range t.rawRows {
		switch {
		case t.rawRows[c].cells != nil:
		case isComplete && slices.Contains(unpaired, c):
			t.rawRows[c] = t.raw.rows[c]
		default:
			t.rawRows[c] = newRow()
		}
	}
}

// addDerived adds the row of a montage's channel. It keeps what is true of both its electrodes.
func (t *channelTable) addDerived(k int, label montage.Label, recordedLabels []montage.Label) {
	channelOf := func(electrode string) int {
		isOfElectrode := func(l montage.Label) bool { return electrode != "" && l.Electrode == electrode }
		return slices.IndexFunc(recordedLabels, isOfElectrode)
	}
	r := newRow()
	source := t.seen.Channels[k]
	if active := channelOf(label.Electrode); active >= 0 {
		maps.Copy(r.cells, t.rawRows[active].cells)
		source = t.recorded.Channels[active]
	}
	reference := label.Reference
	if c := channelOf(label.Reference); c >= 0 {
		other := t.rawRows[c]
		whyBad := cmp.Or(r.get(whyBadColumn), other.get(whyBadColumn))
		maps.DeleteFunc(r.cells, func(column, cell string) bool { return other.cells[column] != cell })
		r.cells[whyBadColumn] = whyBad
		reference = cmp.Or(other.get(nameColumn), reference)
	}

	delete(r.cells, nameColumn)
	if t.table.has(statusColumn) {
		r.cells[statusColumn] = "good" // unless the channel is bad
	}
	t.table.set(r, referenceColumn, cellOf(reference))
	t.addRow(r, k, source)
	t.derived = append(t.derived, r)
}

// addRow adds the row of the output's channel k, with the cells changed that are missing or outdated.
func (t *channelTable) addRow(r row, k int, recorded recording.Channel) {
	channel := t.written.Channels[k]
	isNew := r.get(nameColumn) == ""
	if isNew {
		r.cells[nameColumn] = cellOf(channel.Label)
	}

	r.cells[typeColumn] = strings.ToUpper(r.get(typeColumn))
	isRetyped := t.statesTypes() && typeFromBIDS(r.get(typeColumn)) != channel.Type
	if r.get(typeColumn) == "" || isRetyped {
		r.cells[typeColumn] = typeForBIDS(channel.Type)
	}

	isForced := slices.ContainsFunc(t.settings.Units, func(u pipeline.UnitRule) bool { return u.Unit == channel.Unit })
	hasNewUnit := isNew || isForced || !isSameUnit(recorded.Unit, channel.Unit)
	if hasNewUnit && !isSameUnit(r.get(unitsColumn), channel.Unit) {
		r.cells[unitsColumn] = cellOf(channel.Unit)
	}

	if isNew || channel.Rate != recorded.Rate {
		r.cells[rateColumn] = number(channel.Rate)
	}
	nyquist := channel.Rate / 2
	lowPass, _ := strconv.ParseFloat(r.get(lowPassColumn), 64) // 0 for n/a
	if channel.Rate < recorded.Rate && lowPass > nyquist {
		r.cells[lowPassColumn] = number(nyquist)
	}

	switch {
	case channel.Bad:
		t.table.set(r, statusColumn, "bad")
	case isNew || !t.raw.has(statusColumn):
		r.cells[statusColumn] = "good" // which shows only if the table has the column
	}
	t.table.rows = append(t.table.rows, r)
}

// statesTypes reports whether a flag or a config overrules types.
func (c change) statesTypes() bool {
	return len(c.settings.Types) > 0 || c.settings.Correct != nil && len(c.settings.Correct.Types) > 0
}

// isSameUnit takes uV and µV for one unit.
func isSameUnit(a, b string) bool {
	voltsA, isVoltageA := recording.Channel{Unit: a}.Volts()
	voltsB, isVoltageB := recording.Channel{Unit: b}.Volts()
	return a == b || isVoltageA && isVoltageB && voltsA == voltsB
}
