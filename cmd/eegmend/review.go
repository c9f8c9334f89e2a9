package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/report"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
)

// notRepeated holds the flags that a review's command leaves out: its table replaces
// the events and marks, and it has to write a recording without replacing anything.
var notRepeated = []string{"output", "from-events", "at", "dry-run", "force", "help"}

// reviewCommand returns the words that repeat a run of correct from any folder, with new names for its outputs.
// The report adds the table.
func reviewCommand(c *cli.Context, task pipeline.Task) []string {
	out := task.Out
	if c.Bool("dry-run") && !c.IsSet("output") { // the input's folder may be closed to writing
		out = filepath.Join(filepath.Dir(task.Report), filepath.Base(out))
	}
	words := []string{programName(), "correct", absolute(task.In), "-o", reviewedPath(out)}

	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		if !c.IsSet(name) || slices.Contains(notRepeated, name) {
			continue
		}
		if _, isSwitch := flag.(*cli.BoolFlag); isSwitch {
			if c.Bool(name) {
				words = append(words, "--"+name)
			}
			continue
		}

		value := c.String(name)
		switch {
		case value == "":
			continue
		case name == "events":
			value = renamed(reviewedPath(value), "_applied"+filepath.Ext(value)) // apart from the saved table
		case name == "report" || name == "artifact":
			value = reviewedPath(value)
		case name == "config" || name == "montage" && task.MontageText != "":
			value = absolute(value)
		}
		words = append(words, flagWords(name, value)...)
	}
	return words
}

// flagWords returns a flag and its value, as one word if the value could be taken for a flag.
func flagWords(name, value string) []string {
	if strings.HasPrefix(value, "-") {
		return []string{"--" + name + "=" + value}
	}
	return []string{"--" + name, value}
}

// aboutTheRun holds the flags of batch that say where and how it runs, and not what it makes.
var aboutTheRun = []string{"output", "list", "force", "quiet", "jobs", "shard", "merge", "reviewed", "help"}

// settingFlags returns the values of a batch's other flags, with paths that hold in any folder.
func settingFlags(c *cli.Context) map[string]string {
	values := map[string]string{}
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		if !c.IsSet(name) || slices.Contains(aboutTheRun, name) {
			continue
		}
		values[name] = c.String(name)
		if name == "config" || name == "montage" && tree.Exists(values[name]) && !tree.IsFolder(values[name]) {
			values[name] = absolute(values[name])
		}
	}
	return values
}

// batchReviewCommand returns the words that apply the edited tables of a batch, from any folder.
func batchReviewCommand(c *cli.Context) []string {
	words := []string{programName(), "batch"}
	for _, input := range c.Args().Slice() {
		words = append(words, absolute(input))
	}
	if c.IsSet("list") {
		words = append(words, "--list", absolute(c.String("list")))
	}
	words = append(words, "-o", absolute(c.String("output")), "--reviewed")

	values := settingFlags(c)
	for _, flag := range c.Command.Flags {
		name := flag.Names()[0]
		_, isSwitch := flag.(*cli.BoolFlag)
		switch {
		case isSwitch && values[name] == "true":
			words = append(words, "--"+name)
		case !isSwitch && values[name] != "":
			words = append(words, flagWords(name, values[name])...)
		}
	}
	return words
}

// reviewedPath returns where a review writes what the first run wrote to path.
func reviewedPath(path string) string {
	const mark = "_reviewed_"
	folder, name := filepath.Split(absolute(path))
	stem := strings.TrimSuffix(renamed(name, ""), "_corrected")
	if earlier := strings.LastIndex(stem, mark); earlier >= 0 && len(stem[earlier+len(mark):]) == report.TagLength {
		stem = stem[:earlier]
	}
	return folder + stem + mark + report.Tag + filepath.Ext(name)
}

// absolute returns a path that holds in any folder. Unlike filepath.Abs it
// keeps a "..", whose meaning depends on the links before it.
func absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	folder, err := os.Getwd()
	if err == nil && strings.Contains(path, "..") {
		return folder + string(filepath.Separator) + path
	}
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

// programName returns what a shell has to be told to run eegmend.
func programName() string {
	const name = "eegmend"
	if _, err := exec.LookPath(name); err == nil {
		return name
	}
	if path, err := os.Executable(); err == nil {
		return path
	}
	return name
}
