package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/advice"
	"github.com/eegmend/eegmend/internal/textfile"
	"github.com/eegmend/eegmend/recording"
)

// console sends results to stdout, and warnings and progress to stderr.
// It takes control characters out of all text, which may come from a file.
//
// Its methods return no errors. A failed write to stdout shows when run flushes it,
// and one to stderr has nowhere to be reported.
type console struct {
	stdout *bufio.Writer
	stderr io.Writer
	quiet  bool
	bar    *progressbar.ProgressBar // nil until progress is first drawn
}

func newConsole(stdout, stderr io.Writer) *console {
	return &console{stdout: bufio.NewWriter(stdout), stderr: stderr}
}

// print writes a line of the results that were asked for.
func (c *console) print(format string, args ...any) {
	c.clearProgress()
	_, _ = c.stdout.WriteString(textfile.Line(fmt.Sprintf(format, args...)) + "\n")
}

// say writes a line of news at once, unless --quiet is given.
func (c *console) say(format string, args ...any) {
	if c.quiet {
		return
	}
	c.print(format, args...)
	_ = c.stdout.Flush()
}

// table prints rows in aligned columns. No row may be longer than the first.
func (c *console) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for column, cell := range row {
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for column, cell := range row {
			fmt.Fprintf(&line, "%-*s  ", widths[column], cell)
		}
		c.print("%s", strings.TrimRight(line.String(), " "))
	}
}

// json returns an encoder that writes to stdout.
func (c *console) json() *json.Encoder {
	encoder := json.NewEncoder(c.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder
}

// complain writes a message of one or more lines to stderr, even with --quiet.
func (c *console) complain(message string) {
	c.clearProgress()
	_ = c.stdout.Flush() // so that a terminal shows the two streams in order
	lines := strings.Split(advice.ForCommand(message), "\n")
	for k, line := range lines {
		lines[k] = textfile.Line(line)
	}
	_, _ = fmt.Fprintln(c.stderr, "eegmend: "+strings.Join(lines, "\n"))
}

// warn shows a line for each kind of warning, with those that need action first.
func (c *console) warn(path string, warnings []recording.Warning) {
	if c.quiet {
		return
	}
	for _, w := range advice.Digest(warnings) {
		c.complain("warning: " + textfile.Line(path+": "+w.Message))
	}
}

// progress draws a bar with the time remaining, if stderr is a terminal. Done lies from 0 to 1.
func (c *console) progress(done float64) {
	const steps = 1000
	if c.bar == nil {
		if c.quiet || !isTerminal(c.stderr) {
			return
		}
		c.bar = progressbar.NewOptions(steps,
			progressbar.OptionSetWriter(c.stderr),
			progressbar.OptionSetPredictTime(true),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionSetWidth(30))
	}
	// A bar that reaches its end stays on the screen, so it stops a step short.
	_ = c.bar.Set(min(int(done*steps), steps-1))
}

// clearProgress wipes the bar off its line. The next progress draws it again.
func (c *console) clearProgress() {
	if c.bar != nil {
		_ = c.bar.Clear()
	}
}

func isTerminal(w io.Writer) bool {
	file, isFile := w.(*os.File)
	return isFile && term.IsTerminal(int(file.Fd()))
}
