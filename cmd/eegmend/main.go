// Command eegmend converts, checks and cleans EEG and ECoG recordings.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"github.com/eegmend/eegmend/internal/version"
)

func main() {
	// The heap is mostly samples, which cost the collector nothing to look at, so it may as well run often.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(35)
	}
	os.Exit(run(os.Args, os.Stdout, os.Stderr))
}

// usageError is a mistake on the command line, as opposed to in a file.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// asUsage marks an error, and keeps nil.
func asUsage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

func newApp(ui *console) *cli.App {
	app := &cli.App{
		Name:      "eegmend",
		Usage:     "convert, check and clean EEG and ECoG recordings",
		UsageText: "eegmend COMMAND [FILE...] [FLAGS]",
		Description: "Every sample outside an annotation is left as it was, and an input is never replaced.\n" +
			"eegmend is a research tool, not a medical device.\n\nStart with:\n  eegmend demo",
		Version: version.Number,
		Commands: []*cli.Command{demoCommand(ui), correctCommand(ui), infoCommand(ui), convertCommand(ui), checkCommand(ui), repairCommand(ui),
			anonymizeCommand(ui), batchCommand(ui), configCommand(ui), plotCommand(ui), completionCommand(ui)},
		Writer:         ui.out,
		ErrWriter:      ui.err,
		ExitErrHandler: func(*cli.Context, error) {},
		OnUsageError:   func(_ *cli.Context, err error, _ bool) error { return asUsage(err) },
	}
	for _, command := range app.Commands {
		command.OnUsageError, command.HideHelpCommand = app.OnUsageError, true
	}
	return app
}

// run returns the exit status: 0 for success, 1 for a bad file or failed work, and 2 for bad usage.
func run(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	ui := newConsole(stdout, stderr)
	app := newApp(ui)
	arranged, err := arrange(app, args)
	if err == nil {
		err = app.RunContext(ctx, arranged)
	}
	ui.endProgress()
	err = errors.Join(err, ui.out.Flush())
	switch _, isUsage := errors.AsType[usageError](err); {
	case err == nil:
		return 0
	case ctx.Err() != nil:
		ui.complain("interrupted; no unfinished file is left")
	case isUsage:
		help := "eegmend --help"
		if len(args) > 1 && app.Command(args[1]) != nil {
			help = "eegmend " + args[1] + " --help"
		}
		ui.complain(fmt.Sprintf("%v\nSee %q.", err, help))
		return 2
	default:
		ui.complain(err.Error())
	}
	return 1
}

// arrange puts the command first and its flags before its file names, which is how cli wants them.
func arrange(app *cli.App, args []string) ([]string, error) {
	var names []string
	for _, command := range app.Commands {
		names = append(names, command.Name)
	}
	switch {
	case len(args) < 2:
		return nil, usagef("name a command: %s", strings.Join(names, ", "))
	case args[1] == "version":
		return []string{args[0], "--version"}, nil
	case slices.Contains([]string{"-h", "--help", "-v", "--version"}, args[1]), args[1] == "help" && len(args) == 2:
		return args[:2], nil
	case args[1] == "help":
		args = []string{args[0], args[2], "--help"}
	}
	at := 1
	if k := slices.IndexFunc(args[1:], func(arg string) bool { return slices.Contains(names, arg) }); k > 0 && strings.HasPrefix(args[1], "-") {
		at += k
	}
	command := app.Command(args[at])
	if command == nil {
		return nil, usagef("there is no command %q%s", args[at], suggest(args[at], "", names))
	}
	flags, files, err := split(command, slices.Concat(args[1:at], args[at+1:]))
	return slices.Concat([]string{args[0], command.Name}, flags, []string{"--"}, files), err
}

func split(command *cli.Command, args []string) (flags, files []string, err error) {
	takesValue, names := map[string]bool{"help": false, "h": false}, []string{"help"}
	for _, flag := range command.Flags {
		for _, name := range flag.Names() {
			_, isSwitch := flag.(*cli.BoolFlag)
			takesValue[name], names = !isSwitch, append(names, name)
		}
	}
	for ; len(args) > 0; args = args[1:] {
		name, _, hasValue := strings.Cut(strings.TrimLeft(args[0], "-"), "=")
		switch wantsValue, known := takesValue[name]; {
		case args[0] == "--":
			return flags, append(files, args[1:]...), nil
		case !strings.HasPrefix(args[0], "-") || args[0] == "-":
			files = append(files, args[0])
		case !known:
			return nil, nil, usagef("%s has no flag --%s%s", command.Name, name, suggest(name, "--", names))
		case name == "help" || name == "h":
			return []string{"--help"}, nil, nil
		case !wantsValue || hasValue:
			flags = append(flags, args[0])
		case len(args) == 1 || strings.HasPrefix(args[1], "--"):
			return nil, nil, usagef("%s needs a value", args[0])
		default:
			flags, args = append(flags, args[0], args[1]), args[1:]
		}
	}
	return flags, files, nil
}

// suggest returns a question about the name that is most like a mistyped one, if any is.
func suggest(typed, prefix string, names []string) string {
	best, most := "", 0.78
	for _, name := range names {
		if likeness := smetrics.JaroWinkler(typed, name, 0.7, 4); likeness > most {
			best, most = name, likeness
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + prefix + best + "?"
}
