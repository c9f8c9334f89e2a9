package anonymize

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// This file gives each recording its row in the key, its patient and the name of its copy, before any is written.

// findRows gives each original the row that an earlier run made for it, or else a new one.
func (k *key) findRows(originals []*original) {
	bySource, bySum := map[string][]*row{}, map[string][]*row{}
	for _, r := range k.rows {
		bySource[r.source] = append(bySource[r.source], r)
		bySum[r.sourceSum] = append(bySum[r.sourceSum], r)
	}
	claimed := map[*row]bool{}
	claim := func(fits func(*original, *row) bool) {
		for _, o := range originals {
			candidates := bySource[sourceName(o.path)]
			if o.sum != "" {
				candidates = slices.Concat(candidates, bySum[o.sum])
			}
			for _, r := range candidates {
				if o.row == nil && !claimed[r] && fits(o, r) {
					o.row = r
					claimed[r] = true
				}
			}
		}
	}
	claim(func(o *original, r *row) bool { return o.sum == r.sourceSum && sourceName(o.path) == r.source })
	// An original that was moved or renamed is known by its content.
	claim(func(o *original, r *row) bool {
		return o.sum == r.sourceSum && sourceName(lastNames(o.path)) == lastNames(r.source)
	})
	claim(func(o *original, r *row) bool { return o.sum == r.sourceSum })
	claim((*original).mayBeNewVersionOf)

	// A recording that never had a copy and is gone needs no row, unless somebody has written in it.
	k.rows = slices.DeleteFunc(k.rows, func(r *row) bool {
		isBare := r.status == statusFailed && r.pseudonym == "" && strings.Join(r.extra, "") == ""
		return isBare && !claimed[r] && !tree.Exists(r.source)
	})
	for _, o := range originals {
		if o.row == nil {
			o.row = &row{}
			k.rows = append(k.rows, o.row)
		}
		o.row.source = sourceName(o.path)
	}
}

// mayBeNewVersionOf reports whether a file may keep the row of the one that was at its path.
// Another recording must not, since the row would no longer explain a copy that may have been shared.
func (o *original) mayBeNewVersionOf(r *row) bool {
	if o.problem != nil || r.output == "" {
		return true
	}
	now := parseIdentity(o.patientID)
	before := parseIdentity(r.patient)
	isSamePatient := now.equals(before) || now.matches(before) && !now.contradicts(before)
	isKnowable := !now.isBlank() || !o.start.IsZero()
	return isKnowable && isSamePatient && o.startText() == r.start && filepath.Ext(r.output) == o.format.Extension()
}

// assignPatients gives a pseudonym, a shift and an output to each readable original that has none.
func (a Archive) assignPatients(k *key, readable []*original) {
	patients := newRegister()
	for _, o := range readable {
		if o.row.output == "" || o.row.sourceSum == o.sum {
			o.describeInRow() // which also mends what a spreadsheet did to the cells
		}
	}
	for _, r := range k.rows {
		if r.pseudonym != "" {
			patients.enter(r.pseudonym, parseIdentity(r.patient), a.patientFolder(r.source)).shiftDays = r.shiftDays
		}
	}

	// Those that say most come first, so that one which says little is compared with all whom it may be.
	unplaced := slices.DeleteFunc(slices.Clone(readable), func(o *original) bool { return o.row.output != "" })
	identities := map[*original]identity{}
	for _, o := range unplaced {
		identities[o] = parseIdentity(o.patientID)
	}
	slices.SortStableFunc(unplaced, func(x, y *original) int { return identities[y].facts() - identities[x].facts() })
	starts := map[string][]time.Time{}
	for _, o := range unplaced {
		if o.row.pseudonym == "" {
			folder := a.patientFolder(o.row.source)
			o.row.pseudonym, o.row.note = patients.recognize(identities[o], folder)
			patients.enter(o.row.pseudonym, identities[o], folder)
		}
		if !o.start.IsZero() {
			starts[o.row.pseudonym] = append(starts[o.row.pseudonym], o.start)
		}
	}

	for _, o := range unplaced {
		p := patients.byPseudonym[o.row.pseudonym]
		if p.shiftDays == 0 {
			p.shiftDays = chooseShift(starts[p.pseudonym])
		}
		o.row.shiftDays = p.shiftDays
	}
	k.nameOutputs(unplaced)
}

func (o *original) describeInRow() {
	o.row.patient, o.row.recording = o.patientID, o.recordingID
	o.row.start = o.startText()
}

func (o *original) startText() string {
	if o.start.IsZero() {
		return ""
	}
	return o.start.Format("2006-01-02T15:04:05")
}

// nameOutputs numbers each patient's new recordings in the order of time, which the copies show anyway.
func (k *key) nameOutputs(unplaced []*original) {
	taken := map[string]bool{}
	for _, r := range k.rows {
		taken[tree.WithoutExtension(r.output)] = true
	}
	slices.SortFunc(unplaced, func(x, y *original) int {
		return cmp.Or(x.start.Compare(y.start), cmp.Compare(x.sum, y.sum))
	})
	numbers := map[string]int{}
	for _, o := range unplaced {
		r := o.row
		for r.output == "" {
			numbers[r.pseudonym]++
			stem := fmt.Sprintf("%s/%s_rec-%02d", r.pseudonym, r.pseudonym, numbers[r.pseudonym])
			if !taken[stem] {
				r.output = stem + o.format.Extension()
				r.outputSum = ""
			}
		}
	}
}

// bidsSubject matches a path as far as the first name of a BIDS subject in it.
var bidsSubject = regexp.MustCompile(`^.*?[/\\]sub-[\pL\d]+(?:[/\\_])`)

// patientFolder returns the folder that is known to hold one patient's recordings alone, or "" if a path is in none.
func (a Archive) patientFolder(source string) string {
	for _, input := range a.resolvedInputs {
		below, isBelow := pathBelow(input, source)
		if !isBelow {
			continue
		}
		first, _, isInFolder := strings.Cut(filepath.ToSlash(below), "/")
		if a.PatientFolders && isInFolder {
			return filepath.Join(input, first)
		}
		named := string(filepath.Separator) + filepath.Join(filepath.Base(input), below)
		if subject := bidsSubject.FindString(named); subject != "" {
			return filepath.Join(filepath.Dir(input), subject)
		}
	}
	return ""
}

// gatherTerms returns the terms of each pseudonym, and those that are searched for in all recordings.
// They come from every row, since a name stays secret when its recording has failed or is no longer there.
func (k *key) gatherTerms(originals []*original) (byPseudonym map[string]terms, everybody terms) {
	byPseudonym = map[string]terms{}
	present := map[*row]*original{}
	for _, o := range originals {
		present[o.row] = o
	}
	for _, r := range k.rows {
		if byPseudonym[r.pseudonym] == nil {
			byPseudonym[r.pseudonym] = terms{}
		}
		own := byPseudonym[r.pseudonym]
		own.addHeader(r.patient, r.recording)
		o := present[r]
		if o == nil {
			own.addPath(lastNames(r.source))
			continue
		}
		own.addHeader(o.patientID, o.recordingID)
		own.addPeople(o.mentions)
		own.addPath(o.named)
		own.addStatedPaths(o.mentions)
		own.addDate(o.start)
	}

	everybody = terms{}
	for _, own := range byPseudonym {
		everybody.addWidest(own)
	}
	return byPseudonym, everybody
}
