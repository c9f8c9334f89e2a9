package montage_test

import (
	"fmt"
	"log"

	"github.com/eegmend/eegmend/montage"
	"github.com/eegmend/eegmend/recording"
)

func Example() {
	info := recording.Info{Channels: []recording.Channel{
		{Label: "EEG FP1-REF", Unit: "uV", Rate: 256},
		{Label: "EEG T3-REF", Unit: "mV", Rate: 256},
		{Label: "EEG EKG1-REF", Unit: "uV", Rate: 256},
	}}
	for _, l := range montage.Describe(info.Channels) {
		fmt.Println(l.Electrode, l.Type)
	}
	src, err := recording.FromSamples(info, [][]float64{{80}, {0.05}, {900}})
	if err != nil {
		log.Fatal(err)
	}
	derived, err := montage.Named("T7").Apply(src)
	if err != nil {
		log.Fatal(err)
	}
	first := recording.Range{Samples: make([]float64, 1)}
	if err := recording.ReadPhysical(derived, first); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q %.0f\n", derived.Info().Labels(), first.Samples)
	// Output:
	// Fp1 eeg
	// T7 eeg
	// EKG1 ecg
	// ["FP1-T3" "EEG EKG1-REF"] [30]
}
