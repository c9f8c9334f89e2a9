package recording_test

import (
	"fmt"
	"log"
	"time"

	"github.com/eegmend/eegmend/recording"
)

func Example() {
	info := recording.Info{Channels: []recording.Channel{{
		Label:       "Fp1",
		Unit:        "uV",
		Rate:        4,
		Calibration: recording.Calibration{PhysicalMin: -50, PhysicalMax: 50, DigitalMin: -100, DigitalMax: 100},
	}}}
	src, err := recording.FromSamples(info, [][]float64{{0, 1, 2, 3, 4, 5, 6, 7}})
	if err != nil {
		log.Fatal(err)
	}

	lastSecond, err := recording.Crop(src, time.Second, 2*time.Second)
	if err != nil {
		log.Fatal(err)
	}
	microvolts := make([]float64, lastSecond.Info().Channels[0].Samples)
	if err := recording.ReadPhysical(lastSecond, recording.Range{Channel: 0, Samples: microvolts}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(microvolts)
	// Output: [2 2.5 3 3.5]
}
