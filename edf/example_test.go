package edf_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/recording"
)

func Example() {
	info := recording.Info{
		Channels:    []recording.Channel{{Label: "EEG Cz", Unit: "uV", Rate: 4}},
		Annotations: []recording.Annotation{{Text: "Lights off"}},
	}
	src, err := recording.FromSamples(info, [][]float64{{-12.5, 0, 3.25, 40}})
	if err != nil {
		log.Fatal(err)
	}
	var file bytes.Buffer
	if _, err := edf.Write(context.Background(), &file, src, edf.Options{}); err != nil {
		log.Fatal(err)
	}

	f, err := edf.NewFile(bytes.NewReader(file.Bytes()), int64(file.Len())) // or edf.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	cz := recording.Range{Channel: 0, Samples: make([]float64, 4)}
	if err := recording.ReadPhysical(f, cz); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.2f %s\n", f.Info().Format, cz.Samples, f.Info().Annotations[0].Text)
	// Output: EDF+C [-12.50 0.00 3.25 40.00] Lights off
}
