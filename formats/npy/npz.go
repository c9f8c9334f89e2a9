package npy

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/eegmend/eegmend/internal/files"
)

const (
	// largestUnpacked bounds the bytes of the signal's member.
	largestUnpacked = 256 << 30
	mostMembers     = 10000
)

// archive is an NPZ, one of whose members is the signal.
type archive struct {
	members []*zip.File
	signal  *zip.File
	// verify returns an error if any member is damaged. Only its first call takes time.
	verify func() error
}

// openIfArchive does nothing unless the file's data are an NPZ. It then replaces them with the
// member that wanted names, or else the only signal, and returns what the other members say about it.
func (f *File) openIfArchive(wanted string) (bundledMetadata, error) {
	if zipped, err := isZip(f.data); err != nil || !zipped {
		return bundledMetadata{}, err
	}
	reader, err := zip.NewReader(f.data, f.data.Size())
	if err != nil {
		return bundledMetadata{}, fmt.Errorf("it is a damaged or cut NPZ; copy or save it again: %w", err)
	}
	if len(reader.File) > mostMembers {
		return bundledMetadata{}, fmt.Errorf("it has %d members, and the limit is %d", len(reader.File), mostMembers)
	}

	survey := memberSurvey{wanted: wanted}
	for _, member := range reader.File {
		if err := survey.add(member); err != nil {
			return bundledMetadata{}, err
		}
	}
	signal, err := survey.signal()
	if err != nil {
		return bundledMetadata{}, err
	}

	f.archive = &archive{members: reader.File, signal: signal}
	f.info.Format = "NPZ"
	f.info.Warnings = append(f.info.Warnings, survey.warnings...)
	return survey.metadata, f.extract(signal)
}

func isZip(data *io.SectionReader) (bool, error) {
	head := make([]byte, len(zipMagic))
	if data.Size() < int64(len(head)) {
		return false, nil
	}
	if _, err := data.ReadAt(head, 0); err != nil {
		return false, err
	}
	return string(head) == zipMagic, nil
}

// extract makes a member the file's data. A compressed one cannot be read
// out of order, so it is unpacked to a temporary file, which verifies its checksum.
func (f *File) extract(member *zip.File) error {
	if member.UncompressedSize64 > largestUnpacked {
		return fmt.Errorf("its member %s claims %d bytes, and the limit is %d GB; save it with numpy.save",
			member.Name, member.UncompressedSize64, largestUnpacked>>30)
	}
	size := int64(member.UncompressedSize64)

	offset, err := member.DataOffset()
	readableInPlace := err == nil && member.Method == zip.Store && offset+size <= f.data.Size()
	if readableInPlace {
		f.data = io.NewSectionReader(f.data, offset, size)
		return f.archive.planVerification(f.archive.members)
	}

	unpacked, err := files.CreateTemp("eegmend-*.npy")
	if err != nil {
		return err
	}
	f.closers = append(f.closers, unpacked.Close)
	err = unpack(unpacked, member)
	if errors.Is(err, zip.ErrChecksum) {
		return damagedMember(member, err)
	}
	if err != nil {
		return fmt.Errorf("unpacking its member %s to %s: %w", member.Name, os.TempDir(), err)
	}
	f.data = io.NewSectionReader(unpacked, 0, size)

	others := slices.DeleteFunc(slices.Clone(f.archive.members), func(m *zip.File) bool { return m == member })
	return f.archive.planVerification(others)
}

func unpack(dst io.Writer, member *zip.File) error {
	r, err := member.Open()
	if err != nil {
		return err
	}
	if _, err := io.CopyN(dst, r, int64(member.UncompressedSize64)); err != nil {
		return err
	}
	// The checksum is verified only on reading past the end.
	if _, err := io.Copy(io.Discard, r); err != nil {
		return err
	}
	return r.Close()
}

// rewrite copies the archive, with the signal's member written anew.
func (a *archive) rewrite(w io.Writer, writeSignal func(io.Writer) error) error {
	out := zip.NewWriter(w)
	for _, member := range a.members {
		if member != a.signal {
			if err := out.Copy(member); err != nil {
				return err
			}
			continue
		}

		header := &zip.FileHeader{Name: member.Name, Method: member.Method, Modified: member.Modified}
		content, err := out.CreateHeader(header)
		if err != nil {
			return err
		}
		if err := writeSignal(content); err != nil {
			return err
		}
	}
	return out.Close()
}
