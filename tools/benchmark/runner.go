//go:build unix

package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// runner runs and measures programs. It keeps its first error, and runs nothing after it.
type runner struct {
	// dir is a temporary folder for the eegmend binary, its inputs and its outputs.
	dir string
	err error
}

// measurement is the wall time, peak memory and standard output of one run.
type measurement struct {
	seconds, megabytes float64
	output             string
}

// size describes a recording to be made. Its rate is in hertz.
type size struct {
	seconds, channels, rate int
}

// fail keeps err, unless it is nil or comes after another.
func (r *runner) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *runner) path(name string) string { return filepath.Join(r.dir, name) }

func (r *runner) run(program string, args ...string) measurement {
	if r.err != nil {
		return measurement{}
	}
	cmd := exec.Command(program, args...)
	cmd.Stderr = os.Stderr

	start := time.Now()
	out, err := cmd.Output()
	if err != nil {
		r.fail(fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err))
		return measurement{}
	}
	return measurement{
		seconds:   time.Since(start).Seconds(),
		megabytes: peakMegabytes(cmd.ProcessState),
		output:    strings.TrimSpace(string(out)),
	}
}

func peakMegabytes(process *os.ProcessState) float64 {
	peak := float64(process.SysUsage().(*syscall.Rusage).Maxrss)
	// macOS counts bytes, and the other systems kibibytes.
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	return peak / 1e6
}

// median runs a program several times, and returns the run that took the median time.
func (r *runner) median(runs int, program string, args ...string) measurement {
	all := make([]measurement, runs)
	for k := range all {
		all[k] = r.run(program, args...)
		r.removeOutputs()
	}
	slices.SortFunc(all, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) })
	return all[runs/2]
}

// selfTimed is median for a program that prints its own seconds, which leave out its start.
func (r *runner) selfTimed(program string, args ...string) float64 {
	seconds := make([]float64, runs)
	for k := range seconds {
		seconds[k] = r.number(r.run(program, args...).output)
		r.removeOutputs()
	}
	return median(seconds)
}

// offerPythonPackage lets the programs that are run import the package of this tree, and find its command.
func (r *runner) offerPythonPackage() {
	r.fail(os.Setenv("PYTHONPATH", "python/src"))
	r.fail(os.Setenv("PATH", r.dir+string(os.PathListSeparator)+os.Getenv("PATH")))
}

// output returns a path for a measured program to write. What is written there is removed after each run.
func (r *runner) output(suffix string) string { return r.path("out" + suffix) }

func (r *runner) removeOutputs() { r.removeAll(r.output("*")) }

func (r *runner) removeAll(pattern string) {
	paths, err := filepath.Glob(pattern)
	r.fail(err)
	for _, path := range paths {
		r.fail(os.Remove(path))
	}
}

// eegmend measures a command that reads the file in, and writes the format of the given extension.
func (r *runner) eegmend(runs int, command, in, extension string, flags ...string) measurement {
	args := append([]string{command, in, "-o", r.output(extension), "--quiet"}, flags...)
	return r.median(runs, r.path("eegmend"), args...)
}

// child runs a job of [runChild] in a process of its own.
func (r *runner) child(job ...string) measurement {
	return r.run(os.Args[0], append([]string{"-data", *data}, job...)...)
}

// makeRecording writes a recording in the format of its name, and returns its path.
func (r *runner) makeRecording(name string, s size) string {
	path := r.path(name)
	switch filepath.Ext(name) {
	case ".gz":
		r.run("gzip", "-1", r.makeRecording(strings.TrimSuffix(name, ".gz"), s))
	case ".set":
		r.run(*python, peers, "set", r.makeRecording(name+".edf", s), path)
		r.fail(os.Remove(path + ".edf"))
	default:
		r.child("tile", path, fmt.Sprint(s.seconds, s.channels, s.rate))
	}
	return path
}

// number parses a figure that a program printed.
func (r *runner) number(text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	r.fail(err)
	return value
}
