package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

func checkCommand(ui *console) *cli.Command {
	jsonFlag := switchFlag("json", "print a list with an entry for each file, as JSON")
	return &cli.Command{
		Name:      "check",
		Usage:     "list where EDF or BDF files depart from the specification",
		UsageText: "eegmend check FILE|FOLDER... [--json] [FLAGS]",
		Description: "An error breaks the specification, and makes the exit status 1. " +
			`A note is allowed, but trips some readers.
Files in other formats are only read through. A folder stands for all the recordings below it.

Example:
  eegmend check demo.edf`,
		Flags:  append([]cli.Flag{jsonFlag, quietFlag(ui)}, hintFlags()...),
		Action: func(c *cli.Context) error { return runCheck(c, ui) },
	}
}

// verdict is what check says about one file.
type verdict struct {
	File string `json:"file"`
	OK   bool   `json:"ok"`
	// Error is why the file could not be read at all.
	Error    string        `json:"error"`
	Findings []edf.Finding `json:"findings"`
}

func runCheck(c *cli.Context, ui *console) error {
	if c.NArg() == 0 {
		return usagef("name the files to check")
	}
	flags := &flagReader{Context: c}
	hints := flags.hints()
	if flags.err != nil {
		return flags.err
	}

	recordings, err := recordingsAmong(c.Context, c.Args().Slice())
	if err != nil {
		return err
	}

	var verdicts []verdict
	failed := 0
	for _, found := range recordings {
		findings, err := checkFile(c.Context, found, hints)
		if err := c.Err(); err != nil {
			return err
		}
		v := newVerdict(found.Path, findings, err)
		verdicts = append(verdicts, v)
		if !v.OK {
			failed++
		}
		if !c.Bool("json") {
			v.print(ui)
		}
	}

	if c.Bool("json") {
		err = ui.json().Encode(verdicts)
	}
	if failed > 0 {
		err = errors.Join(err, fmt.Errorf("%d of %d files did not pass", failed, len(verdicts)))
	}
	return err
}

// checkFile compares an EDF or BDF file with the specification, and reads any other to its end.
// A header that is too damaged to open gives both a finding and an error.
func checkFile(ctx context.Context, found tree.Recording, hints recording.Hints) (findings []edf.Finding, err error) {
	path := found.Path
	if found.Problem != "" {
		return nil, fmt.Errorf("%s: %s", path, found.Problem)
	}
	if format, _ := formats.ByContent(path); format == formats.EDF || format == formats.BDF {
		hints = recording.Hints{} // they are for the arrays among the files
	}
	file, err := formats.OpenContext(ctx, path, hints)
	if refusal, ok := errors.AsType[*edf.HeaderError](err); ok {
		return []edf.Finding{untrustedHeader(refusal)}, err
	}
	if err != nil {
		return nil, err
	}
	edfFile, isEDF := file.(*edf.File)
	if isEDF {
		findings, err = edfFile.Check(ctx)
	} else {
		_, err = recording.Measure(ctx, file, file.Info().All())
	}
	return append(findings, wrongExtension(path, isEDF)...), errors.Join(err, file.Close())
}

// wrongExtension returns a note if a file's name promises another format, since most programs go by the name.
func wrongExtension(path string, isEDF bool) []edf.Finding {
	right := rewrite.Extension(path)
	if right == filepath.Ext(path) {
		return nil
	}
	note := edf.Finding{
		Code:     "wrong_extension",
		Severity: edf.Note,
		Field:    "file name",
		Value:    filepath.Ext(path),
		Message:  "the content calls for " + right + ", and programs that go by the name fail on it",
		Count:    1,
	}
	if isEDF {
		note.Repairable, note.Remedy = true, "the copy is named "+right
	}
	return []edf.Finding{note}
}

func untrustedHeader(refusal *edf.HeaderError) edf.Finding {
	return edf.Finding{
		Code:     "untrusted_header",
		Severity: edf.Error,
		Field:    refusal.Field,
		Value:    refusal.Value,
		Offset:   refusal.Offset,
		Message:  refusal.Problem,
		Count:    1,
	}
}

func newVerdict(path string, findings []edf.Finding, err error) verdict {
	v := verdict{File: path, Findings: neverNil(findings)}
	if err != nil {
		v.Error = advice.ForCommand(err.Error())
		return v
	}
	v.OK = !slices.ContainsFunc(findings, func(f edf.Finding) bool { return f.Severity == edf.Error })
	return v
}

func (v verdict) print(ui *console) {
	if v.Error != "" {
		ui.complain(v.Error)
		return
	}
	for _, finding := range advice.FoldFindings(v.Findings) {
		if ui.quiet && finding.Severity != edf.Error {
			continue
		}
		prospect := "repair leaves it"
		if finding.Repairable {
			prospect = "repair mends it"
		}
		ui.print("%s: %s: %s [%s]", v.File, finding.Severity, finding, prospect)
	}
	if v.OK {
		ui.say("%s: ok", v.File)
	}
}
