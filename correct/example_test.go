package correct_test

import (
	"context"
	"fmt"
	"log"

	"github.com/eegmend/eegmend/correct"
	"github.com/eegmend/eegmend/internal/synth"
)

func Example() {
	src, err := synth.Demo().Source() // or formats.Open
	if err != nil {
		log.Fatal(err)
	}

	options := correct.Options{Presets: []correct.Preset{correct.Ocular, correct.Pop}}
	result, err := correct.Run(context.Background(), src, options)
	if err != nil {
		log.Fatal(err)
	}
	for _, e := range result.Events[5:8] {
		fmt.Printf("%s at %.1f s on %v\n", e.Label(), e.Peak.Seconds(), e.Channels)
	}

	// Until it is closed, result.Corrected() is a source for formats.Write.
	if err := result.Close(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// corrected_blink at 27.3 s on [Fp1 Fp2]
	// corrected_pop at 31.4 s on [P3]
	// corrected_blink at 36.0 s on [Fp1 Fp2]
}
