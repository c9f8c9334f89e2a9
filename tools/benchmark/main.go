//go:build unix

// Command benchmark times eegmend beside its peers, and prints the ratios. Run it from the root of the source tree.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"log"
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

var (
	data   = flag.String("data", os.Getenv("EEGMEND_TEST_DATA"), "the folder of public recordings; without it, the synthetic demo is tiled and the solver is left out")
	python = flag.String("python", "python3", "an interpreter with MNE, SciPy and scikit-learn")
	parts  = flag.String("parts", "solver,speed,memory", "what to measure; memory needs 12 GB of disk")
)

func main() {
	log.SetFlags(0)
	// A child inherits the peak memory of its parent, so whatever needs much runs in a child too.
	if flag.Parse(); flag.NArg() > 0 {
		if err := runChild(flag.Args()); err != nil {
			log.Fatal(err)
		}
		return
	}
	dir, err := os.MkdirTemp("", "eegmend-benchmark")
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{dir: dir}
	b.run("go", "build", "-o", b.path("eegmend"), "./cmd/eegmend")
	fmt.Printf("%s/%s, %d cores, %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	for part := range strings.SplitSeq(*parts, ",") {
		measure, ok := map[string]func(){"solver": b.solver, "speed": b.speed, "memory": b.memory}[part]
		if !ok {
			b.err = fmt.Errorf("there is no part %q", part)
		}
		if b.err == nil {
			measure()
		}
	}
	if err := errors.Join(b.err, os.RemoveAll(dir)); err != nil {
		log.Fatal(err)
	}
}

// bench keeps its first error, and runs nothing after it.
type bench struct {
	dir string
	err error
}

type measurement struct {
	seconds, megabytes float64
	output             string
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

func (b *bench) run(program string, args ...string) (m measurement) {
	if b.err != nil {
		return m
	}
	cmd, start := exec.Command(program, args...), time.Now()
	cmd.Stderr = os.Stderr
	out, err := cmd.Output()
	if err != nil {
		b.err = fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
		return m
	}
	m = measurement{time.Since(start).Seconds(), float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e6, strings.TrimSpace(string(out))}
	if runtime.GOOS != "darwin" {
		m.megabytes *= 1024
	}
	return m
}

// median runs a program several times, each time without its last output in the way.
func (b *bench) median(runs int, out, program string, args ...string) measurement {
	all := make([]measurement, runs)
	for k := range all {
		all[k] = b.run(program, args...)
		written, _ := filepath.Glob(strings.TrimSuffix(out, filepath.Ext(out)) + "*") // the pattern is well-formed
		for _, path := range written {
			b.err = cmp.Or(b.err, os.Remove(path))
		}
	}
	slices.SortFunc(all, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) })
	return all[runs/2]
}

func (b *bench) eegmend(runs int, command, in, extension string, flags ...string) measurement {
	out := b.path("out" + extension)
	return b.median(runs, out, b.path("eegmend"), append([]string{command, in, "-o", out, "--quiet"}, flags...)...)
}

func (b *bench) child(args ...string) measurement {
	return b.run(os.Args[0], append([]string{"-data", *data}, args...)...)
}

func (b *bench) tile(name string, seconds, channels, rate int) string {
	b.child("tile", b.path(name), fmt.Sprint(seconds), fmt.Sprint(channels), fmt.Sprint(rate))
	return b.path(name)
}

func (b *bench) number(text string) float64 {
	v, err := strconv.ParseFloat(text, 64)
	b.err = cmp.Or(b.err, err)
	return v
}

func (b *bench) solver() {
	if *data == "" {
		fmt.Println("\nThe solver is left out, since its cases and its baseline are among the public recordings.")
		return
	}
	baseline := b.number(b.run(*python, "-B", filepath.Join(*data, "solver", "baseline.py")).output)
	fmt.Printf("\nSolver, one core, 10 minutes; the published algorithm on LAPACK takes %.0f ns a sample\n", baseline)
	var ratios []float64
	for line := range strings.Lines(b.child("solve").output) {
		name, nanoseconds, _ := strings.Cut(strings.TrimSpace(line), " ")
		ratios = append(ratios, baseline/b.number(nanoseconds))
		fmt.Printf("  %-26s %6s ns %6.1fx\n", name, nanoseconds, ratios[len(ratios)-1])
	}
	if slices.Sort(ratios); ratios != nil {
		fmt.Printf("  %-36s %6.1fx\n", "median", ratios[len(ratios)/2])
	}
}

func (b *bench) speed() {
	const runs, peers = 5, "tools/benchmark/peers.py"
	hour := b.tile("hour.edf", 3600, 19, 256)
	ica := b.median(runs, b.path("out.fif"), *python, peers, "ica", hour, b.path("out_raw.fif"))
	ica.seconds = b.number(ica.output) // without the time to start Python
	saved := b.median(runs, b.path("out.npy"), *python, peers, "convert", hour, b.path("out.npy"))
	fmt.Println("\nOne hour of 19 channels at 256 Hz")
	row := func(name string, m, peer measurement) {
		fmt.Printf("  %-30s %7.3f s %5.0f MB %6.1fx\n", name, m.seconds, m.megabytes, peer.seconds/m.seconds)
	}
	row("MNE: read, ICA and save", ica, ica)
	frontal := b.eegmend(runs, "correct", hour, ".edf")
	row("correct", frontal, ica)
	row("correct --channels eeg", b.eegmend(runs, "correct", hour, ".edf", "--channels", "eeg"), ica)
	row("correct --preset pop", b.eegmend(runs, "correct", hour, ".edf", "--preset", "pop"), ica)
	row("cp", b.median(runs, b.path("out.edf"), "cp", hour, b.path("out.edf")), ica)
	row("MNE: read and save to NPY", saved, saved)
	row("convert to NPY", b.eegmend(runs, "convert", hour, ".npy"), saved)
	long := b.tile("long.edf", 36000, 19, 256)
	fmt.Printf("  ten hours take %.1f times as long to correct\n", b.eegmend(3, "correct", long, ".edf").seconds/frontal.seconds)
	b.err = errors.Join(b.err, os.Remove(long), os.Remove(hour))
}

func (b *bench) memory() {
	fmt.Printf("\n%-34s %-18s %-18s %s\n", "Time and peak memory", "correct", "--channels eeg", "convert to EDF")
	for _, c := range []struct{ seconds, channels, rate int }{{3600, 19, 256}, {86400, 19, 256}, {600, 256, 2000}} {
		for _, extension := range []string{".edf", ".npy", ".h5"} {
			in := b.tile("in"+extension, c.seconds, c.channels, c.rate)
			fmt.Printf("  %5d s, %3d at %4d Hz, %-6s", c.seconds, c.channels, c.rate, extension)
			for _, m := range []measurement{b.eegmend(1, "correct", in, extension), b.eegmend(1, "correct", in, extension, "--channels", "eeg"), b.eegmend(1, "convert", in, ".edf")} {
				fmt.Printf(" %6.2f s %4.0f MB  ", m.seconds, m.megabytes)
			}
			fmt.Println()
			b.err = cmp.Or(b.err, os.Remove(in))
		}
	}
}
