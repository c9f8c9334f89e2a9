package correct

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"
)

// storeMemory is how many bytes of waveforms are kept in memory before the rest go to a file.
const storeMemory = 8 << 20

// store keeps waveforms as float32, which is far finer than any fit.
type store struct {
	dir   string
	limit int

	mutex    sync.Mutex
	inMemory int
	file     *os.File
	size     int64
	// unlinked means that the file has no name any more, so that even a kill leaves nothing behind.
	unlinked bool
}

// stored is a waveform in memory, or else its place in the file.
type stored struct {
	data   []byte
	offset int64
	length int
}

func (s *store) put(waveform []float64) (stored, error) {
	data := make([]byte, 4*len(waveform))
	for n, v := range waveform {
		binary.LittleEndian.PutUint32(data[4*n:], math.Float32bits(float32(v)))
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.inMemory+len(data) <= s.limit {
		s.inMemory += len(data)
		return stored{data: data, length: len(waveform)}, nil
	}
	if s.file == nil {
		file, err := os.CreateTemp(s.dir, ".eegmend-*.tmp")
		if err != nil {
			return stored{}, fmt.Errorf("making room for the fitted artifacts: %w", err)
		}
		s.file, s.unlinked = file, os.Remove(file.Name()) == nil
	}
	if _, err := s.file.WriteAt(data, s.size); err != nil {
		return stored{}, fmt.Errorf("keeping the fitted artifacts: %w", err)
	}
	s.size += int64(len(data))
	return stored{offset: s.size - int64(len(data)), length: len(waveform)}, nil
}

// get fills dst with a waveform's samples from first on, and may grow buffer to do so.
func (s *store) get(dst []float64, w stored, first int, buffer *[]byte) error {
	var data []byte
	if w.data != nil {
		data = w.data[4*first:]
	} else {
		*buffer = slices.Grow((*buffer)[:0], 4*len(dst))[:4*len(dst)]
		data = *buffer
		if _, err := s.file.ReadAt(data, w.offset+4*int64(first)); err != nil {
			return fmt.Errorf("reading back the fitted artifacts: %w", err)
		}
	}
	for n := range dst {
		dst[n] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*n:])))
	}
	return nil
}

func (s *store) Close() error {
	if s.file == nil {
		return nil
	}
	if err := s.file.Close(); err != nil || !s.unlinked {
		return errors.Join(err, os.Remove(s.file.Name()))
	}
	return nil
}
