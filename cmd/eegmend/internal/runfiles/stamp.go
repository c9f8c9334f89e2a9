package runfiles

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"
)

// InputStamp tells whether an input has changed, without reading it. Batch records store it.
type InputStamp struct {
	// Size is -1 for a file that is absent.
	Size int64 `json:"size"`
	// Modified is in nanoseconds since 1970.
	Modified int64 `json:"modified_ns"`
}

// StampInput returns the stamp that a file has now.
func StampInput(path string) InputStamp {
	stat, err := os.Stat(path)
	if err != nil {
		return InputStamp{Size: -1}
	}
	return InputStamp{Size: stat.Size(), Modified: stat.ModTime().UnixNano()}
}

// OutputStamp tells whether an output is still as we wrote it, even after it was copied elsewhere.
// Batch records store it.
type OutputStamp struct {
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"`
}

// StampOutput reads a file, and returns its stamp.
func StampOutput(path string) (OutputStamp, error) {
	file, err := os.Open(path)
	if err != nil {
		return OutputStamp{}, err
	}
	stamp, err := StampContent(file)
	return stamp, errors.Join(err, file.Close())
}

// StampContent returns the stamp of a file with this content.
func StampContent(content io.Reader) (OutputStamp, error) {
	sum := sha256.New()
	size, err := io.Copy(sum, content)
	return OutputStamp{Size: size, SHA256: hex.EncodeToString(sum.Sum(nil))}, err
}

// Fits reports whether a file has exactly the content that was stamped. One that cannot be read has not.
func (s OutputStamp) Fits(path string) bool {
	if StampInput(path).Size != s.Size {
		return false
	}
	now, err := StampOutput(path)
	return err == nil && now == s
}
