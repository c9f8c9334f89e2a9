package main

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/edf"
)

func anonymizeCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "anonymize",
		Aliases:   []string{"anonymise"},
		Usage:     "write a copy of an EDF or BDF file without names, codes or its true date",
		UsageText: "eegmend anonymize IN [-o OUT] [FLAGS]\neegmend anonymize IN... -o FOLDER [FLAGS]",
		Description: `Clears the patient and recording fields, and sets the start to midnight on 1 January 1985.
Annotation text and the file's name may still identify someone.

Example:
  eegmend anonymize demo.edf -o anonymous.edf --shift-days -200 --drop-annotation-text`,
		Flags: append(outputFlags(ui, "write to `OUT` (default: IN_anonymized), or into an existing folder"),
			idleJobsFlag(),
			textFlag(general, "shift-days", "move the start by `DAYS` instead, which keeps the time of day"),
			switchFlag("drop-annotation-text", "replace the text of each annotation with X; times are kept")),
		Action: func(c *cli.Context) error { return runAnonymize(c, ui) },
	}
}

func runAnonymize(c *cli.Context, ui *console) error {
	days, err := strconv.Atoi(c.String("shift-days"))
	if c.IsSet("shift-days") && (err != nil || days == 0) {
		return usagef("--shift-days is %q; use a whole number other than 0, such as -200", c.String("shift-days"))
	}
	options := edf.AnonymizeOptions{ShiftDays: days, DropAnnotationText: c.Bool("drop-annotation-text")}

	return rewriteEach(c, ui, "_anonymized", func(w io.Writer, file *edf.File) (rewrite.Outcome, error) {
		anonymous, anonymizing, err := edf.Anonymize(file, options)
		if err != nil {
			return rewrite.Outcome{}, err
		}
		isBDF := strings.HasPrefix(file.Info().Format, "BDF")
		writing, err := edf.Write(c.Context, w, anonymous, edf.Options{BDF: isBDF, Progress: ui.progress})
		start := anonymous.Info().Start.Format(time.DateTime)
		return rewrite.Outcome{
			Changes:  []string{"patient and recording fields cleared; it now starts at " + start},
			Warnings: slices.Concat(file.Info().Warnings, anonymizing, writing),
		}, err
	})
}
