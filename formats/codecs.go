package formats

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"io"

	"github.com/eegmend/eegmend/edf"
	"github.com/eegmend/eegmend/formats/brainvision"
	"github.com/eegmend/eegmend/formats/eeglab"
	"github.com/eegmend/eegmend/formats/hdf5"
	"github.com/eegmend/eegmend/formats/npy"
	"github.com/eegmend/eegmend/recording"
)

// codec ties a format to the package that reads and writes it.
type codec struct {
	format Format
	// extensions are in lower case, with the usual one first.
	extensions []string
	// copyOnly holds further extensions, of layouts that eegmend can keep but not make.
	copyOnly []string
	// companions, if not nil, returns the other files that are written with a recording.
	companions func(path string) []string

	sniff func(probe) bool
	open  func(ctx context.Context, path string, hints recording.Hints) (File, error)
	// write makes a copy if the destination has an original that it can copy, and otherwise a new file.
	write func(ctx context.Context, d destination, src recording.Source) ([]recording.Warning, error)
}

// headBytes is the length of the fixed part of an EDF header.
const headBytes = 256

// probe is a file whose format is being looked for.
type probe struct {
	path string
	file io.ReaderAt
	// head holds its first bytes.
	head []byte
}

const gzipMagic = "\x1f\x8b"

// unpackedHead returns the first bytes that a gzipped file unpacks to, and the head of any other.
func (p probe) unpackedHead() []byte {
	const mostPackedBytes = 1 << 20 // far more than a head and its file's name can take
	if !bytes.HasPrefix(p.head, []byte(gzipMagic)) {
		return p.head
	}
	unpacked, err := gzip.NewReader(io.NewSectionReader(p.file, 0, mostPackedBytes))
	if err != nil {
		return nil
	}
	head := make([]byte, headBytes)
	n, _ := io.ReadFull(unpacked, head) // opening the file will say if it is cut short
	return head[:n]
}

// codecs has a row for each format. A file is of the first whose sniff accepts it.
var codecs = []codec{
	{format: BDF, extensions: []string{".bdf"}, sniff: sniffBDF, open: openEDF, write: writeEDF},
	{format: EDF, extensions: []string{".edf", ".rec"}, sniff: sniffEDF, open: openEDF, write: writeEDF},
	{
		format: NPY, extensions: []string{".npy"}, copyOnly: []string{".npz"}, companions: arrayCompanions,
		sniff: sniffArray, open: openArray, write: writeArray,
	},
	{
		format: HDF5, extensions: []string{".h5", ".hdf5", ".hdf"}, copyOnly: []string{".nwb", ".mat", ".set"},
		companions: setCompanions, sniff: sniffHDF5, open: openHDF5, write: writeHDF5,
	},
	// By name, the row above takes every set, so its write copies these too.
	{format: EEGLAB, extensions: []string{".set"}, sniff: sniffSet, open: openSet},
	{
		format: BrainVision, extensions: []string{".vhdr"}, companions: brainVisionCompanions,
		sniff: sniffBrainVision, open: openBrainVision, write: writeBrainVision,
	},
}

func sniffEDF(p probe) bool { return edf.Sniff(p.unpackedHead()) }

func sniffBDF(p probe) bool {
	const bdfFirstByte = 0xff
	head := p.unpackedHead()
	return edf.Sniff(head) && head[0] == bdfFirstByte
}

func writeEDF(ctx context.Context, d destination, src recording.Source) ([]recording.Warning, error) {
	return edf.Write(ctx, d.files[d.path], withHistoryAsText(src), edf.Options{
		BDF:        d.codec.format == BDF,
		RangeVolts: d.options.RangeVolts,
		Progress:   d.options.Progress,
	})
}

func arrayCompanions(path string) []string {
	return []string{npy.SidecarPath(path), npy.AnnotationsPath(path)}
}

func sniffArray(p probe) bool { return npy.Sniff(p.head) }

func openArray(_ context.Context, path string, hints recording.Hints) (File, error) {
	return asFile(npy.Open(path, hints))
}

func writeArray(ctx context.Context, d destination, src recording.Source) ([]recording.Warning, error) {
	out := npy.Output{
		Array:       d.files[d.path],
		Sidecar:     d.files[npy.SidecarPath(d.path)],
		Annotations: d.files[npy.AnnotationsPath(d.path)],
		Progress:    d.options.Progress,
	}
	wantsArchive := extensionOf(d.path) == ".npz"
	if original, ok := d.original.(*npy.File); ok && original.IsArchive() == wantsArchive {
		return nil, original.WriteCopy(ctx, out, src)
	}
	if err := d.checkNew(); err != nil {
		return nil, err
	}
	return npy.Write(ctx, out, src)
}

func sniffHDF5(p probe) bool { return hdf5.Sniff(p.file) } // its signature may lie beyond the head

func openHDF5(ctx context.Context, path string, hints recording.Hints) (File, error) {
	return asFile(hdf5.OpenContext(ctx, path, hints))
}

func writeHDF5(ctx context.Context, d destination, src recording.Source) ([]recording.Warning, error) {
	out, cannotCopy := d.setOutput()
	switch original := d.original.(type) {
	case *eeglab.File:
		if isMATName(d.path) {
			if cannotCopy != nil {
				return nil, cannotCopy
			}
			return original.WriteCopy(ctx, out, src)
		}
	case *hdf5.File:
		if d.hasFDT() && !isMATName(d.path) {
			break // such a set is converted
		}
		if err := cmp.Or(cannotCopy, original.CheckCopyName(d.path)); err != nil {
			return nil, err
		}
		return original.WriteCopyAs(ctx, out, src)
	}
	if err := d.checkNew(); err != nil {
		return nil, err
	}
	return nil, hdf5.Write(ctx, out.Set.Name(), src, d.options.Progress)
}

func brainVisionCompanions(path string) []string {
	return []string{brainvision.DataPath(path), brainvision.MarkerPath(path)}
}

// sniffBrainVision also accepts a header whose first line is missing or unusual, if it is named as one.
func sniffBrainVision(p probe) bool {
	hasSection := bytes.Contains(bytes.ToLower(p.head), []byte("[common infos]"))
	return brainvision.Sniff(p.head) || hasSection && extensionOf(p.path) == ".vhdr"
}

func openBrainVision(ctx context.Context, path string, hints recording.Hints) (File, error) {
	return asFile(brainvision.Open(ctx, path, hints))
}

func writeBrainVision(ctx context.Context, d destination, src recording.Source) ([]recording.Warning, error) {
	out := brainvision.Output{
		Path:     d.path,
		Header:   d.files[d.path],
		Markers:  d.files[brainvision.MarkerPath(d.path)],
		Data:     d.files[brainvision.DataPath(d.path)],
		Progress: d.options.Progress,
	}
	if original, ok := d.original.(*brainvision.File); ok {
		return original.WriteCopy(ctx, out, src)
	}
	return brainvision.Write(ctx, out, src)
}
