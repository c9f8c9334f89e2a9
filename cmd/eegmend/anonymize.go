package main

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/recording"
)

func anonymizeCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "anonymize",
		Aliases:   []string{"anonymise"},
		Usage:     "write a copy of an EDF or BDF file without names, codes or its true date",
		UsageText: "eegmend anonymize IN [-o OUT] [FLAGS]\neegmend anonymize IN... -o FOLDER [FLAGS]",
		Description: "Clears the patient and recording fields, and sets the start to midnight on 1 January 1985.\n" +
			"Annotation text and the file's name may still identify someone.\n\n" +
			"Example:\n  eegmend anonymize demo.edf -o anonymous.edf --shift-days -200 --drop-annotation-text",
		Flags: append(outputFlags(ui, "write to `OUT` (default: IN_anonymized), or into an existing folder"),
			text(general, "shift-days", "move the start by `DAYS` instead, which keeps the time of day"),
			toggle("drop-annotation-text", "replace the text of each annotation with X; times are kept")),
		Action: func(c *cli.Context) error {
			days, err := strconv.Atoi(c.String("shift-days"))
			if c.IsSet("shift-days") && (err != nil || days == 0) {
				return usagef("--shift-days is %q; use a whole number other than 0, such as -200", c.String("shift-days"))
			}
			options := edf.AnonymizeOptions{ShiftDays: days, DropAnnotationText: c.Bool("drop-annotation-text")}
			return rewriteEach(c, ui, "_anonymized", func(w io.Writer, f *edf.File) ([]string, []recording.Warning, error) {
				src, kept, err := edf.Anonymize(f, options)
				if err != nil {
					return nil, nil, err
				}
				changed, err := edf.Write(c.Context, w, src, edf.Options{BDF: strings.HasPrefix(f.Info().Format, "BDF"), Progress: ui.progress})
				return []string{"patient and recording fields cleared; it now starts at " + src.Info().Start.Format("2006-01-02 15:04:05")},
					slices.Concat(f.Info().Warnings, kept, changed), err
			})
		},
	}
}
