package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/batch"
	"github.com/eegmend/eegmend/formats"
)

func batchCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "batch",
		Usage:     "correct or convert a whole tree of recordings",
		UsageText: "eegmend batch FOLDER|FILE... -o FOLDER [FLAGS]",
		Description: "Writes the same tree with an events table for each recording, summary.tsv and index.html.\n" +
			"A bad file does not stop the rest, and a rerun skips what is finished. BIDS gives a BIDS derivative.\n\nExamples:\n" +
			"  eegmend batch recordings -o cleaned --report\n" +
			"  eegmend batch recordings -o arrays --convert --format npy --shard 1/4",
		Flags: slices.Concat(outputFlags(ui, "write into `FOLDER`"), []cli.Flag{
			text(general, "list", "also take the paths in `FILE`, one on each line"),
			toggle("convert", "only convert; correct nothing"),
			text(general, "format", "write `FORMAT`: edf, bdf, h5 or npy (default: each file's own)"),
			toggle("report", "write a report for each recording"),
			text(general, "shard", "do only part `I/N` of the work, with I from 1 to N (or from 0 to N-1)"),
			toggle("merge", "only write the summary of what all shards have done"),
			channelsFlag("correct, or with --convert keep,"), suspectedFlag(),
		}, readingFlags(), writingFlags(), methodFlags()),
		Action: func(c *cli.Context) error {
			b, err := readBatch(&flagReader{Context: c})
			if err != nil {
				return err
			}
			b.Progress, b.Finished = ui.progress, func(row batch.Row) {
				if row.Status == batch.Failed {
					ui.complain(row.File + ": " + strings.TrimPrefix(row.Message, row.File+": "))
				} else {
					ui.say("%-8s%s", map[bool]string{true: "skipped", false: "done"}[row.Skipped], row.File)
				}
			}
			var rows []batch.Row
			if c.Bool("merge") {
				rows, err = b.Merge()
			} else {
				rows, err = b.Run(c.Context)
			}
			if err != nil {
				return err
			}
			return concludeBatch(ui, b.Out, rows)
		},
	}
}

func readBatch(f *flagReader) (batch.Batch, error) {
	b := batch.Batch{Out: f.String("output"), Reports: f.Bool("report"), Force: f.Bool("force"), Jobs: f.jobs()}
	if b.Out == "" || f.NArg() == 0 && !f.IsSet("list") {
		f.fail(usagef("name a folder or some files, and the output folder with -o"))
	}
	if f.IsSet("format") {
		b.Extension = "." + strings.ToLower(strings.TrimPrefix(f.String("format"), "."))
		if _, err := formats.ByName(b.Extension); err != nil {
			f.fail(usagef("--format is %q; use edf, bdf, h5 or npy", f.String("format")))
		}
	}
	if shard, shards, _ := strings.Cut(f.String("shard"), "/"); f.IsSet("shard") {
		var errs [2]error
		b.Shard, errs[0] = strconv.Atoi(shard)
		if b.Shards, errs[1] = strconv.Atoi(shards); errs != [2]error{} || b.Shards < 1 || b.Shard < 0 || b.Shard > b.Shards {
			f.fail(usagef("--shard is %q; use I/N, such as 2/4, with I at most N", f.String("shard")))
		}
	}
	for _, flag := range append(methodFlags(), suspectedFlag(), toggle("report", "")) {
		if name := flag.Names()[0]; f.Bool("convert") && f.IsSet(name) {
			f.fail(usagef("--%s is for correcting, and does not go with --convert", name))
		}
	}
	b.Settings = f.settings(!f.Bool("convert"))
	for _, input := range append(f.Args().Slice(), f.String("list")) {
		if input != "" && (input == f.String("list") || strings.EqualFold(filepath.Ext(input), ".txt")) {
			listed, err := batch.ReadList(input)
			b.Inputs = append(b.Inputs, listed...)
			f.fail(err)
		} else if input != "" {
			b.Inputs = append(b.Inputs, input)
		}
	}
	return b, f.err
}

func concludeBatch(ui *console, out string, rows []batch.Row) error {
	counts, skipped := map[batch.Status]int{}, 0
	for _, row := range rows {
		if counts[row.Status]++; row.Skipped {
			skipped++
		}
	}
	ui.say("%d done, %d skipped, %d failed, %d pending. See %s.", counts[batch.Done]-skipped, skipped, counts[batch.Failed], counts[batch.Pending], filepath.Join(out, "summary.tsv"))
	if unfinished := len(rows) - counts[batch.Done]; unfinished > 0 {
		return fmt.Errorf("%d of %d files are not done", unfinished, len(rows))
	}
	return nil
}
