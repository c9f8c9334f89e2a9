package anonymize

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// copier writes the copies of an archive, and counts what it does.
type copier struct {
	archive Archive
	// terms holds those of each pseudonym, and everybody those that are searched for in all recordings.
	terms     map[string]terms
	everybody terms
	// progress is told what share of the present copy is written.
	progress func(done float64)

	// fresh holds the rows of the copies that this run wrote.
	fresh   []*row
	skipped int
	// withText counts the fresh copies that keep the text of other people's annotations.
	withText int
}

// copy sees to it that an original has a copy which is up to date and has passed the search.
func (c *copier) copy(ctx context.Context, o *original) error {
	if !tree.Exists(c.archive.outputOf(o.row)) {
		// A run that was killed may have left the companions of a first copy without the copy itself.
		return c.write(ctx, o, c.archive.Force || o.row.outputSum == "")
	}
	flaw := c.checkExisting(ctx, o)
	switch {
	case flaw == nil:
		o.row.status, o.row.problem = statusDone, ""
		c.skipped++
		return nil
	case c.archive.Force:
		return c.write(ctx, o, true)
	}
	return fmt.Errorf("%w; --force replaces the copy", flaw)
}

// checkExisting returns why an existing copy will not do, or nil.
func (c *copier) checkExisting(ctx context.Context, o *original) error {
	r := o.row
	path := c.archive.outputOf(r)
	switch {
	case r.sourceSum != o.sum:
		return errors.New("it has changed since its copy was made")
	case r.settingsSum != c.archive.settingsSum(r):
		return errors.New("its copy was made with other settings")
	}
	sum, err := checksum(ctx, formats.Files(path))
	if err != nil {
		return err
	}
	// Without a checksum, the run that wrote the copy was killed before it could save the key again.
	if r.outputSum != "" && r.outputSum != sum {
		return errors.New("its copy has been changed")
	}
	// Recordings that were added since may have brought names that were not known then.
	if err := audit(ctx, path, c.cleanerFor(r)); err != nil {
		return err
	}
	r.outputSum = sum
	return nil
}

func (c *copier) write(ctx context.Context, o *original, replace bool) (err error) {
	r := o.row
	src, err := openSource(ctx, o.path, c.archive.Hints)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, src.Close()) }()

	texts := c.cleanerFor(r)
	info := texts.clean(src.Info())
	info.PatientID, info.RecordingID = "", ""
	if !src.method.lacksPatientField {
		info.PatientID = r.pseudonym + " X X X"
	}
	info.Start = time.Time{}
	if !o.start.IsZero() {
		info.Start = o.start.AddDate(0, 0, r.shiftDays)
		if src.method.hasEDFYears && !fitsEDF(info.Start) {
			return errors.New("its patient's date shift takes it out of the years 1985 to 2084, which are all " +
				"that EDF holds; convert it to .h5 first")
		}
	}

	path := c.archive.outputOf(r)
	if err := atomicfile.MakeFolder(filepath.Dir(path)); err != nil {
		return err
	}
	warnings, err := src.write(ctx, path, info, formats.Options{Replace: replace, Progress: c.progress})
	if err != nil {
		return err
	}
	if err := auditNew(ctx, path, c.cleanerFor(r)); err != nil {
		return err
	}
	sum, err := checksum(context.WithoutCancel(ctx), formats.Files(path))
	if err != nil {
		return err
	}

	o.describeInRow()
	r.status, r.problem = statusDone, ""
	r.sourceSum = o.sum
	r.settingsSum = c.archive.settingsSum(r)
	r.outputSum = sum
	r.cleared = texts.words()
	r.warnings = codesOf(slices.Concat(src.Info().Warnings, warnings))
	c.fresh = append(c.fresh, r)
	if !c.archive.DropText && hasForeignText(info.Annotations) {
		c.withText++
	}
	return nil
}

func (c *copier) cleanerFor(r *row) *cleaner {
	return newCleaner(c.archive.Options, c.terms[r.pseudonym], c.everybody)
}

// settingsSum returns a checksum of all that decides, beside the original, what a copy holds.
func (a Archive) settingsSum(r *row) string {
	var patterns []string
	for _, pattern := range a.Keep {
		patterns = append(patterns, pattern.String())
	}
	slices.Sort(patterns)
	words := slices.Sorted(slices.Values(a.KeepWords))
	sum := sha256.Sum256(fmt.Appendf(nil, "%d %t %q %q", r.shiftDays, a.DropText, patterns, words))
	return sumText(sum[:])
}

// codesOf lists the codes of some warnings. Their messages may quote a header, names and all.
func codesOf(warnings []recording.Warning) string {
	var codes []string
	for _, w := range warnings {
		codes = append(codes, w.Code)
	}
	slices.Sort(codes)
	return strings.Join(slices.Compact(codes), " ")
}
