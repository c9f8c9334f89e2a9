package npy

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/internal/names"
	"github.com/eegmend/eegmend/recording"
)

const (
	// A compressed member is unpacked to a temporary file, since it cannot be read out of order.
	largestUnpacked = 256 << 30
	largestMetadata = 16 << 20
	mostMembers     = 10000
)

type archive struct {
	*zip.Reader
	signal *zip.File
}

// members is what the other arrays of an NPZ say about the signal.
type members struct {
	rate   float64
	labels []string
	unit   string
}

func (m members) describe(channels []recording.Channel) {
	for c := range channels {
		if channels[c].Rate, channels[c].Unit = m.rate, m.unit; len(m.labels) == len(channels) {
			channels[c].Label = m.labels[c]
		}
	}
}

func memberName(member *zip.File) string { return strings.TrimSuffix(member.Name, ".npy") }

// openArchive finds the signal in an NPZ and makes it the file's data.
func (f *File) openArchive(wanted string) (m members, err error) {
	reader, err := zip.NewReader(f.data, f.data.Size())
	if err != nil {
		return m, fmt.Errorf("it is a damaged or cut NPZ; copy or save it again: %w", err)
	}
	if len(reader.File) > mostMembers {
		return m, fmt.Errorf("it has %d members, and the limit is %d", len(reader.File), mostMembers)
	}
	f.archive, f.info.Format = &archive{Reader: reader}, "NPZ"
	var candidates []*zip.File
	var listing []string
	for _, member := range reader.File {
		h, content, err := readMember(member)
		if err != nil {
			continue // a zip may hold anything else
		}
		name := memberName(member)
		listing = append(listing, fmt.Sprintf("%s %v", name, h.shape))
		d, notReal := parseDtype(h.descr)
		switch {
		case wanted != "" && name == strings.TrimSuffix(strings.TrimPrefix(wanted, "/"), ".npy"):
			candidates = append(candidates, member)
		case names.Is(name, names.Rate) && notReal == nil && h.count() == 1 && len(content) >= d.size:
			m.rate = d.get(content)
		case names.Is(name, names.Labels):
			if m.labels = decodeStrings(h, content); m.labels == nil {
				f.info.Warnings = append(f.info.Warnings, recording.Warning{Code: "labels_unread", Field: name,
					Message: fmt.Sprintf("the member %s is not an array of strings, so the channels are numbered", name)})
			}
		case names.Is(name, names.Unit):
			if units := slices.Compact(decodeStrings(h, content)); len(units) == 1 {
				m.unit = units[0]
			}
		case wanted == "" && notReal == nil && h.count() >= names.FewestSamples && !names.Is(name, names.NotSignal):
			candidates = append(candidates, member)
		}
	}
	if len(candidates) != 1 {
		problem := map[bool]string{true: "several of its arrays could be the signal", false: "it has no such array of real numbers"}[len(candidates) > 1]
		return m, fmt.Errorf("%s; choose one (Hints.Dataset) of: %s", problem, strings.Join(listing, ", "))
	}
	f.archive.signal = candidates[0]
	return m, f.extract(candidates[0])
}

// readMember returns a member's header and, if it is small, its data.
func readMember(member *zip.File) (h header, content []byte, err error) {
	r, err := member.Open()
	if err != nil {
		return h, nil, err
	}
	name := memberName(member)
	if h, err = readHeader(r); err == nil && (names.Is(name, names.Rate) || names.Is(name, names.Labels) || names.Is(name, names.Unit)) {
		content, err = io.ReadAll(io.LimitReader(r, largestMetadata))
	}
	return h, content, errors.Join(err, r.Close())
}

// decodeStrings reads an array of fixed-width text, or returns nil if it is something else.
func decodeStrings(h header, content []byte) (texts []string) {
	kind, count := strings.TrimLeft(h.descr, "<>=|"), int(min(h.count(), recording.MaxChannels+1))
	if count == 0 || len(content) < count || !strings.HasPrefix(kind, "U") && !strings.HasPrefix(kind, "S") {
		return nil
	}
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(h.descr, ">") {
		order = binary.BigEndian
	}
	for raw := range slices.Chunk(content, len(content)/count) {
		text := string(raw)
		if kind[0] == 'U' {
			var runes []rune
			for ; len(raw) >= 4; raw = raw[4:] {
				runes = append(runes, rune(order.Uint32(raw)))
			}
			text = string(runes)
		}
		texts = append(texts, strings.ToValidUTF8(strings.TrimRight(text, "\x00 "), "?"))
	}
	return texts
}

func (f *File) extract(member *zip.File) error {
	if member.UncompressedSize64 > largestUnpacked {
		return fmt.Errorf("its member %s claims %d bytes, and the limit is %d GB; save it with numpy.save", member.Name, member.UncompressedSize64, largestUnpacked>>30)
	}
	size := int64(member.UncompressedSize64)
	if offset, err := member.DataOffset(); err == nil && member.Method == zip.Store && offset+size <= f.data.Size() {
		f.data = io.NewSectionReader(f.data, offset, size)
		return nil
	}
	unpacked, err := os.CreateTemp("", "eegmend-*.npy")
	if err != nil {
		return err
	}
	// Where an open file can lose its name, even a kill leaves nothing behind.
	if f.closers = append(f.closers, unpacked.Close); os.Remove(unpacked.Name()) != nil {
		f.closers = append(f.closers, func() error { return os.Remove(unpacked.Name()) })
	}
	r, err := member.Open()
	if err == nil {
		_, err = io.CopyN(unpacked, r, size)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, r) // the checksum is verified at the end
	}
	if err != nil {
		return fmt.Errorf("unpacking its member %s to %s: %w", member.Name, os.TempDir(), err)
	}
	f.data = io.NewSectionReader(unpacked, 0, size)
	return r.Close()
}

// rewrite copies the archive, with the signal's member written anew.
func (a *archive) rewrite(w io.Writer, writeSignal func(io.Writer) error) error {
	out := zip.NewWriter(w)
	for _, member := range a.File {
		if member != a.signal {
			if err := out.Copy(member); err != nil {
				return err
			}
			continue
		}
		content, err := out.CreateHeader(&zip.FileHeader{Name: member.Name, Method: member.Method, Modified: member.Modified})
		if err == nil {
			err = writeSignal(content)
		}
		if err != nil {
			return err
		}
	}
	return out.Close()
}
