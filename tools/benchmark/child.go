//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/etea"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/resample"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

func runChild(args []string) error {
	if args[0] == "solve" {
		return solveCases()
	}
	var path string
	var seconds, channels, rate int
	if _, err := fmt.Sscanf(strings.Join(args, " "), "tile %s %d %d %d", &path, &seconds, &channels, &rate); err != nil {
		return fmt.Errorf("unexpected arguments %q", args)
	}
	src, err := synth.Demo().Source()
	if *data != "" {
		src, err = edf.Open(filepath.Join(*data, "quality", "1-256hz.blinks.edf")) // closed when the process ends
	}
	if err == nil {
		src, err = resample.To(src, float64(rate))
	}
	if err == nil {
		src, err = synth.Tile(src, seconds, channels)
	}
	if err == nil {
		_, err = formats.Write(context.Background(), path, montage.WithTypes(src), formats.Options{Replace: true})
	}
	return err
}

// solveCases prints each case's name and its median time in nanoseconds a sample.
func solveCases() error {
	table, err := os.ReadFile(filepath.Join(*data, "solver", "cases.tsv"))
	if err != nil {
		return err
	}
	for _, row := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		var name string
		var m etea.Model
		var rate, sigma, lambda float64
		if _, err := fmt.Sscan(row, &name, &rate, &m.Order, &m.R, &m.FilterOrder, &m.Cutoff, &sigma, &lambda); err != nil {
			return err
		}
		m.Cutoff /= rate
		y, err := tenMinutes(filepath.Join(*data, "solver", name+".edf"))
		solver, modelErr := etea.NewSolver(m)
		times := make([]float64, 5)
		for k := 0; k < len(times) && errors.Join(err, modelErr) == nil; k++ {
			start := time.Now()
			_, err = solver.Solve(context.Background(), y, etea.Settings{Lambda: lambda})
			times[k] = float64(time.Since(start)) / float64(len(y))
		}
		if err := errors.Join(err, modelErr); err != nil {
			return err
		}
		slices.Sort(times)
		fmt.Printf("%s %.1f\n", name, times[len(times)/2])
	}
	return nil
}

func tenMinutes(path string) ([]float64, error) {
	f, err := edf.Open(path)
	if err != nil {
		return nil, err
	}
	tiled, err := synth.Tile(f, 600, 1)
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	y := make([]float64, tiled.Info().Channels[0].Samples)
	return y, recording.ReadPhysical(tiled, recording.Range{Samples: y})
}
