package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"
)

// arrange rewrites a command line in the only order that cli understands: the command, its flags,
// and then its file names. Users may give them in any order.
func arrange(app *cli.App, args []string) ([]string, error) {
	var commandNames []string
	for _, command := range app.Commands {
		commandNames = append(commandNames, command.Name)
	}
	if len(args) < 2 {
		return nil, usagef("name a command: %s", strings.Join(commandNames, ", "))
	}

	program, words := args[0], args[1:]
	switch words[0] {
	case "version":
		return []string{program, "--version"}, nil
	case "-h", "--help", "-v", "--version":
		return []string{program, words[0]}, nil
	case "help":
		if len(words) == 1 {
			return args, nil
		}
		words = []string{words[1], "--help"}
	}

	// The command is the first word, unless flags come before it.
	at := 0
	if strings.HasPrefix(words[0], "-") {
		isCommand := func(word string) bool { return slices.Contains(commandNames, word) }
		at = max(0, slices.IndexFunc(words, isCommand))
	}
	command := app.Command(words[at])
	if command == nil {
		return nil, usagef("there is no command %q%s", words[at], didYouMean(words[at], "", commandNames))
	}
	flags, files, err := separateFlags(command, slices.Concat(words[:at], words[at+1:]))
	if err != nil {
		return nil, err
	}
	return slices.Concat([]string{program, command.Name}, flags, []string{"--"}, files), nil
}

// separateFlags sorts a command's arguments into flags, with their values, and file names.
func separateFlags(command *cli.Command, args []string) (flags, files []string, err error) {
	names := []string{"help"}
	takesValue := map[string]bool{"help": false, "h": false}
	for _, flag := range command.Flags {
		_, isSwitch := flag.(*cli.BoolFlag)
		for _, name := range flag.Names() {
			names = append(names, name)
			takesValue[name] = !isSwitch
		}
	}

	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			return flags, append(files, args...), nil
		}
		if arg == "-" || !strings.HasPrefix(arg, "-") {
			files = append(files, arg)
			continue
		}

		name, _, hasValue := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		wantsValue, known := takesValue[name]
		switch {
		case !known:
			return nil, nil, usagef("%s has no flag --%s%s", command.Name, name, didYouMean(name, "--", names))
		case name == "help" || name == "h":
			return []string{"--help"}, nil, nil
		case !wantsValue || hasValue:
			flags = append(flags, arg)
		case len(args) == 0 || strings.HasPrefix(args[0], "--"):
			return nil, nil, usagef("%s needs a value", arg)
		default:
			flags = append(flags, arg, args[0])
			args = args[1:]
		}
	}
	return flags, files, nil
}

// didYouMean returns the end of a message that suggests the name most like a mistyped one.
// It is empty if none is alike.
func didYouMean(typed, prefix string, names []string) string {
	const (
		leastLikeness = 0.78
		// Winkler's usual values: a shared start of up to 4 letters counts extra above a likeness of 0.7.
		boostThreshold = 0.7
		boostedLetters = 4
	)
	best, bestLikeness := "", leastLikeness
	for _, name := range names {
		likeness := smetrics.JaroWinkler(typed, name, boostThreshold, boostedLetters)
		if likeness > bestLikeness {
			best, bestLikeness = name, likeness
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + prefix + best + "?"
}
