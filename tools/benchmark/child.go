//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/internal/resample"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

// runChild does one of the jobs that need much memory: "solve", "write IN OUT" or "tile PATH SIZE". They run in a
// process of their own because a child inherits the peak memory of its parent, which would spoil later measurements.
func runChild(args []string) error {
	switch {
	case args[0] == "solve":
		return timeSolverCases()
	case args[0] == "write" && len(args) == 3:
		return timeWritingHDF5(args[1], args[2])
	case args[0] == "tile" && len(args) == 3:
		var s size
		if _, err := fmt.Sscan(args[2], &s.seconds, &s.channels, &s.rate); err != nil {
			return err
		}
		return writeTiled(args[1], s)
	default:
		return fmt.Errorf("unexpected arguments %q", args)
	}
}

// writeTiled repeats a minute of EEG with blinks until it has the given size.
func writeTiled(path string, s size) error {
	minute, err := openMinute()
	if err != nil {
		return err
	}
	resampled, err := resample.To(context.Background(), minute, float64(s.rate))
	if err != nil {
		return err
	}
	tiled, err := synth.Tile(resampled, s.seconds, s.channels)
	if err != nil {
		return err
	}
	_, err = formats.Write(context.Background(), path, montage.WithTypes(tiled), formats.Options{Replace: true})
	return err
}

// timeWritingHDF5 reads a recording into memory, and prints the seconds that writing it takes.
// As with h5py, that leaves out forcing the file to disk.
func timeWritingHDF5(in, out string) error {
	file, err := formats.Open(in, recording.Hints{})
	if err != nil {
		return err
	}
	var samples [][]float64
	var ranges []recording.Range
	for c, channel := range file.Info().Channels {
		samples = append(samples, make([]float64, channel.Samples))
		ranges = append(ranges, recording.Range{Channel: c, Samples: samples[c]})
	}
	if err := errors.Join(file.Read(ranges...), file.Close()); err != nil {
		return err
	}
	src, err := recording.FromSamples(file.Info(), samples)
	if err != nil {
		return err
	}

	start := time.Now()
	if err := hdf5.Write(context.Background(), out, src, nil); err != nil {
		return err
	}
	fmt.Println(time.Since(start).Seconds())
	return nil
}

// openMinute returns a public recording, or else the demo. A file stays open until the process ends.
func openMinute() (recording.Source, error) {
	if *data == "" {
		return synth.Demo().Source()
	}
	return edf.Open(filepath.Join(*data, "quality", "1-256hz.blinks.edf"))
}

// solverCase is a row of solver/cases.tsv among the public recordings.
type solverCase struct {
	name   string
	model  etea.Model
	lambda float64
}

func parseSolverCase(row string) (solverCase, error) {
	var c solverCase
	var rate, cutoffHertz, sigma float64
	_, err := fmt.Sscan(row, &c.name, &rate, &c.model.Order, &c.model.R, &c.model.FilterOrder,
		&cutoffHertz, &sigma, &c.lambda)
	c.model.Cutoff = cutoffHertz / rate
	return c, err
}

// timeSolverCases prints each case's name and its median time in nanoseconds a sample.
func timeSolverCases() error {
	table, err := os.ReadFile(filepath.Join(*data, "solver", "cases.tsv"))
	if err != nil {
		return err
	}
	_, rows, _ := strings.Cut(strings.TrimSpace(string(table)), "\n")
	for row := range strings.Lines(rows) {
		c, err := parseSolverCase(row)
		if err != nil {
			return err
		}
		nanoseconds, err := c.nanosecondsPerSample()
		if err != nil {
			return err
		}
		fmt.Printf("%s %.1f\n", c.name, nanoseconds)
	}
	return nil
}

func (c solverCase) nanosecondsPerSample() (float64, error) {
	signal, err := readTenMinutes(filepath.Join(*data, "solver", c.name+".edf"))
	if err != nil {
		return 0, err
	}
	solver, err := etea.NewSolver(c.model)
	if err != nil {
		return 0, err
	}

	const runs = 5
	times := make([]float64, runs)
	for k := range times {
		start := time.Now()
		if _, err := solver.Solve(context.Background(), signal, etea.Settings{Lambda: c.lambda}); err != nil {
			return 0, err
		}
		times[k] = float64(time.Since(start)) / float64(len(signal))
	}
	return median(times), nil
}

// readTenMinutes returns the first channel of a file, repeated to that length.
func readTenMinutes(path string) ([]float64, error) {
	const seconds, channels = 600, 1
	file, err := edf.Open(path)
	if err != nil {
		return nil, err
	}
	tiled, tileErr := synth.Tile(file, seconds, channels)
	closeErr := file.Close()
	if err := errors.Join(tileErr, closeErr); err != nil {
		return nil, err
	}
	signal := make([]float64, tiled.Info().Channels[0].Samples)
	return signal, recording.ReadPhysical(tiled, recording.Range{Samples: signal})
}
