package advice

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/recording"
)

// needsAction holds the warnings after which a result should not be used as it is, the gravest first.
var needsAction = []string{
	// The input was misunderstood, or is not whole.
	"implausible_unit", "truncated", "uncalibrated", "channels_unmatched", "sidecar_field_missing", "dead_input",
	"renamed_files", "shared_files", "fdt_renamed", "markers_beyond_end", "samples_unwritten",
	// The output has lost something.
	"partly_corrected", "saturated", "triggers_lost", "heavily_changed", "sigma_too_small",
	// Less was corrected than was asked for.
	"sigma_too_large", "not_converged", "fit_failed", "no_eye_events", "most_left_alone", "unknown_unit",
	"negative_waves", "inverted_blinks", "blinks_left_elsewhere", "like_stimulation", "no_decay_at_mark",
	"pop_clipped", "no_signal_at_mark", "events_left_out", "suspected_rows", "flag_ignored",
	// The next program, or person, may be misled.
	"discontinuous", "unit_kept", "unit_not_stored", "wrong_extension", "ica_stale",
	"name_in_path", "annotation_text_kept",
}

// notices holds the warnings that only tell what was done, as it had to be.
var notices = []string{
	"average_reference", "not_derived", "requantised", "padded",
	"header_characters", "number_format", "date_format", "text_changed",
}

// rank is low for a warning that should be read first.
func rank(w recording.Warning) int {
	if k := slices.Index(needsAction, w.Code); k >= 0 {
		return k
	}
	if slices.Contains(notices, w.Code) {
		return len(needsAction) + 1
	}
	return len(needsAction)
}

// Digest returns warnings for a person to read: reworded, with like ones folded into one,
// and with those that need action first.
func Digest(warnings []recording.Warning) []recording.Warning {
	type kind struct{ code, field string }
	var kinds []kind
	alike := map[kind][]recording.Warning{}
	for _, w := range Warnings(warnings) {
		k := kind{code: w.Code, field: w.Field}
		if alike[k] == nil {
			kinds = append(kinds, k)
		}
		alike[k] = append(alike[k], w)
	}

	digest := make([]recording.Warning, len(kinds))
	for n, k := range kinds {
		digest[n] = fold(alike[k])
	}
	slices.SortStableFunc(digest, func(a, b recording.Warning) int { return cmp.Compare(rank(a), rank(b)) })
	return digest
}

// fold returns the first of some like warnings, which by the library's habit is the gravest, and counts the others.
func fold(alike []recording.Warning) recording.Warning {
	first := alike[0]
	others := slices.DeleteFunc(alike[1:], func(w recording.Warning) bool { return w.Message == first.Message })
	if len(others) == 0 {
		return first
	}
	var labels []string
	for _, w := range others {
		labels = append(labels, w.Channels...)
	}
	where := ""
	if labels != nil {
		where = ", on " + abridge(labels)
	}
	first.Message += fmt.Sprintf(" (and %d more like it%s)", len(others), where)
	return first
}

// FoldFindings returns one finding of each code, errors first. Its Count includes the others of that code.
func FoldFindings(findings []edf.Finding) []edf.Finding {
	var errors, notes []edf.Finding
	for _, finding := range findings {
		list := &notes
		if finding.Severity == edf.Error {
			list = &errors
		}
		k := slices.IndexFunc(*list, func(f edf.Finding) bool { return f.Code == finding.Code })
		if k < 0 {
			*list = append(*list, finding)
		} else {
			(*list)[k].Count += finding.Count
		}
	}
	return append(errors, notes...)
}

// abridge lists the first few of some names, and counts the rest.
func abridge(names []string) string {
	const mostListed = 6
	if len(names) <= mostListed {
		return strings.Join(names, ", ")
	}
	listed := names[:mostListed-1]
	return fmt.Sprintf("%s and %d others", strings.Join(listed, ", "), len(names)-len(listed))
}
