// Command library corrects the file in its first argument, and writes its second.
package main

import (
	"context"
	"errors"
	"log"
	"os"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	if len(os.Args) != 3 {
		return errors.New("usage: library IN OUT")
	}
	inPath, outPath := os.Args[1], os.Args[2]
	ctx := context.Background()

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

	// The copy keeps the input's format and layout, unless outPath has the extension of another format.
	warnings, err := formats.WriteCopy(ctx, outPath, result.Corrected(), formats.Options{})
	if err != nil {
		return err
	}
	log.Println(len(result.Events), "events; warnings:", in.Info().Warnings, result.Warnings, warnings)
	return nil
}
