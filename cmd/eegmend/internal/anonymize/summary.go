package anonymize

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// Summary is what a run did. Only its failures name an original, and nothing in it leads from one to a copy.
type Summary struct {
	// Written and Skipped count the copies that are new, and those that were there already.
	Written, Skipped int
	// Patients counts those who have a copy.
	Patients int
	// LeftBehind counts the files that are no recordings, and so are not copied.
	LeftBehind int
	// Failures has an error for each recording without a sound copy.
	Failures []error
	Warnings []recording.Warning
}

func (c *copier) summarize(originals []*original, leftBehind, unexplained int) Summary {
	s := Summary{Written: len(c.fresh), Skipped: c.skipped, LeftBehind: leftBehind}
	pseudonyms := map[string]bool{}
	for _, o := range originals {
		if o.problem != nil {
			s.Failures = append(s.Failures, o.problem)
		} else {
			pseudonyms[o.row.pseudonym] = true
		}
	}
	s.Patients = len(pseudonyms)

	var blank, uncertain, cleared int
	var codes []string
	for _, r := range c.fresh {
		switch {
		case r.note == noteBlank:
			blank++
		case r.note != "":
			uncertain++
		}
		if r.cleared != "" {
			cleared++
		}
		codes = append(codes, strings.Fields(r.warnings)...)
	}
	slices.Sort(codes)

	s.warn("patient_unknown", blank, "recordings name no patient, so each has a pseudonym and a date shift "+
		"of its own; if each folder is one patient's, start again with --patient-folders")
	s.warn("patient_uncertain", uncertain, "recordings were joined to a patient, or kept apart from one, "+
		"on incomplete evidence; read the key's column note")
	s.warn("names_cleared", cleared, "recordings had names, codes or dates in other texts, which are now X; "+
		"the key's column cleared lists them")
	s.warn("annotation_text_kept", c.withText, "recordings keep the text of their annotations, which may name "+
		"people whom no header or path names; read it, or use --drop-annotation-text")
	s.warn("not_in_key", unexplained, "files in the output folder are not in the key, and were not searched; "+
		"remove them before you share it")
	s.warn("recording_warnings", len(codes), "warnings came from reading and writing ("+
		strings.Join(slices.Compact(codes), ", ")+"); the key's column warnings says where, and check tells more")
	return s
}

// warn adds a warning that starts with a count, unless that is 0.
func (s *Summary) warn(code string, count int, message string) {
	if count > 0 {
		s.Warnings = append(s.Warnings, recording.Warning{Code: code, Message: fmt.Sprint(count, " ", message)})
	}
}
