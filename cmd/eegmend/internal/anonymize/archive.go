package anonymize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/runfiles"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// Archive is some folders or files to copy under pseudonyms.
type Archive struct {
	Options
	Inputs []string
	// Out is the output folder, and Key the path of the key.
	Out, Key string
	// PatientFolders says that each folder directly within an input holds the recordings of one patient.
	PatientFolders bool
	// Force allows copies that are out of date or were changed to be replaced.
	Force bool
	// Progress, if not nil, is told what share of the work is done.
	Progress func(done float64)

	// resolvedInputs are the inputs as the key spells them.
	resolvedInputs []string
}

// surveyShare is roughly how much of the time goes into reading the originals for their checksums.
const surveyShare = 0.3

// Run copies every recording that has no copy yet, and searches all the copies.
// A recording that fails does not stop the others, and is in the summary. An error is about the run as a whole.
func (a Archive) Run(ctx context.Context) (Summary, error) {
	if err := a.CheckPlaces(); err != nil {
		return Summary{}, err
	}
	for _, input := range a.Inputs {
		a.resolvedInputs = append(a.resolvedInputs, sourceName(tree.Resolve(input)))
	}
	originals, others, err := a.list(ctx)
	if err != nil {
		return Summary{}, err
	}
	if len(originals) == 0 {
		return Summary{}, fmt.Errorf("there are no recordings in %s", strings.Join(a.Inputs, ", "))
	}
	if err := runfiles.CheckApart(inputFiles(originals), []string{a.Key}); err != nil {
		return Summary{}, err
	}

	keyFile, err := openKey(a.Key)
	if err != nil {
		return Summary{}, err
	}
	defer keyFile.close()
	unexplained, err := a.checkKeyFits(keyFile.key)
	if err != nil {
		return Summary{}, err
	}
	readable, err := a.plan(ctx, keyFile.key, originals)
	if err != nil {
		return Summary{}, err
	}
	if err := a.prepareOutput(keyFile.key, originals); err != nil {
		return Summary{}, err
	}

	// The key explains every copy before the first one exists.
	if err := keyFile.save(); err != nil {
		return Summary{}, err
	}
	c := &copier{archive: a}
	c.terms, c.everybody = keyFile.gatherTerms(originals)
	if err := c.copyAll(ctx, keyFile, readable); err != nil {
		return Summary{}, err
	}
	return c.summarize(originals, leftBehind(originals, others, keyFile), unexplained), ctx.Err()
}

// checkKeyFits refuses a key that lacks copies which the output folder has, since each of those
// patients would get a second pseudonym. It returns the number of files that the key does not explain.
func (a Archive) checkKeyFits(k *key) (int, error) {
	paths, err := strangers(a.Out, k)
	if err != nil {
		return 0, err
	}
	if at := slices.IndexFunc(paths, outputForm.MatchString); at >= 0 && !a.Force {
		return 0, fmt.Errorf("%s holds copies that the key %s does not list, such as %s; name the key that they were "+
			"made with, or another output folder, or go on with --force", a.Out, a.Key, paths[at])
	}
	return len(paths), nil
}

// plan reads the originals and completes the key. It returns the originals that can be copied.
func (a Archive) plan(ctx context.Context, k *key, originals []*original) (readable []*original, err error) {
	for n, o := range originals {
		if o.problem == nil {
			o.problem = o.examine(ctx, a.Hints)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if o.problem == nil {
			readable = append(readable, o)
		}
		a.report(surveyShare * float64(n+1) / float64(len(originals)))
	}

	k.findRows(originals)
	a.assignPatients(k, readable)
	for _, o := range originals {
		switch r := o.row; {
		case o.problem != nil:
			o.fail(o.problem)
		case !tree.Exists(a.outputOf(r)):
			r.status, r.problem = statusPending, ""
			if r.outputSum == "" {
				r.sourceSum, r.settingsSum = o.sum, a.settingsSum(r)
			}
		}
	}
	return readable, nil
}

// prepareOutput checks that no output is an input, and makes the output folder.
func (a Archive) prepareOutput(k *key, originals []*original) error {
	outputs := []string{a.Key}
	for _, r := range k.rows {
		if r.output != "" {
			outputs = append(outputs, formats.Files(a.outputOf(r))...)
		}
	}
	if err := runfiles.CheckApart(inputFiles(originals), outputs); err != nil {
		return err
	}
	if err := atomicfile.MakeFolder(a.Out); err != nil {
		return err
	}
	return a.CheckPlaces() // only now does a file system that ignores case show two names to be one folder
}

// copyAll copies the originals, and saves the key from time to time and at the end, also if ctx ends.
func (c *copier) copyAll(ctx context.Context, keyFile *keyFile, readable []*original) error {
	const saveEvery = 10 * time.Second
	// In any other order, the copies' file times would show that of the originals' names.
	slices.SortFunc(readable, func(x, y *original) int { return cmp.Compare(x.row.output, y.row.output) })
	saved := time.Now()
	for n, o := range readable {
		c.progress = func(done float64) {
			c.archive.report(surveyShare + (1-surveyShare)*(float64(n)+done)/float64(len(readable)))
		}
		err := c.copy(ctx, o)
		if ctx.Err() != nil {
			break
		}
		if err != nil {
			o.fail(fmt.Errorf("%s: %w", o.path, err))
		}
		if time.Since(saved) > saveEvery {
			if err := keyFile.save(); err != nil {
				return err
			}
			saved = time.Now()
		}
	}
	return keyFile.save()
}

// fail records why a recording has no sound copy. The message names the original, so it must not name the copy.
func (o *original) fail(err error) {
	message := advice.ForCommand(err.Error())
	if o.row.pseudonym != "" {
		message = strings.ReplaceAll(message, o.row.pseudonym, "PSEUDONYM")
	}
	o.problem = errors.New(message)
	o.row.status = statusFailed
	o.row.problem = strings.TrimLeft(strings.TrimPrefix(message, o.path), ": ")
	if strings.HasPrefix(o.row.problem, "is ") {
		o.row.problem = "it " + o.row.problem
	}
}

func (a Archive) outputOf(r *row) string { return filepath.Join(a.Out, filepath.FromSlash(r.output)) }

func (a Archive) report(done float64) {
	if a.Progress != nil {
		a.Progress(done)
	}
}

// inputFiles returns every file that the originals are known to be read from.
func inputFiles(originals []*original) (paths []string) {
	for _, o := range originals {
		paths = append(append(paths, o.files...), formats.Files(o.path)...)
	}
	return paths
}

// leftBehind counts the files that are neither part of a recording nor the key.
func leftBehind(originals []*original, others []string, keyFile *keyFile) int {
	accounted := map[string]bool{keyFile.path: true, keyFile.lock.Path(): true}
	for _, path := range inputFiles(originals) {
		accounted[path] = true
	}
	return len(slices.DeleteFunc(others, func(path string) bool { return accounted[path] }))
}
