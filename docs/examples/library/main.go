// Command library corrects the file in its first argument, and writes its second.
package main

import (
	"context"
	"log"
	"os"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

func main() {
	in, err := formats.Open(os.Args[1], recording.Hints{})
	check(err)
	result, err := correct.Run(context.Background(), in, correct.Options{})
	check(err)
	warnings, err := formats.Write(context.Background(), os.Args[2], result.Corrected(), formats.Options{KeepLayout: true})
	check(err)
	log.Println(len(result.Events), "events; warnings:", in.Info().Warnings, result.Warnings, warnings)
	check(result.Close())
	check(in.Close())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
