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
// A failed write to stdout shows when it is flushed; one to stderr has nowhere to be reported.
type console struct {
	out   *bufio.Writer
	err   io.Writer
	quiet bool
	bar   *progressbar.ProgressBar
}

func newConsole(stdout, stderr io.Writer) *console {
	return &console{out: bufio.NewWriter(stdout), err: stderr}
}

// print writes a line of the results that were asked for.
func (c *console) print(format string, args ...any) {
	c.endProgress()
	_, _ = c.out.WriteString(textfile.Line(fmt.Sprintf(format, args...)) + "\n")
}

// say is print for what --quiet leaves out.
func (c *console) say(format string, args ...any) {
	if !c.quiet {
		c.print(format, args...)
		_ = c.out.Flush()
	}
}

func (c *console) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line string
		for k, cell := range row {
			line += fmt.Sprintf("%-*s  ", widths[k], cell)
		}
		c.print("%s", strings.TrimRight(line, " "))
	}
}

func (c *console) json() *json.Encoder {
	encoder := json.NewEncoder(c.out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder
}

func (c *console) complain(message string) {
	c.endProgress()
	_ = c.out.Flush()
	lines := strings.Split(advice.ForCommand(message), "\n")
	for k := range lines {
		lines[k] = textfile.Line(lines[k])
	}
	_, _ = fmt.Fprintln(c.err, "eegmend: "+strings.Join(lines, "\n"))
}

// warn shows the first few warnings of each kind, and counts the rest.
func (c *console) warn(path string, warnings []recording.Warning) {
	const shown = 8
	totals, seen := map[string]int{}, map[string]int{}
	for _, w := range warnings {
		totals[w.Code]++
	}
	for _, w := range warnings {
		if seen[w.Code]++; seen[w.Code] == shown && totals[w.Code] > shown {
			w.Message += fmt.Sprintf(" (and %d more like it)", totals[w.Code]-shown)
		}
		if seen[w.Code] <= shown && !c.quiet {
			c.complain("warning: " + textfile.Line(path+": "+w.Message))
		}
	}
}

// progress draws a bar with the time remaining, if stderr is a terminal.
func (c *console) progress(done float64) {
	const steps = 1000
	if file, ok := c.err.(*os.File); c.bar == nil && (c.quiet || !ok || !term.IsTerminal(int(file.Fd()))) {
		return
	}
	if c.bar == nil {
		c.bar = progressbar.NewOptions(steps, progressbar.OptionSetWriter(c.err), progressbar.OptionSetPredictTime(true),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(30))
	}
	_ = c.bar.Set(min(int(done*steps), steps-1))
}

// endProgress wipes the bar off its line; the next progress draws it again.
func (c *console) endProgress() {
	if c.bar != nil {
		_ = c.bar.Clear()
	}
}
