package edf

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

func TestPathsNameOnlyAFileOnDisk(t *testing.T) {
	path := save(t, "a.edf", plainEDF())
	wantEqual(t, "the paths of an opened file", open(t, path).Paths(), []string{path})
	wantEqual(t, "the paths of a reader", plainEDF().open().Paths(), nil)
}

// crowdedEDF has the given number of annotations in each of its records.
func crowdedEDF(records, perRecord int) fixture {
	const timekeepingBytes = 16
	texts := talBytes("+0|" + strings.Repeat("a|", perRecord) + "$")
	signalBytes := timekeepingBytes + len(texts)

	file := buildHeader(edfWidth, records, true).with(sampleCountField.of(talSignal), fmt.Sprint(signalBytes/2))
	for record := range records {
		const sampleBytes = 12
		data := make([]byte, sampleBytes+signalBytes)
		copy(data[sampleBytes:], talBytes(fmt.Sprintf("+%d||$", record))+texts)
		file = append(file, data...)
	}
	return file
}

// cancelingReader cancels a context once the records are reached, and counts the bytes that are read.
type cancelingReader struct {
	file   fixture
	cancel context.CancelFunc
	read   int
}

func (r *cancelingReader) ReadAt(p []byte, offset int64) (int, error) {
	if offset > 0 {
		r.cancel()
	}
	r.read += len(p)
	return bytes.NewReader(r.file).ReadAt(p, offset)
}

func TestOpeningStopsAmongTheRecordsWhenCanceled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	reader := &cancelingReader{file: crowdedEDF(1000, 1000), cancel: cancel}

	_, err := newFile(ctx, reader, int64(len(reader.file)))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v, want %v", err, context.Canceled)
	}
	if reader.read > len(reader.file)/2 {
		t.Errorf("%d of %d bytes were read, want under half", reader.read, len(reader.file))
	}
}

func TestOpenContextNamesTheFileThatItGaveUpOn(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := OpenContext(ctx, save(t, "night.edf", continuousEDF()))
	testenv.WantError(t, err, "night.edf", context.Canceled.Error())
}

func TestManyAnnotationsAreAllRead(t *testing.T) {
	const records, perRecord = 3, manyAnnotations / 2
	wantEqual(t, "their number", len(crowdedEDF(records, perRecord).open().Info().Annotations), records*perRecord)
}

// bytesAllocatedBy returns how much memory a call asks for in all.
func bytesAllocatedBy(call func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	call()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestTooManyAnnotationsAreRefusedBeforeTheyAreKept(t *testing.T) {
	const mostBytes = 50 << 20 // the annotations themselves would take 280 MB
	files := map[string]fixture{
		"spread out":    crowdedEDF(5100, 1000),
		"in one record": crowdedEDF(1, 5_100_000),
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			var err error
			allocated := bytesAllocatedBy(func() { _, err = file.tryOpen() })
			testenv.WantError(t, err, "more annotations than the limit")
			if allocated > mostBytes {
				t.Errorf("%d MB were allocated, want at most %d", allocated>>20, mostBytes>>20)
			}
		})
	}
}

func TestTextsAreCountedExactlyInAConformingBlock(t *testing.T) {
	blocks := map[string]int{"+0||$$$": 0, "+0||a|b|$": 2, "+0||$+1~2|a|$+3|b|c|$": 3, "+1|a|$": 1, "$$": 0}
	for block, want := range blocks {
		wantEqual(t, "the count in "+block, countTexts([]byte(talBytes(block))), want)
	}
}
