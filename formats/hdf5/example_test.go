package hdf5_test

import (
	"fmt"
	"log"
	"os"
	"path"

	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/recording"
)

// This example has no checked output, since it needs the HDF5 library.
func ExampleOpen() {
	f, err := hdf5.Open("../../testdata/hdf5-layout-1/version1.h5", recording.Hints{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(f.Info().Labels())
	if err := f.Close(); err != nil {
		log.Fatal(err)
	}
}

func ExampleSniff() {
	for _, name := range []string{"hdf5-layout-1/version1.h5", "sidecar-1/version1.npy"} {
		file, err := os.Open("../../testdata/" + name)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(path.Base(name), hdf5.Sniff(file))
		if err := file.Close(); err != nil {
			log.Fatal(err)
		}
	}
	// Output:
	// version1.h5 true
	// version1.npy false
}
