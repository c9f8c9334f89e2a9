package formats_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/synth"
	"github.com/eegmend/eegmend/recording"
)

// This example corrects a file, and saves the result in the file's own format and layout.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	inPath := filepath.Join(dir, "eeg.npy")
	if err := writeDemo(inPath); err != nil {
		log.Panic(err)
	}
	if err := correctFile(context.Background(), inPath, filepath.Join(dir, "eeg_corrected.npy")); err != nil {
		log.Panic(err)
	}
	// Output: corrected 10 events, with 0 warnings about the copy
}

func correctFile(ctx context.Context, inPath, outPath string) (err error) {
	in, err := formats.Open(inPath, recording.Hints{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, in.Close()) }()

	result, err := correct.Run(ctx, in, correct.Options{})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, result.Close()) }()

	warnings, err := formats.WriteCopy(ctx, outPath, result.Corrected(), formats.Options{})
	if err != nil {
		return err
	}
	fmt.Printf("corrected %d events, with %d warnings about the copy\n", len(result.Events), len(warnings))
	return nil
}

// writeDemo writes a minute of synthetic EEG with blinks in it.
func writeDemo(path string) error {
	demo, err := synth.Demo().Source()
	if err != nil {
		return err
	}
	_, err = formats.Write(context.Background(), path, demo, formats.Options{})
	return err
}
