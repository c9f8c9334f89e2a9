// Command eegmend converts, checks and cleans EEG and ECoG recordings.
//
// This package only reads flags and prints, with a file for each command.
// The packages under internal do the work.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/internal/version"
)

// The exit statuses.
const (
	exitSuccess = 0
	exitFailure = 1 // a bad file, or work that failed
	exitUsage   = 2 // a mistake on the command line
)

// gcPercent is how far the heap may grow between collections. The heap is mostly samples,
// which hold no pointers and cost the collector nothing to look at, so it may as well run often.
const gcPercent = 35

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	os.Exit(run(os.Args, os.Stdout, os.Stderr))
}

// usageError is a mistake on the command line, as opposed to one in a file.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// asUsage marks an error as a usageError. It returns nil for nil.
func asUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func init() {
	// The version keeps a line to itself, which scripts may read.
	cli.VersionPrinter = func(c *cli.Context) {
		_, _ = fmt.Fprintf(c.App.Writer, "eegmend version %s\ncommit %s\n", version.Number, version.Commit())
	}
}

func newApp(ui *console) *cli.App {
	app := &cli.App{
		Name:      "eegmend",
		Usage:     "convert, check and clean EEG and ECoG recordings",
		UsageText: "eegmend COMMAND [FILE...] [FLAGS]",
		Description: `Every sample outside an annotation is left as it was, and an input is never replaced.
eegmend is a research tool, not a medical device.

Start with:
  eegmend demo`,
		Version: version.Number,
		Commands: []*cli.Command{
			demoCommand(ui),
			correctCommand(ui),
			infoCommand(ui),
			convertCommand(ui),
			checkCommand(ui),
			repairCommand(ui),
			anonymizeCommand(ui),
			batchCommand(ui),
			configCommand(ui),
			plotCommand(ui),
			completionCommand(ui),
		},
		Writer:    ui.stdout,
		ErrWriter: ui.stderr,
		// Left to itself, cli would print errors and exit. That is for run to do.
		ExitErrHandler: func(*cli.Context, error) {},
		OnUsageError:   func(_ *cli.Context, err error, _ bool) error { return asUsage(err) },
	}
	for _, command := range app.Commands {
		command.OnUsageError = app.OnUsageError
		command.HideHelpCommand = true
	}
	return app
}

// run carries out a command line, whose first word is the program's name, and returns the exit status.
func run(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first Ctrl-C lets the work end tidily. After it, a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	ui := newConsole(stdout, stderr)
	app := newApp(ui)
	arranged, err := arrange(app, args)
	if err == nil {
		err = app.RunContext(ctx, arranged)
	}
	ui.clearProgress()
	err = errors.Join(err, ui.stdout.Flush())

	_, isUsage := errors.AsType[usageError](err)
	switch {
	case ctx.Err() != nil: // even without an error, since work may have been left out
		ui.complain("interrupted; no unfinished file is left")
		return exitFailure
	case err == nil:
		return exitSuccess
	case isUsage:
		ui.complain(fmt.Sprintf("%v\nSee %q.", err, helpCommandLine(app, args)))
		return exitUsage
	}
	ui.complain(err.Error())
	return exitFailure
}

// helpCommandLine returns what to type for help on the command in args.
func helpCommandLine(app *cli.App, args []string) string {
	if len(args) > 1 && app.Command(args[1]) != nil {
		return "eegmend " + args[1] + " --help"
	}
	return "eegmend --help"
}
