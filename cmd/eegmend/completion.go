package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"
)

func completionCommand(ui *console) *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a script that completes commands and flags in bash, zsh or fish",
		UsageText: "eegmend completion bash|zsh|fish",
		Description: `Load the script from your shell's start-up file.

Example:
  eegmend completion bash > eegmend.bash && source eegmend.bash`,
		Action: func(c *cli.Context) error {
			script, err := completionScript(c.App, strings.Join(c.Args().Slice(), " "))
			if err != nil {
				return err
			}
			_, err = ui.stdout.WriteString(script)
			return err
		},
	}
}

func completionScript(app *cli.App, shell string) (string, error) {
	switch shell {
	case "bash":
		return bashCompletion(app), nil
	case "zsh":
		const useBashCompletions = "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n"
		return useBashCompletions + bashCompletion(app), nil
	case "fish":
		return app.ToFishCompletion()
	}
	return "", usagef("name a shell: bash, zsh or fish")
}

// bashTemplate takes the commands, and a case with the flags of each.
// Whatever it does not complete, the shell completes as a file name.
const bashTemplate = `_eegmend() {
  local word=${COMP_WORDS[COMP_CWORD]} words=
  if [ "$COMP_CWORD" -eq 1 ]; then
    words=%q
  elif [[ $word == -* ]]; then
    case ${COMP_WORDS[1]} in
%s
    esac
  else
    case ${COMP_WORDS[COMP_CWORD-1]} in
      --preset) words="ocular pop paper" ;;
      --montage) words="double-banana transverse tcp average linked-ears ipsilateral bipolar" ;;
    esac
  fi
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _eegmend eegmend
`

func bashCompletion(app *cli.App) string {
	var commands, cases []string
	for _, command := range app.VisibleCommands() {
		var flags []string
		for _, flag := range command.VisibleFlags() {
			flags = append(flags, "--"+flag.Names()[0])
		}
		commands = append(commands, command.Name)
		cases = append(cases, fmt.Sprintf("      %s) words=%q ;;", command.Name, strings.Join(flags, " ")))
	}
	return fmt.Sprintf(bashTemplate, strings.Join(commands, " "), strings.Join(cases, "\n"))
}
