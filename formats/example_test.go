package formats_test

import (
	"fmt"
	"log"

	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

func ExampleOpen() {
	f, err := formats.Open("../testdata/sidecar-1/version1.npy", recording.Hints{})
	if err != nil {
		log.Fatal(err)
	}
	info := f.Info()
	fmt.Println(info.Format, info.Labels(), info.Channels[0].Unit, info.Segments)
	if err := f.Close(); err != nil {
		log.Fatal(err)
	}
	// Output: NPY [Fp1 Temp] V [{0s 2s} {10.5s 1s}]
}
