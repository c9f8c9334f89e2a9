package main

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

// Limits on flags, far above any use.
const (
	mostJobs       = 4096
	mostMicrovolts = 1e9
)

// flagReader parses the values of flags. It keeps the first mistake in err,
// so a command can read all its flags and then check once.
type flagReader struct {
	*cli.Context
	err error
}

// fail records a mistake, unless err is nil or there was one before.
func (f *flagReader) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// list returns the values of a listFlag, or nil if it is absent.
func (f *flagReader) list(name string) []string {
	values := config.List(f.String(name))
	if f.IsSet(name) && values == nil {
		f.fail(usagef("--%s is empty", name))
	}
	return values
}

// positive returns a number above 0, or 0 if the flag is absent.
func (f *flagReader) positive(name string, most float64) float64 {
	if !f.IsSet(name) {
		return 0
	}
	value, err := strconv.ParseFloat(f.String(name), 64)
	inRange := value > 0 && value <= most
	if err != nil || !inRange {
		f.fail(usagef("--%s is %q; use a number above 0 and at most %g", name, f.String(name), most))
		return 0
	}
	return value
}

// jobs returns --jobs, or 0 if it is absent.
func (f *flagReader) jobs() int {
	jobs := f.positive("jobs", mostJobs)
	if jobs != math.Trunc(jobs) {
		f.fail(usagef("--jobs is %g; use a whole number", jobs))
	}
	return int(jobs)
}

// time returns one of the timeFlags, or 0 if it is absent.
func (f *flagReader) time(name string) time.Duration {
	if !f.IsSet(name) {
		return 0
	}
	seconds, ok := parseClock(f.String(name))
	if !ok {
		f.fail(usagef("--%s is %q; use seconds, such as 90.5, or h:mm:ss", name, f.String(name)))
		return 0
	}
	return recording.Seconds(seconds)
}

// parseClock reads seconds, m:ss or h:mm:ss.
func parseClock(text string) (seconds float64, ok bool) {
	const mostParts = 3
	parts := strings.Split(text, ":")
	for _, part := range parts {
		value, err := strconv.ParseFloat(strings.TrimSuffix(part, "s"), 64)
		if err != nil || value < 0 {
			return 0, false
		}
		seconds = 60*seconds + value
	}
	return seconds, len(parts) <= mostParts && seconds < recording.MaxDuration.Seconds()
}

// span returns the stretch that the timeFlags choose. The end is 0 if none is given.
func (f *flagReader) span() (start, end time.Duration) {
	start = f.time("start")
	end = f.time("end")
	if f.IsSet("duration") {
		end = start + f.time("duration")
	}

	hasEnd := f.IsSet("end") || f.IsSet("duration")
	switch {
	case f.IsSet("end") && f.IsSet("duration"):
		f.fail(usagef("give --end or --duration, not both"))
	case hasEnd && end <= start:
		f.fail(usagef("the end, at %g s, must come after the start, at %g s", end.Seconds(), start.Seconds()))
	}
	return start, end
}

// oneFile returns the command's only argument.
func (f *flagReader) oneFile() string {
	if f.NArg() != 1 {
		f.fail(usagef("%s takes one file, but was given %d", f.Command.Name, f.NArg()))
	}
	return f.Args().First()
}

// recordingPath returns a path whose extension names a format, or fallback if the flag is absent.
func (f *flagReader) recordingPath(name, fallback string) string {
	if !f.IsSet(name) {
		return fallback
	}
	_, err := formats.ByName(f.String(name))
	f.fail(asUsage(err))
	return f.String(name)
}

// renamed returns a path with another ending, such as "_corrected.edf", in place of its extension.
func renamed(path, ending string) string {
	return tree.Stem(path) + ending
}
