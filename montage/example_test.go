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
	for _, label := range montage.Describe(info.Channels) {
		fmt.Println(label.Electrode, label.Type)
	}

	src, err := recording.FromSamples(info, [][]float64{{80}, {0.05}, {900}})
	if err != nil {
		log.Fatal(err)
	}
	// T7 is the new name of T3. Its millivolts are converted before they are subtracted.
	derived, err := montage.Named("T7").Apply(src)
	if err != nil {
		log.Fatal(err)
	}
	first := recording.Range{Channel: 0, Samples: make([]float64, 1)}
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
