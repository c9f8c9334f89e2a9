package npy

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/formats/internal/names"
	"github.com/eegmend/eegmend/recording"
)

// bundledMetadata is what the other members of an NPZ say about the signal.
type bundledMetadata struct {
	rate   float64
	labels []string
	unit   string
}

func (m bundledMetadata) describe(channels []recording.Channel) {
	for c := range channels {
		channels[c].Rate = m.rate
		channels[c].Unit = m.unit
		if len(m.labels) == len(channels) {
			channels[c].Label = m.labels[c]
		}
	}
}

// memberSurvey sorts the members of an NPZ into metadata and possible signals, mostly by their names.
type memberSurvey struct {
	// wanted, unless empty, names the signal.
	wanted     string
	candidates []*zip.File
	metadata   bundledMetadata
	warnings   []recording.Warning
	// listing holds the name and shape of every array, for a user to choose from.
	listing []string
}

func (s *memberSurvey) add(member *zip.File) error {
	h, content, err := readMember(member)
	if errors.Is(err, zip.ErrChecksum) {
		return damagedMember(member, err)
	}
	if err == nil { // a zip may hold other things than arrays
		s.addArray(member, h, content)
	}
	return nil
}

func (s *memberSurvey) addArray(member *zip.File, h header, content []byte) {
	name := arrayName(member.Name)
	s.listing = append(s.listing, fmt.Sprintf("%s %v", name, h.shape))

	dtype, err := parseDtype(h.descr)
	isReal := err == nil
	isOneNumber := isReal && h.count() == 1 && len(content) >= dtype.size
	looksLikeSignal := isReal && h.count() >= names.FewestSamples && !names.Is(name, names.NotSignal)
	isWanted := s.wanted != "" && name == arrayName(strings.TrimPrefix(s.wanted, "/"))

	switch {
	case isWanted:
		s.candidates = append(s.candidates, member)
	case names.Is(name, names.Rate) && isOneNumber:
		s.metadata.rate = dtype.get(content)
	case names.Is(name, names.Labels):
		s.setLabels(name, decodeStrings(h, content))
	case names.Is(name, names.Unit):
		if units := slices.Compact(decodeStrings(h, content)); len(units) == 1 {
			s.metadata.unit = units[0]
		}
	case s.wanted == "" && looksLikeSignal:
		s.candidates = append(s.candidates, member)
	}
}

func (s *memberSurvey) setLabels(member string, labels []string) {
	s.metadata.labels = labels
	if labels == nil {
		s.warnings = append(s.warnings, recording.Warning{
			Code:    "labels_unread",
			Field:   member,
			Message: fmt.Sprintf("the member %s is not an array of strings, so the channels are numbered", member),
		})
	}
}

// signal returns the only candidate.
func (s *memberSurvey) signal() (*zip.File, error) {
	if len(s.candidates) == 1 {
		return s.candidates[0], nil
	}
	problem := "it has no such array of real numbers"
	if len(s.candidates) > 1 {
		problem = "several of its arrays could be the signal"
	}
	return nil, fmt.Errorf("%s; choose one (Hints.Dataset) of: %s", problem, strings.Join(s.listing, ", "))
}

// arrayName returns the name by which NumPy knows a member.
func arrayName(member string) string { return strings.TrimSuffix(member, ".npy") }

// readMember returns a member's header and, if its name is one for metadata, its data.
func readMember(member *zip.File) (h header, content []byte, err error) {
	const largestMetadata = 16 << 20
	r, err := member.Open()
	if err != nil {
		return header{}, nil, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()

	h, err = readHeader(r)
	if err != nil {
		return header{}, nil, err
	}
	name := arrayName(member.Name)
	if names.Is(name, names.Rate) || names.Is(name, names.Labels) || names.Is(name, names.Unit) {
		content, err = io.ReadAll(io.LimitReader(r, largestMetadata))
	}
	return h, content, err
}

// decodeStrings reads an array of fixed-width text, or returns nil if it is something else.
func decodeStrings(h header, content []byte) (texts []string) {
	dtype := splitDescr(h.descr)
	isText := dtype.kind == unicodeKind || dtype.kind == bytesKind
	count := int(min(h.count(), recording.MaxChannels+1))
	if !isText || count == 0 || len(content) < count {
		return nil
	}

	width := len(content) / count
	for padded := range slices.Chunk(content, width) {
		text := string(padded)
		if dtype.kind == unicodeKind {
			text = decodeUTF32(padded, dtype.bigEndian)
		}
		texts = append(texts, strings.ToValidUTF8(strings.TrimRight(text, "\x00 "), "?"))
	}
	return texts
}

func decodeUTF32(data []byte, bigEndian bool) string {
	const runeBytes = 4
	var order binary.ByteOrder = binary.LittleEndian
	if bigEndian {
		order = binary.BigEndian
	}
	var runes []rune
	for ; len(data) >= runeBytes; data = data[runeBytes:] {
		runes = append(runes, rune(order.Uint32(data)))
	}
	return string(runes)
}
