package npy_test

import (
	"context"
	"fmt"
	"log"

	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/recording"
)

func ExampleFile_Digital() {
	f, err := npy.Open("../../testdata/sidecar-1/version1.npy", recording.Hints{})
	if err != nil {
		log.Fatal(err)
	}
	digital, err := f.Digital(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	for _, src := range []recording.Source{f, digital} {
		first := recording.Range{Samples: make([]float64, 2)}
		if err := src.Read(first); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s %.6g\n", src.Info().Channels[0].Unit, first.Samples)
	}
	if err := f.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// V [-0.0005 -0.00045725]
	// uV [-2000 -1829]
}
