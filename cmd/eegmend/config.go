package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/correct"
)

func configCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "config",
		Usage:     "print the settings that correct would use, as a config to edit",
		UsageText: "eegmend config FILE [FLAGS]",
		Description: `Takes the same settings as correct.

Example:
  eegmend config demo.edf --preset ocular,pop > settings.toml`,
		Flags:  slices.Concat([]cli.Flag{channelsFlag("correct"), quietFlag(ui)}, readingFlags(), correctionFlags()),
		Action: func(c *cli.Context) error { return runConfig(c, ui) },
	}
}

func runConfig(c *cli.Context, ui *console) (err error) {
	flags := &flagReader{Context: c}
	path := flags.oneFile()
	settings := flags.correctionSettings()
	if flags.err != nil {
		return flags.err
	}

	view, err := settings.Open(c.Context, path)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, view.Close()) }()

	assignments, warnings, err := correct.Resolve(view.Info(), settings.Correct.Options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	ui.warn(path, warnings)
	_, err = ui.stdout.WriteString(settings.Correct.Resolved(view.Info().Channels, assignments))
	return err
}
