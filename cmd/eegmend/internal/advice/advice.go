// Package advice rewords the library's messages for users of the command.
// Where the library tells a Go program to set a field, the command names the flag that sets it.
package advice

import (
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// toFlags lists pairs: the library's words, then the command's.
// Each carries a little of its sentence, so that a label or a path is not taken for one.
var toFlags = strings.NewReplacer(
	"(Hints.Dataset)", "(--dataset)",
	"(Hints.Labels)", "(--labels)",
	"(Hints.Layout)", "(--layout)",
	"(Hints.Layout: ", "(--layout ",
	"(Hints.Rate)", "(--rate)",
	"(Hints.Unit)", "(--unit)",
	"(Options.Replace)", "(--force)",
	"(recording.CloseGaps)", "(--close-gaps)",
	"(recording.Select), resample them,", "(--channels), resample them (--resample HZ),",
	"(recording.Select)", "(--channels)",
	"set Options.Channels to eeg", "use --channels eeg",
	"with Options.Channels set to eeg", "with --channels eeg",
	"with Options.At", "with --at",
)

// ForCommand returns a message with flags in place of Go names.
func ForCommand(message string) string { return toFlags.Replace(message) }

// Warnings returns a copy of warnings with their messages reworded. It is never nil.
func Warnings(warnings []recording.Warning) []recording.Warning {
	reworded := make([]recording.Warning, len(warnings))
	for k, w := range warnings {
		w.Message = ForCommand(w.Message)
		reworded[k] = w
	}
	return reworded
}
