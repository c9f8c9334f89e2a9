package eeglab

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/eegmend/eegmend/formats/eeglab/internal/mat"
	"github.com/eegmend/eegmend/formats/internal/eegset"
	"github.com/eegmend/eegmend/recording"
)

// Each correction adds a struct to the set's field "etc", as it does in version 7.3: eegmend, then eegmend_2
// and so on. If "etc" holds something other than a struct, they go in a field of the set that is called eegmend.
const (
	historyName  = "eegmend"
	historyField = "history" // of that struct: the steps, as a JSON list
)

// historyHome returns the field of the set that holds those structs.
func (s set) historyHome() string {
	extras := s.fields[eegset.ExtrasField]
	if extras.IsEmpty() || extras.IsScalarStruct() {
		return eegset.ExtrasField
	}
	return historyName
}

// historyHomeFields returns the fields of historyHome.
func (s set) historyHomeFields() mat.Table {
	if home := s.fields[s.historyHome()]; home.IsScalarStruct() {
		return home.Fields()
	}
	return nil
}

func (f *File) readHistory() {
	damaged := false
	for _, field := range f.set.historyHomeFields() {
		if !strings.HasPrefix(field.Name, historyName) {
			continue
		}
		text := field.Values[0].Field(historyField).Text()
		var steps []recording.Step
		if text != "" && json.Unmarshal([]byte(text), &steps) != nil {
			damaged = true
		}
		f.info.History = append(f.info.History, steps...)
	}
	if damaged {
		const message = "the record of what eegmend did to this file is damaged, and is not read"
		f.info.Warnings = append(f.info.Warnings, recording.Warning{Code: "history_unread", Message: message})
	}
}

// withHistory returns historyHome with one more struct.
func (f *File) withHistory(steps []recording.Step) mat.Value {
	fields := f.set.historyHomeFields()
	name := historyName
	for n := 2; fields.Values(name) != nil; n++ {
		name = fmt.Sprintf("%s_%d", historyName, n)
	}
	text, _ := json.Marshal(steps) // strings always encode
	record := f.mat.NewStruct(mat.Table{}.With(historyField, f.mat.NewText(string(text))))
	return f.mat.NewStruct(fields.With(name, record))
}
