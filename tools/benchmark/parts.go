//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	peers = "tools/benchmark/peers.py"
	// runs is how many times a short job is run for its median.
	runs = 5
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
	const longRuns = 3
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

	icaOnRaw := r.selfTimed(*python, peers, "ica-raw", hour)
	ownOnRaw := r.selfTimed(*python, peers, "eegmend-raw", hour)
	fmt.Printf("  on a Raw: ICA %.2f s, eegmend.correct %.3f s, %.1fx\n", icaOnRaw, ownOnRaw, icaOnRaw/ownOnRaw)

	long := r.makeRecording("long.edf", tenHours)
	correctLong := r.eegmend(longRuns, "correct", long, ".edf")
	fmt.Printf("  ten hours take %.1f times as long to correct\n", correctLong.seconds/correctHour.seconds)

	r.fail(os.Remove(long))
	r.fail(os.Remove(hour))
}

// measureHDF5 compares writing with h5py, and correcting with the same in EDF.
func measureHDF5(r *runner) {
	fmt.Println("\nHDF5")
	hourEDF := r.makeRecording("in.edf", oneHour)
	hour := r.makeRecording("in.h5", oneHour)
	byH5py := r.selfTimed(*python, peers, "h5py", hour, r.output(".h5"))
	byUs := r.selfTimed(os.Args[0], "write", hourEDF, r.output(".h5"))
	fmt.Printf("  writing the hour from memory: %.3f s, h5py %.3f s, ratio %.2f\n", byUs, byH5py, byUs/byH5py)

	inEDF := r.eegmend(runs, "correct", hourEDF, ".edf", "--channels", "eeg").seconds
	inHDF5 := r.eegmend(runs, "correct", hour, ".h5", "--channels", "eeg").seconds
	fmt.Printf("  correct --channels eeg on it: %.3f s, in EDF %.3f s, ratio %.2f\n", inHDF5, inEDF, inHDF5/inEDF)

	grid := r.makeRecording("in.h5", wideGrid)
	own := r.eegmend(1, "correct", grid, ".h5", "--channels", "eeg").seconds
	fmt.Printf("  the same on 256 channels: %.1f s\n", own)
	if *other != "" {
		beside := r.median(1, *other, "correct", grid, "-o", r.output(".h5"), "--channels", "eeg", "--quiet").seconds
		fmt.Printf("  %s takes %.1f s, ratio %.2f\n", *other, beside, own/beside)
	}
	r.removeAll(r.path("in*"))
}

// measureMemory runs eegmend once on long and on wide recordings in each format.
func measureMemory(r *runner) {
	fmt.Printf("\n%-34s %-18s %-18s %s\n", "Time and peak memory", "correct", "--channels eeg", "convert to EDF")
	printCell := func(m measurement) { fmt.Printf(" %6.2f s %4.0f MB  ", m.seconds, m.megabytes) }

	for _, s := range []size{oneHour, oneDay, wideGrid} {
		for _, extension := range []string{".edf", ".edf.gz", ".vhdr", ".set", ".npy", ".h5"} {
			in := r.makeRecording("in"+extension, s)
			written := strings.TrimSuffix(extension, ".gz")
			fmt.Printf("  %5d s, %3d at %4d Hz, %-7s", s.seconds, s.channels, s.rate, extension)
			printCell(r.eegmend(1, "correct", in, written))
			printCell(r.eegmend(1, "correct", in, written, "--channels", "eeg"))
			printCell(r.eegmend(1, "convert", in, ".edf"))
			fmt.Println()
			r.removeAll(r.path("in*"))
		}
	}
}
