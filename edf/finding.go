package edf

import (
	"fmt"
	"slices"

	"github.com/eegmend/eegmend/recording"
)

// Severity says whether a finding breaks the specification.
type Severity string

// The severities.
const (
	// Error breaks the specification; strict readers may refuse the file.
	Error Severity = "error"
	// Note is allowed, but goes against a recommendation or trips some readers.
	Note Severity = "note"
)

// Finding is one way in which a file departs from the specification.
type Finding struct {
	// Code names the kind of finding and is stable between releases.
	Code     string   `json:"code"`
	Severity Severity `json:"severity"`
	// Field names the header field, or the other part of the file, that is at fault.
	Field string `json:"field"`
	// Signal is a label, and SignalNumber counts all signals from 1. They are
	// empty and 0 if the finding is about the whole file.
	Signal       string `json:"signal"`
	SignalNumber int    `json:"signal_number"`
	// Value is what the file holds there.
	Value string `json:"value"`
	// Offset is the place in the file, in bytes.
	Offset  int64  `json:"offset"`
	Message string `json:"message"`
	// Repairable reports whether [Repair] mends it, and Remedy says how.
	Repairable bool   `json:"repairable"`
	Remedy     string `json:"remedy"`
	// Count is above 1 if this finding stands for later ones of its kind too.
	Count int `json:"count"`
}

// String describes the finding in a line.
func (f Finding) String() string {
	place := f.Field
	if f.SignalNumber > 0 {
		place += fmt.Sprintf(" of signal %d (%s)", f.SignalNumber, f.Signal)
	}
	text := fmt.Sprintf("%s, %q at byte %d: %s", place, f.Value, f.Offset, f.Message)
	if f.Count > 1 {
		text += fmt.Sprintf(" (and %d more like it)", f.Count-1)
	}
	return text
}

// HeaderError is the reason why a file's header cannot be trusted.
type HeaderError struct {
	// Field names the header field, and Value is what the file holds there.
	Field, Value string
	// Offset is the place in the file, in bytes.
	Offset int64
	// Problem says what is wrong and what to do.
	Problem string
}

// Error names the field, its place and its value, and then the problem.
func (e *HeaderError) Error() string {
	return fmt.Sprintf("header field %q at byte %d is %q: %s", e.Field, e.Offset, e.Value, e.Problem)
}

// listedPerFault bounds the findings of one kind in the data records, where a
// fault may recur a million times.
const listedPerFault = 20

// findingList collects what is noticed while a file is read. Its zero value is empty.
type findingList struct {
	all []Finding
	// indexes holds, for each code, where its findings are in all.
	indexes map[string][]int
	// harmless holds the codes that give no warning.
	harmless map[string]bool
}

// add lists a finding, and fills in what follows from its kind.
func (l *findingList) add(kind fault, finding Finding) {
	finding.Code = kind.code
	finding.Severity = kind.severity
	finding.Repairable = kind.remedy != ""
	finding.Remedy = kind.remedy
	finding.Count = 1

	if l.indexes == nil {
		l.indexes = map[string][]int{}
		l.harmless = map[string]bool{}
	}
	l.harmless[kind.code] = kind.harmless
	l.indexes[kind.code] = append(l.indexes[kind.code], len(l.all))
	l.all = append(l.all, finding)
}

// addRecurring is add for faults in the data records. Once enough of a kind are
// listed, it only counts the fault on the last of them, and does not call describe.
func (l *findingList) addRecurring(kind fault, describe func() Finding) {
	listed := l.indexes[kind.code]
	if len(listed) < listedPerFault {
		l.add(kind, describe())
		return
	}
	last := listed[len(listed)-1]
	l.all[last].Count++
}

// warnings returns one warning for each kind of finding that affects how the file is read.
func (l *findingList) warnings() []recording.Warning {
	var warnings []recording.Warning
	for index, finding := range l.all {
		firstOfItsKind := l.indexes[finding.Code][0] == index
		if firstOfItsKind && !l.harmless[finding.Code] {
			warnings = append(warnings, l.summarise(finding))
		}
	}
	return warnings
}

// summarise returns a warning that describes the first finding of a kind, counts
// the others, and names the signals of them all.
func (l *findingList) summarise(first Finding) recording.Warning {
	var signals []string
	first.Count = 0
	for _, index := range l.indexes[first.Code] {
		finding := l.all[index]
		first.Count += finding.Count
		if finding.SignalNumber > 0 && !slices.Contains(signals, finding.Signal) {
			signals = append(signals, finding.Signal)
		}
	}
	return recording.Warning{
		Code:     first.Code,
		Message:  first.String(),
		Field:    first.Field,
		Value:    first.Value,
		Channels: signals,
	}
}
