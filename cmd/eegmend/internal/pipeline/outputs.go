package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/eegmend/eegmend/internal/atomicfile"
)

// CheckOutputs returns an error if an output would replace an input or another output,
// or, without force, any existing file.
func CheckOutputs(inputs, outputs []string, force bool) error {
	for k, out := range outputs {
		isOut := func(other string) bool { return samePlace(other, out) }
		if slices.ContainsFunc(inputs, isOut) {
			return fmt.Errorf("%s is an input, and an input is never replaced; choose another name", out)
		}
		if slices.ContainsFunc(outputs[:k], isOut) {
			return fmt.Errorf("two outputs would both be %s; give them different names", out)
		}
	}
	for _, out := range outputs {
		if err := atomicfile.Check(out, force); err != nil {
			return err
		}
	}
	return nil
}

// samePlace reports whether two paths lead to one file, through links too, or would do so once it is made.
func samePlace(a, b string) bool {
	if sameFile(a, b) {
		return true
	}
	return filepath.Base(a) == filepath.Base(b) && sameFile(filepath.Dir(a), filepath.Dir(b))
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
