package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

// verdict is what check says about one file. Error is why it could not be read at all.
type verdict struct {
	File     string        `json:"file"`
	OK       bool          `json:"ok"`
	Error    string        `json:"error"`
	Findings []edf.Finding `json:"findings"`
}

func checkCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "list where EDF or BDF files depart from the specification",
		UsageText: "eegmend check FILE... [--json]",
		Description: "An error breaks the specification, and makes the exit status 1. A note is allowed, but trips some readers.\n" +
			"Files in other formats are only read through.\n\nExample:\n  eegmend check demo.edf",
		Flags: []cli.Flag{toggle("json", "print a list with an entry for each file, as JSON"), quietFlag(ui)},
		Action: func(c *cli.Context) error {
			if c.NArg() == 0 {
				return usagef("name the files to check")
			}
			var verdicts []verdict
			failed := 0
			for _, path := range c.Args().Slice() {
				findings, err := check(c.Context, path)
				if c.Err() != nil {
					return err
				}
				v := verdict{File: path, Findings: append([]edf.Finding{}, findings...),
					OK: err == nil && !slices.ContainsFunc(findings, func(f edf.Finding) bool { return f.Severity == edf.Error })}
				if err != nil {
					v.Error = advice.ForCommand(err.Error())
				}
				if !v.OK {
					failed++
				}
				if verdicts = append(verdicts, v); !c.Bool("json") {
					v.print(ui)
				}
			}
			var err error
			if c.Bool("json") {
				err = ui.json().Encode(verdicts)
			}
			if failed > 0 {
				err = errors.Join(err, fmt.Errorf("%d of %d files did not pass", failed, len(verdicts)))
			}
			return err
		},
	}
}

func check(ctx context.Context, path string) (findings []edf.Finding, err error) {
	file, err := formats.Open(path, recording.Hints{})
	if refusal, ok := errors.AsType[*edf.HeaderError](err); ok {
		return []edf.Finding{{Code: "untrusted_header", Severity: edf.Error, Field: refusal.Field, Value: refusal.Value, Offset: refusal.Offset, Message: refusal.Problem, Count: 1}}, err
	} else if err != nil {
		return nil, err
	}
	if f, ok := file.(*edf.File); ok {
		findings, err = f.Check(ctx)
	} else {
		_, err = recording.Measure(ctx, file, file.Info().All())
	}
	return findings, errors.Join(err, file.Close())
}

func (v verdict) print(ui *console) {
	if v.Error != "" {
		ui.complain(v.Error)
		return
	}
	for _, f := range v.Findings {
		if f.Severity == edf.Error || !ui.quiet {
			ui.print("%s: %s: %s [%s]", v.File, f.Severity, f, map[bool]string{true: "repair mends it", false: "repair leaves it"}[f.Repairable])
		}
	}
	if v.OK {
		ui.say("%s: ok", v.File)
	}
}
