//go:build unix

// Command benchmark times eegmend beside its peers, and prints the figures of docs/benchmarks.md.
// Run it from the root of the source tree.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"runtime"
	"strings"
)

var (
	data = flag.String("data", os.Getenv("EEGMEND_TEST_DATA"),
		"the folder of public recordings; without it, the synthetic demo is tiled and the solver is left out")
	python = flag.String("python", "python3", "an interpreter with MNE, SciPy and scikit-learn")
	parts  = flag.String("parts", "solver,speed,hdf5,memory", "what to measure; memory needs 12 GB of disk")
	other  = flag.String("beside", "", "another eegmend, such as the last release, to time on the wide HDF5 file too")
)

func main() {
	log.SetFlags(0)
	flag.Parse()

	var err error
	if flag.NArg() > 0 {
		err = runChild(flag.Args())
	} else {
		err = runParts()
	}
	if err != nil {
		log.Fatal(err)
	}
}

// runParts builds eegmend in a temporary folder, and measures the parts that were asked for.
func runParts() error {
	dir, err := os.MkdirTemp("", "eegmend-benchmark")
	if err != nil {
		return err
	}
	r := &runner{dir: dir}
	r.run("go", "build", "-o", r.path("eegmend"), "./cmd/eegmend")
	r.offerPythonPackage()
	fmt.Printf("%s/%s, %d cores, %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())

	for part := range strings.SplitSeq(*parts, ",") {
		if r.err != nil {
			break
		}
		switch part {
		case "solver":
			measureSolver(r)
		case "speed":
			measureSpeed(r)
		case "hdf5":
			measureHDF5(r)
		case "memory":
			measureMemory(r)
		default:
			r.fail(fmt.Errorf("there is no part %q", part))
		}
	}
	return errors.Join(r.err, os.RemoveAll(dir))
}
