package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/batch"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

func batchCommand(ui *console) *cli.Command {
	ownFlags := []cli.Flag{
		jobsFlag(),
		textFlag(general, "list", "also take the paths in `FILE`, one on each line"),
		switchFlag("convert", "only convert; correct nothing"),
		textFlag(general, "format", "write `FORMAT`: edf, bdf, vhdr, h5 or npy (default: each file's own)"),
		switchFlag("report", "write a report for each recording"),
		textFlag(general, "shard", "do only part `I/N` of the work, with I from 1 to N (or from 0 to N-1)"),
		switchFlag("reviewed", "apply the events tables in the output that you have edited, and redo only those files"),
		switchFlag("merge", "only write the summary of what all shards have done"),
		channelsFlag("correct, or with --convert keep,"),
		suspectedFlag(),
	}
	return &cli.Command{
		Name:      "batch",
		Usage:     "correct or convert a whole tree of recordings",
		UsageText: "eegmend batch FOLDER|FILE... -o FOLDER [FLAGS]",
		Description: `Writes the same tree with an events table for each recording, summary.tsv and index.html.
A bad file does not stop the rest, and a rerun skips what is finished. BIDS gives a BIDS derivative.

Examples:
  eegmend batch recordings -o cleaned --report
  eegmend batch recordings -o arrays --convert --format npy --shard 1/4`,
		Flags: slices.Concat(outputFlags(ui, "write into `FOLDER`"), ownFlags,
			readingFlags(), writingFlags(), correctionFlags()),
		Action: func(c *cli.Context) error { return runBatch(c, ui) },
	}
}

func runBatch(c *cli.Context, ui *console) error {
	flags := &flagReader{Context: c}
	if c.Bool("reviewed") && len(settingFlags(c)) == 0 {
		for name, value := range batch.RememberedFlags(c.String("output")) {
			flags.fail(c.Set(name, value))
		}
	}
	b := flags.batch()
	if flags.err != nil {
		return flags.err
	}
	defer limitCores(b.Jobs)()
	b.ReviewCommand = batchReviewCommand(c)
	b.Progress = ui.progress
	b.Finished = func(result batch.Result) { printResult(ui, result) }
	b.Kept = func(path string) {
		ui.complain("warning: " + path + " has been changed by hand, so it is kept, and lacks what this run would add")
	}
	if b.Shards > 0 && !strings.HasSuffix(c.String("shard"), fmt.Sprint("/", b.Shards)) {
		ui.say("Doing shard %d of %d, as the batch in %s was split.", b.Shard, b.Shards, b.Out)
	}

	run := b.Run
	if c.Bool("merge") {
		run = b.Merge
	}
	results, err := run(c.Context)
	if err != nil && results == nil {
		return err
	}
	isNewWork := func(result batch.Result) bool { return result.Status == batch.Done && !result.Skipped }
	if !c.Bool("merge") && slices.ContainsFunc(results, isNewWork) {
		err = errors.Join(err, batch.RememberFlags(b.Out, settingFlags(c)))
	}
	return errors.Join(err, concludeBatch(ui, b.Out, results))
}

// batch reads all flags and arguments of the batch command.
func (f *flagReader) batch() batch.Batch {
	b := batch.Batch{Out: f.String("output"), Reports: f.Bool("report"), Force: f.Bool("force"), Jobs: f.jobs()}
	hasInputs := f.NArg() > 0 || f.IsSet("list")
	if b.Out == "" || !hasInputs {
		f.fail(usagef("name a folder or some files, and the output folder with -o"))
	}
	b.Reviewed = f.Bool("reviewed")
	if b.Reviewed && f.Bool("merge") {
		f.fail(usagef("give --reviewed or --merge, not both"))
	}
	b.Extension = f.extension()
	b.Shard, b.Shards = f.shard(b.Out)
	if f.Bool("convert") {
		f.refuseCorrectionFlags()
		b.Settings = f.conversionSettings()
	} else {
		b.Settings = f.correctionSettings()
	}
	b.Inputs = f.batchInputs()
	b.Protected = append(f.settingsFiles(), f.Args().Slice()...)
	return b
}

// extension returns --format as an extension with its dot, or "" if it is absent.
func (f *flagReader) extension() string {
	if !f.IsSet("format") {
		return ""
	}
	extension := "." + strings.ToLower(strings.TrimPrefix(f.String("format"), "."))
	if _, err := formats.ByName(extension); err != nil {
		f.fail(usagef("--format is %q; use edf, bdf, vhdr, h5 or npy", f.String("format")))
	}
	return extension
}

// shard returns the two numbers of --shard I/N, or zeros if it is absent.
//
// A task of a Slurm array that is resubmitted alone is told the size of the new array, and not of the first.
// So where N may be that, and the output folder holds an unfinished batch with more shards, that number is taken.
func (f *flagReader) shard(out string) (shard, shards int) {
	if !f.IsSet("shard") {
		return 0, 0
	}
	before, after, _ := strings.Cut(f.String("shard"), "/")
	shard, shardErr := strconv.Atoi(before)
	shards, shardsErr := strconv.Atoi(after)
	mayBeResubmitted := shards == 1 || shard > shards || after == os.Getenv("SLURM_ARRAY_TASK_COUNT")
	if mayBeResubmitted && shards > 0 {
		shards = max(shards, batch.UnfinishedShards(out))
	}

	inRange := shards >= 1 && shard >= 0 && shard <= shards
	if shardErr != nil || shardsErr != nil || !inRange {
		f.fail(usagef("--shard is %q; use I/N, such as 2/4, with I at most N", f.String("shard")))
	}
	return shard, shards
}

// refuseCorrectionFlags fails on a flag that a conversion would ignore.
func (f *flagReader) refuseCorrectionFlags() {
	var names []string
	for _, flag := range correctionFlags() {
		names = append(names, flag.Names()[0])
	}
	for _, name := range append(names, "suspected", "report", "reviewed") {
		if f.IsSet(name) {
			f.fail(usagef("--%s is for correcting, and does not go with --convert", name))
		}
	}
}

// batchInputs returns the arguments, with each list of paths replaced by its lines.
// A list is the file that --list names, or any argument that ends in .txt.
func (f *flagReader) batchInputs() []string {
	list := f.String("list")
	var inputs []string
	for _, path := range append(f.Args().Slice(), list) {
		switch {
		case path == "":
		case path == list || strings.EqualFold(filepath.Ext(path), ".txt"):
			listed, err := tree.ReadList(path)
			f.fail(err)
			inputs = append(inputs, listed...)
		default:
			inputs = append(inputs, path)
		}
	}
	return inputs
}

// shownInBatch holds the warnings that mean an input may have been misunderstood.
// All others are only coded in the summary, since they would come again for every file.
var shownInBatch = []string{
	"channels_unmatched", "implausible_unit", "metadata_encoding", "positions_missing", "renamed_files", "shared_files",
	"fdt_renamed",
}

// printResult says what has just become of one recording.
func printResult(ui *console, result batch.Result) {
	notes := ""
	if result.Notes != nil {
		notes = " (" + strings.Join(result.Notes, "; ") + ")"
	}
	switch {
	case result.Status == batch.Failed:
		name := result.File + ": "
		ui.complain(name + strings.TrimPrefix(result.Message, name))
	case result.Skipped:
		ui.say("skipped %s%s", result.File, notes)
	default:
		ui.say("done    %s%s", result.File, notes)
	}

	isRoutine := func(w recording.Warning) bool { return !slices.Contains(shownInBatch, w.Code) }
	ui.warn(result.File, slices.DeleteFunc(result.Warnings, isRoutine))
}

// concludeBatch prints the totals, and returns an error unless every recording is done.
func concludeBatch(ui *console, out string, results []batch.Result) error {
	counts := map[batch.Status]int{}
	skipped := 0
	for _, result := range results {
		counts[result.Status]++
		if result.Skipped {
			skipped++
		}
	}
	ui.say("%d done, %d skipped, %d failed, %d pending. See %s.", counts[batch.Done]-skipped, skipped,
		counts[batch.Failed], counts[batch.Pending], filepath.Join(out, batch.SummaryName))

	if unfinished := len(results) - counts[batch.Done]; unfinished > 0 {
		return fmt.Errorf("%d of %d files are not done", unfinished, len(results))
	}
	return nil
}
