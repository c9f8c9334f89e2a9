package report

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math"
	"slices"
)

// This file packs the bulk of a page, and script/unpack.js undoes it.

// signal is all that is drawn for one event.
type signal struct {
	Recorded []trace `json:"recorded"`
	Bipolar  []trace `json:"bipolar"`
	// CloseUp holds indices into Recorded.
	CloseUp []int `json:"closeUp"`
	// Field has a value for each site of the [head], or nil.
	Field []*float32 `json:"field"`
}

// pack compresses a line of JSON, followed by the points of each trace:
// the original, and then what was removed, if anything was.
func (s signal) pack() ([]byte, error) {
	data, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	data = append(data, '\n')
	for _, t := range slices.Concat(s.Recorded, s.Bipolar) {
		data = appendPoints(data, t.original, t.Step)
		if t.Changed {
			data = appendPoints(data, t.removed, t.Step)
		}
	}
	return compress(data)
}

// missingPoint stands for a missing sample. No two points are this many steps apart.
const missingPoint = 1 << 19

// appendPoints adds a varint for each value: the number of steps from the one before.
func appendPoints(data []byte, values []float64, step float64) []byte {
	var last int64
	for _, value := range values {
		if isMissing(value) {
			data = binary.AppendVarint(data, missingPoint)
			continue
		}
		steps := int64(math.Round(value / step))
		data = binary.AppendVarint(data, steps-last)
		last = steps
	}
	return data
}

func compress(data []byte) ([]byte, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write(data)
	err = errors.Join(err, w.Close())
	return packed.Bytes(), err
}

func sizeInPage(packed []byte) int { return base64.StdEncoding.EncodedLen(len(packed)) }

// forJSON gives nil for each missing value, since JSON has no NaN.
func forJSON(values []float64) []*float32 {
	short := make([]*float32, len(values))
	for k, value := range values {
		if math.Abs(value) < math.MaxFloat32 { // which NaN is not
			short[k] = new(float32(value))
		}
	}
	return short
}
