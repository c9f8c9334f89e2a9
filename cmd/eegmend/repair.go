package main

import (
	"io"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/recording"
)

func repairCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "repair",
		Usage:     "write a conforming copy of an EDF or BDF file",
		UsageText: "eegmend repair IN [-o OUT]\neegmend repair IN... -o FOLDER",
		Description: "The copy has the same digital values, and strict readers accept it.\n\n" +
			"Example:\n  eegmend repair demo.edf -o repaired.edf",
		Flags: outputFlags(ui, "write to `OUT` (default: IN_repaired), or into an existing folder"),
		Action: func(c *cli.Context) error {
			return rewriteEach(c, ui, "_repaired", func(w io.Writer, f *edf.File) (lines []string, warnings []recording.Warning, err error) {
				mended, warnings, err := edf.Repair(c.Context, w, f)
				for _, finding := range mended {
					lines = append(lines, finding.String()+": "+finding.Remedy)
				}
				if lines == nil {
					lines = []string{"nothing needed mending"}
				}
				return lines, warnings, err
			})
		},
	}
}
