package batch

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/internal/atomicfile"
)

// flagsName is the file in the state folder that holds the flags of the last run that did any work.
// With it, a review can be applied without giving them again. The records still decide whether they are right.
const flagsName = "flags.json"

// RememberFlags stores the value of each flag, by its name.
func RememberFlags(out string, flags map[string]string) error {
	text, err := json.Marshal(flags)
	if err != nil {
		return err
	}
	state := filepath.Join(out, tree.StateFolder)
	return atomicfile.Publish(filepath.Join(state, flagsName), state, text)
}

// RememberedFlags returns what RememberFlags has stored, or nothing.
func RememberedFlags(out string) (flags map[string]string) {
	text, err := os.ReadFile(filepath.Join(out, tree.StateFolder, flagsName))
	if err != nil || json.Unmarshal(text, &flags) != nil {
		return nil
	}
	return flags
}
