package main

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/edf"
)

func repairCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "repair",
		Usage:     "write a conforming copy of an EDF or BDF file",
		UsageText: "eegmend repair IN [-o OUT]\neegmend repair IN... -o FOLDER",
		Description: `The copy has the same digital values, and strict readers accept it.

Example:
  eegmend repair demo.edf -o repaired.edf`,
		Flags: append(outputFlags(ui, "write to `OUT` (default: IN_repaired), or into an existing folder"),
			idleJobsFlag()),
		Action: func(c *cli.Context) error { return runRepair(c, ui) },
	}
}

func runRepair(c *cli.Context, ui *console) error {
	repair := func(w io.Writer, file *edf.File) (rewrite.Outcome, error) {
		mended, warnings, err := edf.Repair(c.Context, w, file)
		outcome := rewrite.Outcome{Warnings: warnings}
		for _, finding := range advice.FoldFindings(mended) {
			outcome.Changes = append(outcome.Changes, finding.String()+": "+finding.Remedy)
		}
		if len(mended) == 0 {
			outcome.Changes = []string{"nothing needed mending"}
		}
		return outcome, err
	}
	return copyEach(c, ui, "_repaired", func(in, out string) (rewrite.Outcome, error) {
		return rewrite.Job{In: in, Out: out, Force: c.Bool("force"), Write: repair}.Run(c.Context)
	})
}
