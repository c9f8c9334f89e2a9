// Package version says which eegmend this is.
package version

import "runtime/debug"

// Number is the version that outputs record.
const Number = "0.2.0"

// Commit returns the commit that the program was built from, as the go command has recorded it.
// It does so for go build and go install in a clone, but not for go run.
func Commit() string {
	info, _ := debug.ReadBuildInfo()
	if info == nil {
		return "unknown"
	}
	commit, changes := "unknown", ""
	for _, setting := range info.Settings {
		switch {
		case setting.Key == "vcs.revision":
			commit = setting.Value
		case setting.Key == "vcs.modified" && setting.Value == "true":
			changes = ", with changes"
		}
	}
	return commit + changes
}
