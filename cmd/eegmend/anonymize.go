package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/anonymize"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/rewrite"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/glob"
)

func anonymizeCommand(ui *console) *cli.Command {
	ownFlags := []cli.Flag{
		idleJobsFlag(),
		textFlag(general, "key", "give the copies pseudonyms, and keep the table that leads back in `FILE.tsv`"),
		switchFlag("patient-folders", "with --key: each folder within FOLDER holds the recordings of one patient"),
		textFlag(general, "shift-days", "without --key: move the start by `DAYS`, which keeps the time of day"),
		switchFlag("drop-annotation-text", "replace the text of each annotation but our own with X; times are kept"),
		listFlag(general, "keep-annotations", "spare the texts that match `PATTERN` from --drop-annotation-text"),
		listFlag(general, "keep-words", "do not take these `WORDS` of a path or a header for names"),
	}
	return &cli.Command{
		Name:    "anonymize",
		Aliases: []string{"anonymise"},
		Usage:   "copy a recording or a whole archive without names, codes or true dates",
		UsageText: "eegmend anonymize IN [-o OUT] [FLAGS]\neegmend anonymize IN... -o FOLDER [FLAGS]\n" +
			"eegmend anonymize FOLDER -o FOLDER --key FILE.tsv [FLAGS]",
		Description: `Clears the patient and recording fields, and takes their names and codes out of all other texts.
With --key, files and folders get neutral names, and each patient one pseudonym and one secret date shift.
Without it, the start becomes midnight on 1 January 1985, and the file's name may still identify someone.

Examples:
  eegmend anonymize demo.edf -o anonymous.edf --shift-days -200 --drop-annotation-text
  eegmend anonymize recordings -o shared --key key.tsv --drop-annotation-text --keep-annotations 'seizure*'`,
		Flags: slices.Concat(
			outputFlags(ui, "write to `OUT` (default: IN_anonymized), or into a folder"), ownFlags, hintFlags()),
		Action: func(c *cli.Context) error { return runAnonymize(c, ui) },
	}
}

func runAnonymize(c *cli.Context, ui *console) error {
	flags := &flagReader{Context: c}
	flags.jobs() // only checked
	options := flags.anonymizeOptions()
	switch {
	case flags.err != nil:
		return flags.err
	case c.IsSet("key"):
		return anonymizeArchive(c, ui, options)
	case slices.ContainsFunc(c.Args().Slice(), tree.IsFolder), c.Bool("patient-folders"):
		return usagef("a folder needs -o FOLDER, and --key FILE.tsv for the table that leads back to the patients")
	}
	return anonymizeFiles(c, ui, options)
}

// anonymizeOptions reads the flags that every form of the command has.
func (f *flagReader) anonymizeOptions() anonymize.Options {
	options := anonymize.Options{
		Hints:     f.hints(),
		DropText:  f.Bool("drop-annotation-text"),
		KeepWords: f.list("keep-words"),
	}
	for _, text := range f.list("keep-annotations") {
		pattern, err := glob.Compile(text)
		f.fail(asUsage(err))
		options.Keep = append(options.Keep, pattern)
	}
	if options.Keep != nil && !options.DropText {
		f.fail(usagef("--keep-annotations spares texts from --drop-annotation-text; give both, or neither to keep all"))
	}
	return options
}

func anonymizeFiles(c *cli.Context, ui *console, options anonymize.Options) error {
	days, err := strconv.Atoi(c.String("shift-days"))
	if c.IsSet("shift-days") && (err != nil || days == 0) {
		return usagef("--shift-days is %q; use a whole number other than 0, such as -200", c.String("shift-days"))
	}
	return copyEach(c, ui, "_anonymized", func(in, out string) (rewrite.Outcome, error) {
		file := anonymize.File{
			Options:   options,
			In:        in,
			Out:       out,
			ShiftDays: days,
			Force:     c.Bool("force"),
			Progress:  ui.progress,
		}
		return file.Run(c.Context)
	})
}

func anonymizeArchive(c *cli.Context, ui *console, options anonymize.Options) error {
	archive := anonymize.Archive{
		Options:        options,
		Inputs:         c.Args().Slice(),
		Out:            c.String("output"),
		Key:            c.String("key"),
		PatientFolders: c.Bool("patient-folders"),
		Force:          c.Bool("force"),
		Progress:       ui.progress,
	}
	switch {
	case c.NArg() == 0 || archive.Out == "" || archive.Key == "":
		return usagef("name the recordings' folder, the output folder and the key: FOLDER -o FOLDER --key FILE.tsv")
	case c.IsSet("shift-days"):
		return usagef("with --key, each patient gets a secret shift; leave out --shift-days")
	}
	if err := archive.CheckPlaces(); err != nil {
		return asUsage(err)
	}
	summary, err := archive.Run(c.Context)
	if err != nil {
		return err
	}

	ui.warn(archive.Out, summary.Warnings)
	for _, failure := range summary.Failures {
		ui.complain(failure.Error())
	}
	failed := len(summary.Failures)
	ui.say("%d written, %d done before, %d failed; %d patients in %s",
		summary.Written, summary.Skipped, failed, summary.Patients, archive.Out)
	if summary.LeftBehind > 0 {
		ui.say("%d other files are not recordings, and were not copied", summary.LeftBehind)
	}
	ui.say("The key is %s. Keep it for later runs, and never share it.", archive.Key)
	if failed > 0 {
		return fmt.Errorf("%d of %d recordings failed", failed, failed+summary.Written+summary.Skipped)
	}
	return nil
}
