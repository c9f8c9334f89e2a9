package bids

import (
	"cmp"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// This file makes the files that several recordings share. Each follows from the raw dataset and from
// the outputs that are finished, so it comes out the same in whatever parts and order the work was done.

const (
	participantsName  = "participants.tsv"
	participantColumn = "participant_id"
	sessionColumn     = "session_id"
	filenameColumn    = "filename"
	scanDateColumn    = "acq_time"
)

// Derivative is an output tree, as far as it has been filled.
type Derivative struct {
	Raw *Dataset
	// Top is its folder.
	Top   string
	Scans []Scan
}

// Scan is a finished output.
type Scan struct {
	// Raw and Name are the recording's places in the dataset and in the derivative, with slashes.
	Raw, Name string
	// Date is the [ScanDate] of the recording's own header. It serves if the dataset does not list the recording.
	Date string
}

// ScanDate spells a recording's start as scans.tsv does. It returns "" if that is not known.
func ScanDate(start time.Time) string {
	if start.IsZero() {
		return ""
	}
	return start.Format("2006-01-02T15:04:05.999999")
}

// File is a file that belongs in a derivative.
type File struct {
	// Name is its place there, with slashes.
	Name, Text string
	// Source, unless empty, is the path of a file that it tells of. It must be no more open to others than that.
	Source string
	// IsCopy means that it has the bytes of Source, which may be many, and no Text.
	IsCopy bool
}

// SharedNames returns the names of the shared files that the recording's output may bring about.
// Copies are not among them, since they never replace a file.
func (r Recording) SharedNames() []string {
	names := append([]string{readmeName, participantsName}, r.unknownSystemNames()...)
	for _, source := range r.copiedFiles() {
		names = append(names, r.nameOf(source))
	}
	if session := sessionOf(r.name); session != "" {
		names = append(names, scansName(session), r.sessionsName())
	}
	if r.lacksElectrodes() {
		names = append(names, r.unknownElectrodesName())
	}
	return names
}

func (r Recording) sessionsName() string {
	subject := subjectOf(r.name)
	return path.Join(subject, subject+"_sessions.tsv")
}

// SharedFiles returns the shared files for the sessions that some recordings lie in, and those at the top.
// The recordings are given by their places in the dataset. Other sessions' raw files need not be there any more.
func (d Derivative) SharedFiles(recordings []string) ([]File, error) {
	isWanted := map[string]bool{}
	for _, name := range recordings {
		isWanted[sessionOf(name)] = true
	}
	s := sharing{Derivative: d, made: map[string]File{}, tables: map[string]*table{}}
	for _, scan := range d.Scans {
		if isWanted[sessionOf(scan.Raw)] {
			s.add(scan)
		}
	}
	if s.files.err != nil {
		return nil, s.files.err
	}

	var files []File
	for _, name := range slices.Sorted(maps.Keys(s.made)) {
		file := s.made[name]
		file.Name = name
		if t := s.tables[name]; t != nil {
			file.Text = t.String()
		}
		files = append(files, file)
	}
	return files, nil
}

// sharing gathers the shared files.
type sharing struct {
	Derivative
	files reader
	// made holds the files by name, and tables the content of those that grow with each scan.
	made   map[string]File
	tables map[string]*table
}

// add makes the files that one output needs.
func (s *sharing) add(scan Scan) {
	rawPath := filepath.Join(s.Raw.top, scan.Raw)
	r := s.Raw.Recording(rawPath)
	s.made[readmeName] = File{Text: readme}
	for _, source := range r.copiedFiles() {
		s.addOnce(r.nameOf(source), source, func() string { return r.copyOf(&s.files, source) })
	}
	s.addStimuli(r)
	session := sessionOf(scan.Raw)
	if session == "" {
		return
	}

	s.addOnce(participantsName, r.participants, func() string {
		return s.tableOfFolders(r.participants, participantColumn, s.Top, "sub-")
	})
	if subject := subjectOf(scan.Raw); r.sessions != "" && session != subject {
		s.addOnce(r.sessionsName(), r.sessions, func() string {
			return s.tableOfFolders(r.sessions, sessionColumn, filepath.Join(s.Top, subject), "ses-")
		})
	}
	s.addScan(s.growing(scansName(session), cmp.Or(r.scans, rawPath)), scan, r)

	for _, name := range r.unknownSystemNames() {
		s.addOnce(name, "", r.unknownSystem)
	}
	if r.lacksElectrodes() {
		stem, _ := CutSuffix(scan.Name)
		channels := cmp.Or(r.channels, filepath.Join(s.Top, stem+channelsEnding))
		addUnknownElectrodes(s.growing(r.unknownElectrodesName(), channels), s.files.table(channels, nameColumn))
	}
}

// addStimuli adds the files that the task's events name, which BIDS requires to be there.
func (s *sharing) addStimuli(r Recording) {
	for _, event := range s.files.table(r.events, onsetColumn).rows {
		stimulus := event.get(stimulusColumn)
		name := path.Join("stimuli", stimulus)
		if _, isMade := s.made[name]; isMade || !filepath.IsLocal(stimulus) {
			continue
		}
		source := filepath.Join(r.top, name)
		if stat, err := os.Stat(source); err == nil && stat.Mode().IsRegular() {
			s.made[name] = File{Source: source, IsCopy: true}
		}
	}
}

func (s *sharing) addOnce(name, source string, text func() string) {
	if _, isMade := s.made[name]; !isMade {
		s.made[name] = File{Text: text(), Source: source}
	}
}

// growing returns the table of a file that each scan adds to.
func (s *sharing) growing(name, source string) *table {
	if s.tables[name] == nil {
		s.tables[name] = &table{}
		s.made[name] = File{Source: source}
	}
	return s.tables[name]
}

// tableOfFolders returns a raw table of subjects or sessions, with a row for just those that a folder holds.
func (s *sharing) tableOfFolders(source, column, folder, prefix string) string {
	raw := s.files.table(source, column)
	derived := &table{columns: raw.columns}
	derived.startWith(column)
	entries, err := os.ReadDir(folder)
	s.files.fail(folder, err)
	for _, entry := range entries {
		label, hasPrefix := strings.CutPrefix(entry.Name(), prefix)
		if !hasPrefix || !tree.IsFolder(filepath.Join(folder, entry.Name())) {
			continue
		}
		r, isListed := raw.find(column, entry.Name())
		if !isListed {
			r, _ = raw.find(column, label)
		}
		r.cells[column] = entry.Name()
		derived.rows = append(derived.rows, r)
	}
	return derived.String()
}

// addScan adds an output's row to its scans.tsv: that of the raw recording, under the new name.
func (s *sharing) addScan(scans *table, scan Scan, r Recording) {
	raw := s.files.table(r.scans, filenameColumn)
	scans.add(filenameColumn)
	scans.add(raw.columns...)

	// Of a recording in several files, any may be listed.
	at := slices.IndexFunc(raw.rows, func(listed row) bool {
		name := strings.ReplaceAll(listed.get(filenameColumn), `\`, "/")
		return tree.Stem(path.Base(name)) == tree.Stem(path.Base(scan.Raw))
	})
	own := newRow()
	if at >= 0 {
		own = raw.rows[at]
	} else {
		scans.set(own, scanDateColumn, scan.Date)
	}
	own.cells[filenameColumn] = strings.TrimPrefix(scan.Name, sessionOf(scan.Raw)+"/")
	scans.rows = append(scans.rows, own)
}
