//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var (
	oneHour  = size{seconds: 3600, channels: 19, rate: 256}
	tenHours = size{seconds: 10 * 3600, channels: 19, rate: 256}
	oneDay   = size{seconds: 24 * 3600, channels: 19, rate: 256}
	wideGrid = size{seconds: 600, channels: 256, rate: 2000}
)

// measureSolver compares the ETEA solver with the paper's algorithm on LAPACK.
func measureSolver(r *runner) {
	if *data == "" {
		fmt.Println("\nThe solver is left out, since its cases and its baseline are among the public recordings.")
		return
	}
	script := filepath.Join(*data, "solver", "baseline.py")
	baseline := r.number(r.run(*python, "-B", script).output)
	fmt.Printf("\nSolver, one core, 10 minutes; the published algorithm on LAPACK takes %.0f ns a sample\n", baseline)

	var speedups []float64
	for line := range strings.Lines(r.child("solve").output) {
		name, nanoseconds, _ := strings.Cut(strings.TrimSpace(line), " ")
		speedup := baseline / r.number(nanoseconds)
		speedups = append(speedups, speedup)
		fmt.Printf("  %-26s %6s ns %6.1fx\n", name, nanoseconds, speedup)
	}
	if len(speedups) > 0 {
		fmt.Printf("  %-36s %6.1fx\n", "median", median(speedups))
	}
}

func median(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)/2]
}

// measureSpeed compares whole runs of eegmend with the same work in MNE-Python.
func measureSpeed(r *runner) {
	const (
		runs     = 5
		longRuns = 3
		peers    = "tools/benchmark/peers.py"
	)
	hour := r.makeRecording("hour.edf", oneHour)
	ica := r.median(runs, *python, peers, "ica", hour, r.output("_raw.fif"))
	ica.seconds = r.number(ica.output) // its own timing, which leaves out the start of Python
	mneConvert := r.median(runs, *python, peers, "convert", hour, r.output(".npy"))

	fmt.Println("\nOne hour of 19 channels at 256 Hz")
	printRow := func(name string, m, peer measurement) {
		fmt.Printf("  %-30s %7.3f s %5.0f MB %6.1fx\n", name, m.seconds, m.megabytes, peer.seconds/m.seconds)
	}
	printRow("MNE: read, ICA and save", ica, ica)
	correctHour := r.eegmend(runs, "correct", hour, ".edf")
	printRow("correct", correctHour, ica)
	printRow("correct --channels eeg", r.eegmend(runs, "correct", hour, ".edf", "--channels", "eeg"), ica)
	printRow("correct --preset pop", r.eegmend(runs, "correct", hour, ".edf", "--preset", "pop"), ica)
	printRow("cp", r.median(runs, "cp", hour, r.output(".edf")), ica)
	printRow("MNE: read and save to NPY", mneConvert, mneConvert)
	printRow("convert to NPY", r.eegmend(runs, "convert", hour, ".npy"), mneConvert)

	long := r.makeRecording("long.edf", tenHours)
	correctLong := r.eegmend(longRuns, "correct", long, ".edf")
	fmt.Printf("  ten hours take %.1f times as long to correct\n", correctLong.seconds/correctHour.seconds)

	r.fail(os.Remove(long))
	r.fail(os.Remove(hour))
}

// measureMemory runs eegmend once on long and on wide recordings in each format.
func measureMemory(r *runner) {
	fmt.Printf("\n%-34s %-18s %-18s %s\n", "Time and peak memory", "correct", "--channels eeg", "convert to EDF")
	printCell := func(m measurement) { fmt.Printf(" %6.2f s %4.0f MB  ", m.seconds, m.megabytes) }

	for _, s := range []size{oneHour, oneDay, wideGrid} {
		for _, extension := range []string{".edf", ".npy", ".h5"} {
			in := r.makeRecording("in"+extension, s)
			fmt.Printf("  %5d s, %3d at %4d Hz, %-6s", s.seconds, s.channels, s.rate, extension)
			printCell(r.eegmend(1, "correct", in, extension))
			printCell(r.eegmend(1, "correct", in, extension, "--channels", "eeg"))
			printCell(r.eegmend(1, "convert", in, ".edf"))
			fmt.Println()
			r.fail(os.Remove(in))
		}
	}
}
