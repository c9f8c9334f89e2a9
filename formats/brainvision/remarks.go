package brainvision

import "strings"

// StatedPaths returns the data and marker files as the header and the marker file spell them.
// They keep a recording's old name when its files are renamed.
func (f *File) StatedPaths() []string {
	var paths []string
	for _, d := range []document{f.header.document, f.markers} {
		for l := range d.lines() {
			if l.statesPath() {
				paths = append(paths, strings.TrimSpace(l.value))
			}
		}
	}
	return paths
}

// Remarks returns the lines of the header and the marker file that may be free text:
// the comments, and the entries of sections that are not read.
func (f *File) Remarks() []string {
	var remarks []string
	for _, d := range []document{f.header.document, f.markers} {
		for l := range d.lines() {
			if text := strings.TrimSpace(l.text); text != "" && l.isRemark() {
				remarks = append(remarks, text)
			}
		}
	}
	return remarks
}

func (l line) statesPath() bool {
	return l.section == commonInfos && (l.key == "datafile" || l.key == "markerfile")
}

func (l line) isRemark() bool {
	if l.isHeading || l.isNote {
		return false
	}
	switch l.section {
	case commonInfos, binaryInfos, asciiInfos, channelInfos, markerInfos:
		return l.key == ""
	}
	return true
}
