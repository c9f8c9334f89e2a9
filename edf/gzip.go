package edf

import (
	"bufio"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/eegmend/eegmend/internal/files"
	"github.com/eegmend/eegmend/recording"
)

// This file opens a gzipped file, such as night.edf.gz. Gzip can only be read from
// its start, so the file is unpacked into a temporary one, and not into memory.

const gzipMagic = "\x1f\x8b"

const (
	// maxUnpackedBytes bounds the temporary file.
	maxUnpackedBytes = 200 << 30
	// maxExtraBytes is how much may follow the records that the header declares.
	maxExtraBytes = 256 << 20
	// unpackedAtOnce is more than the largest header, so that can be checked after the first piece.
	unpackedAtOnce = 8 << 20
)

func isGzip(r io.ReaderAt) bool {
	magic := make([]byte, len(gzipMagic))
	_, err := r.ReadAt(magic, 0)
	return err == nil && string(magic) == gzipMagic
}

// openGzip opens the recording in a gzipped file.
func openGzip(ctx context.Context, packed io.Reader) (*File, error) {
	unpacked, err := files.CreateTemp("eegmend-*.edf")
	if err != nil {
		return nil, cannotUnpack(err)
	}

	size, err := unpack(ctx, unpacked.File, packed)
	if err != nil {
		return nil, errors.Join(err, unpacked.Close())
	}
	f, err := newFile(ctx, unpacked.File, size)
	if err != nil {
		return nil, errors.Join(err, unpacked.Close())
	}
	f.closer = unpacked
	return f, nil
}

// unpack fills a file, and returns its size. It stops early if the header is unsound, or promises too much.
func unpack(ctx context.Context, dst *os.File, packed io.Reader) (size int64, err error) {
	src, err := gzip.NewReader(bufio.NewReaderSize(packed, 1<<16))
	if err != nil {
		return 0, cannotUnpack(err)
	}
	var limit int64
	for {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		copied, err := io.CopyN(dst, src, unpackedAtOnce)
		size += copied
		if errors.Is(err, io.EOF) {
			return size, nil
		}
		if err != nil {
			return 0, cannotUnpack(err)
		}

		if limit == 0 {
			if limit, err = unpackedLimit(dst); err != nil {
				return 0, err
			}
		}
		if size > limit {
			return 0, errors.New("it unpacks to far more than its header declares; unpack it yourself")
		}
	}
}

// unpackedLimit returns how large a file may be, going by its header.
func unpackedLimit(start io.ReaderAt) (int64, error) {
	h, err := readHeader(start, 2*maxUnpackedBytes) // a size at which no header within the limit seems cut
	if err != nil {
		return 0, err
	}
	countIsUnknown := func(w recording.Warning) bool { return w.Code == faultRecordCount.code }
	if slices.ContainsFunc(h.findings.warnings(), countIsUnknown) {
		return maxUnpackedBytes, nil
	}
	declared := h.recordOffset(h.records)
	if declared > maxUnpackedBytes {
		return 0, fmt.Errorf("it would unpack to more than the limit of %d GB; unpack it yourself",
			maxUnpackedBytes>>30)
	}
	return declared + maxExtraBytes, nil
}

// cannotUnpack says whether the fault lies with the packed file or with the temporary one.
func cannotUnpack(err error) error {
	if failed, ok := errors.AsType[*os.PathError](err); ok && failed.Op != "read" {
		return fmt.Errorf("it cannot be unpacked in %s: %w; make room there, or set TMPDIR", os.TempDir(), failed.Err)
	}
	return fmt.Errorf("the gzip data is cut short or damaged (%w); copy the file again", err)
}
