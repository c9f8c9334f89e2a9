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
		Description: "Load the script from your shell's start-up file.\n\n" +
			"Example:\n  eegmend completion bash > eegmend.bash && source eegmend.bash",
		Action: func(c *cli.Context) (err error) {
			var script string
			switch strings.Join(c.Args().Slice(), " ") {
			case "bash":
				script = bashCompletion(c.App)
			case "zsh":
				script = "autoload -U +X compinit bashcompinit && compinit && bashcompinit\n" + bashCompletion(c.App)
			case "fish":
				script, err = c.App.ToFishCompletion()
			default:
				err = usagef("name a shell: bash, zsh or fish")
			}
			if err == nil {
				_, err = ui.out.WriteString(script)
			}
			return err
		},
	}
}

// bashCompletion leaves all but commands, flags and a few values to the shell's own completion of file names.
func bashCompletion(app *cli.App) string {
	var commands, cases []string
	for _, command := range app.VisibleCommands() {
		var flags []string
		for _, flag := range command.Flags {
			flags = append(flags, "--"+flag.Names()[0])
		}
		commands, cases = append(commands, command.Name), append(cases, fmt.Sprintf("      %s) words=%q ;;", command.Name, strings.Join(flags, " ")))
	}
	return fmt.Sprintf(`_eegmend() {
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
`, strings.Join(commands, " "), strings.Join(cases, "\n"))
}
