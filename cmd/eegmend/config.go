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
		Name:        "config",
		Usage:       "print the settings that correct would use, as a config to edit",
		UsageText:   "eegmend config FILE [FLAGS]",
		Description: "Takes the same settings as correct.\n\nExample:\n  eegmend config demo.edf --preset ocular,pop > settings.toml",
		Flags:       slices.Concat([]cli.Flag{channelsFlag("correct"), quietFlag(ui)}, readingFlags(), methodFlags()),
		Action: func(c *cli.Context) (err error) {
			f := &flagReader{Context: c}
			path, settings := f.oneFile(), f.settings(true)
			if f.err != nil {
				return f.err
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
			_, err = ui.out.WriteString(settings.Correct.Resolved(view.Info().Channels, assignments))
			return err
		},
	}
}
