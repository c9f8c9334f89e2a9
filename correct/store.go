package correct

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"sync"
)

// storeMemory is how many bytes of waveforms are kept in memory before the rest go to a file.
const storeMemory = 8 << 20

// bytesPerValue is the size of a float32, which is far finer than any fit.
const bytesPerValue = 4

// store keeps the fitted waveforms: in memory up to a limit, and the rest in a temporary file.
// Several goroutines may use it at once.
type store struct {
	// dir is where the file is made, or empty for the system's folder.
	dir string
	// limit is how many bytes may stay in memory.
	limit int

	mutex    sync.Mutex
	inMemory int
	// file is nil until it is needed.
	file     *os.File
	fileSize int64
	// unlinked means that the file has no name any more, so that even a kill leaves nothing behind.
	unlinked bool
}

// stored stands for a waveform in a store.
type stored struct {
	// data is nil if the waveform is in the file, at offset.
	data   []byte
	offset int64
	// length counts its values.
	length int
}

// put keeps a copy of a waveform.
func (s *store) put(waveform []float64) (stored, error) {
	data := make([]byte, bytesPerValue*len(waveform))
	for n, v := range waveform {
		binary.LittleEndian.PutUint32(data[bytesPerValue*n:], math.Float32bits(float32(v)))
	}

	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.inMemory+len(data) <= s.limit {
		s.inMemory += len(data)
		return stored{data: data, length: len(waveform)}, nil
	}

	if s.file == nil {
		if err := s.createFile(); err != nil {
			return stored{}, fmt.Errorf("making room for the fitted artifacts: %w", err)
		}
	}
	offset := s.fileSize
	if _, err := s.file.WriteAt(data, offset); err != nil {
		return stored{}, fmt.Errorf("keeping the fitted artifacts: %w", err)
	}
	s.fileSize += int64(len(data))
	return stored{offset: offset, length: len(waveform)}, nil
}

func (s *store) createFile() error {
	file, err := os.CreateTemp(s.dir, ".eegmend-*.tmp")
	if err != nil {
		return err
	}
	s.file = file
	// Windows cannot remove a file that is open, so there it is left to close.
	s.unlinked = os.Remove(file.Name()) == nil
	return nil
}

// get fills dst with a waveform's values from first on. It may grow buffer to read them from the file.
func (s *store) get(dst []float64, waveform stored, first int, buffer *[]byte) error {
	var data []byte
	if waveform.data != nil {
		data = waveform.data[bytesPerValue*first:]
	} else {
		*buffer = resized(*buffer, bytesPerValue*len(dst))
		data = *buffer
		if _, err := s.file.ReadAt(data, waveform.offset+bytesPerValue*int64(first)); err != nil {
			return fmt.Errorf("reading back the fitted artifacts: %w", err)
		}
	}

	for n := range dst {
		dst[n] = float64(math.Float32frombits(binary.LittleEndian.Uint32(data[bytesPerValue*n:])))
	}
	return nil
}

// close frees the file, if there is one.
func (s *store) close() error {
	if s.file == nil {
		return nil
	}
	err := s.file.Close()
	if err == nil && s.unlinked {
		return nil
	}
	return errors.Join(err, os.Remove(s.file.Name()))
}
