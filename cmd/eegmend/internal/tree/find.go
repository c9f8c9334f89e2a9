// Package tree finds the recordings in folders and lists, for the commands that take many.
package tree

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// ReadList returns the paths in a text file with one on each line. Relative ones count
// from the working folder or, if they are not there, from the list's own.
func ReadList(list string) ([]string, error) {
	const largestMegabytes = 256
	text, err := textfile.Read(list, largestMegabytes)
	if err != nil {
		return nil, err
	}
	var paths []string
	for line := range strings.Lines(text) {
		path := strings.Trim(strings.TrimSpace(line), `"`) // Windows quotes a path when it is copied
		if path == "" || strings.HasPrefix(path, "#") {
			continue
		}
		besideList := filepath.Join(filepath.Dir(list), path)
		if !filepath.IsAbs(path) && !Exists(path) && Exists(besideList) {
			path = besideList
		}
		paths = append(paths, path)
	}
	return paths, nil
}

// StateFolder marks the output folder of a batch, and holds its records.
const StateFolder = ".eegmend"

// Find returns the recordings among some folders and files, in the order of their paths, and the
// deepest folder that holds them all. It passes over outFolder, which may be empty.
func Find(ctx context.Context, inputs []string, outFolder string) (root string, recordings []Recording, err error) {
	if len(inputs) == 1 && !Exists(inputs[0]) { // among many, a missing file is only a failed row
		return "", nil, fmt.Errorf("%s: %w; check the path", inputs[0], fs.ErrNotExist)
	}
	out := ""
	if outFolder != "" {
		out = Resolve(outFolder)
	}
	for _, input := range inputs {
		folder, more, err := findRecordings(ctx, input, out)
		if err != nil {
			return "", nil, err
		}
		root = commonFolder(cmp.Or(root, folder), folder)
		recordings = append(recordings, more...)
	}
	slices.SortFunc(recordings, func(a, b Recording) int { return cmp.Compare(a.Path, b.Path) })
	recordings, _ = withoutClaimed(ctx, withoutCompanions(slices.Compact(recordings)))
	return root, recordings, ctx.Err()
}

// withoutCompanions drops the data and marker files of the other recordings, which a shell's * lists too.
func withoutCompanions(recordings []Recording) []Recording {
	hasHeader := map[string]bool{}
	for _, r := range recordings {
		if r.Format == formats.BrainVision || Extension(r.Path) == ".set" {
			hasHeader[WithoutExtension(r.Path)] = true
		}
	}
	return slices.DeleteFunc(recordings, func(r Recording) bool {
		return r.isCompanion() && r.Problem == "" && hasHeader[WithoutExtension(r.Path)]
	})
}

// Contents is all that lies below a folder, by resolved paths and in their order.
type Contents struct {
	Recordings []Recording
	// Others holds the remaining files, the recordings' companions among them. A hidden folder counts as one file.
	Others []string
}

// List is [Find] for one folder or file, and for work that must account for all of an archive. It also takes
// the results of batches and what BIDS sets aside, and passes over outFolder alone, which may be empty.
func List(ctx context.Context, input, outFolder string) (Contents, error) {
	if !IsFolder(input) || isRecordingFolder(input) {
		_, recordings, err := Find(ctx, []string{input}, outFolder)
		return Contents{Recordings: recordings}, err
	}
	w := walker{top: Resolve(input), takesResults: true, visited: map[string]bool{}}
	if outFolder != "" {
		w.out = Resolve(outFolder)
	}
	err := w.walkAll(ctx)
	slices.SortFunc(w.recordings, func(a, b Recording) int { return cmp.Compare(a.Path, b.Path) })
	recordings, claimed := withoutClaimed(ctx, w.recordings)
	others := slices.Concat(w.others, claimed)
	slices.Sort(others)
	return Contents{Recordings: recordings, Others: others}, cmp.Or(err, ctx.Err())
}

// Recording is a file that is a recording, whether or not it can be read.
type Recording struct {
	Path string
	// Format is what the content shows, and is empty if it shows none.
	Format formats.Format
	// Problem is why the file cannot be processed, if its name and first bytes show that already.
	Problem string
}

// DrawsOn returns the files that a recording is read from, if its format lets it name any file as its source.
// That takes opening it. It returns nothing for one that does not open, whose own row will say why.
func (r Recording) DrawsOn(ctx context.Context, hints recording.Hints) []string {
	isSelfContained := slices.Contains([]formats.Format{formats.EDF, formats.BDF, formats.NPY, ""}, r.Format)
	if isSelfContained {
		return nil
	}
	file, err := formats.OpenContext(ctx, r.Path, hints)
	if err != nil {
		return nil
	}
	paths := formats.Paths(file)
	_ = file.Close() // nothing was written
	return paths
}

// examine looks at a file's name and first bytes, and reports whether it is a recording.
func examine(path string) (f Recording, isRecording bool) {
	f = Recording{Path: path}
	f.Format, _ = formats.ByContent(path) // if the name promises a format, opening the file will say what is wrong
	if f.Format == "" {
		f.Problem = whyUnread(path)
	}
	return f, f.Format != "" || f.Problem != "" || hasReadableName(path)
}

func hasReadableName(path string) bool {
	_, err := formats.ByName(path)
	return err == nil
}

// findRecordings returns the recordings that one input of a batch stands for, and the folder that holds them.
// Out is the resolved output folder.
func findRecordings(ctx context.Context, input, out string) (folder string, recordings []Recording, err error) {
	if IsFolder(input) && !isRecordingFolder(input) {
		folder = Resolve(input)
		w := walker{top: folder, out: out, dataset: DatasetAround(folder), visited: map[string]bool{}}
		err = w.walkAll(ctx)
		return folder, w.recordings, err
	}
	// A file keeps its own name even if it is a link, as those of DataLad are.
	input = filepath.Clean(input)
	folder = Resolve(filepath.Dir(input))
	named, _ := examine(filepath.Join(folder, filepath.Base(input)))
	return folder, []Recording{named}, nil
}

// walker finds the recordings below a folder, without hidden ones, earlier results, or what BIDS sets aside.
type walker struct {
	top, out string
	// dataset is the top of the BIDS dataset that the folder belongs to, or empty.
	dataset string
	// takesResults has it enter the output folders of batches too.
	takesResults bool

	recordings []Recording
	// others holds the files that are no recordings, and all that is hidden.
	others []string
	// visited holds the resolved folders, so that none is walked twice, however many links lead to it.
	visited map[string]bool
	// links holds the linked folders that are still to be walked.
	links []string
}

// walkAll leaves links to the end, so that a folder which also lies in the tree itself is known by that name.
func (w *walker) walkAll(ctx context.Context) error {
	pending := []string{w.top}
	for len(pending) > 0 {
		w.links = nil
		for _, folder := range pending {
			if err := w.walk(ctx, folder); err != nil {
				return err
			}
		}
		pending = w.links
	}
	return nil
}

func (w *walker) walk(ctx context.Context, folder string) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	resolved := Resolve(folder)
	if folder != w.top && w.passesOver(folder, resolved) {
		return nil
	}
	w.visited[resolved] = true
	entries, err := os.ReadDir(folder)
	if err != nil {
		return fmt.Errorf("%w; make it readable, or list the files", err)
	}

	for _, entry := range entries {
		path := filepath.Join(folder, entry.Name())
		isLink := entry.Type()&(fs.ModeSymlink|fs.ModeIrregular) != 0 // a junction on Windows is irregular
		switch {
		case strings.HasPrefix(entry.Name(), "."):
			w.others = append(w.others, path)
		case isRecordingFolder(path):
			w.addFile(path)
		case entry.IsDir():
			if err := w.walk(ctx, path); err != nil {
				return err
			}
		case isLink && IsFolder(path):
			w.links = append(w.links, path)
		case isLink && !Exists(path) && filepath.Ext(path) == "":
			const problem = "this link leads nowhere, and may stand for a folder of recordings; mend or remove it"
			w.recordings = append(w.recordings, Recording{Path: path, Problem: problem})
		default:
			w.addFile(path)
		}
	}
	return nil
}

func (w *walker) passesOver(folder, resolved string) bool {
	leadsBack := w.visited[resolved] || contains(resolved, w.top)
	holdsResults := resolved == w.out || !w.takesResults && Exists(filepath.Join(folder, StateFolder))
	besideSubjects := filepath.Dir(folder) == w.dataset && !strings.HasPrefix(filepath.Base(folder), "sub-")
	return leadsBack || holdsResults || besideSubjects
}

func (w *walker) addFile(path string) {
	f, isRecording := examine(path)
	if !isRecording {
		w.others = append(w.others, path)
		return
	}
	if w.dataset != "" && !IsBIDSSignal(Stem(path)) {
		// MEG, EMG and the like are not ours to process. Among the EEG, such a name is a mistake.
		if datatype := filepath.Base(filepath.Dir(path)); datatype != "eeg" && datatype != "ieeg" {
			return
		}
		f.Problem = "in BIDS, the name of a recording ends in _eeg or _ieeg; rename it"
	}
	w.recordings = append(w.recordings, f)
}
