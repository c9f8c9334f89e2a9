package tree

import (
	"path/filepath"
	"slices"
	"strings"
)

// This file knows the recordings that eegmend cannot read, so that a batch can give each
// a failed row. Passing over them would make a study look complete that is not.

// unreadFormats holds the name of a format for each extension.
var unreadFormats = map[string]string{
	".acq":   "BIOPAC",
	".ahdr":  "BrainVision .ahdr",
	".cdt":   "Curry",
	".dap":   "Curry",
	".cnt":   "Neuroscan or ANT",
	".e":     "Nicolet",
	".easy":  "Neuroelectrics",
	".nedf":  "Neuroelectrics",
	".erd":   "Natus",
	".fif":   "FIF",
	".gdf":   "GDF",
	".lay":   "Persyst",
	".mefd":  "MEF",
	".mff":   "EGI",
	".raw":   "EGI",
	".egi":   "EGI",
	".ncs":   "Neuralynx",
	".ns2":   "Blackrock",
	".ns3":   "Blackrock",
	".ns4":   "Blackrock",
	".ns5":   "Blackrock",
	".ns6":   "Blackrock",
	".nxe":   "eXimia",
	".poly5": "TMSi",
	".rhd":   "Intan",
	".sdy":   "Compumedics",
	".slp":   "Compumedics",
	".smr":   "Spike2",
	".trc":   "Micromed",
	".xdf":   "XDF",
	".xdfz":  "XDF",
}

// folderFormats are recordings that are stored as a folder.
var folderFormats = []string{".mff", ".mefd"}

// packedExtensions may follow that of a recording, as in night.edf.gz.
var packedExtensions = []string{".gz", ".bz2", ".xz", ".zst", ".zip", ".7z"}

// Extension returns the last extension of a path, in lower case.
func Extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

func isRecordingFolder(path string) bool { return slices.Contains(folderFormats, Extension(path)) }

// whyUnread returns why a file that is named like a recording cannot be read, or "" if it is not named like one.
func whyUnread(path string) string {
	extension := Extension(path)
	if slices.Contains(packedExtensions, extension) {
		inner := WithoutExtension(path)
		if hasReadableName(inner) || whyUnread(inner) != "" {
			return "it is packed; unpack it first"
		}
	}
	if seemsOrphan(path) {
		return orphanProblems[extension]
	}
	if format, known := unreadFormats[extension]; known {
		return "eegmend does not read " + format + " files; export the recording as EDF or BDF"
	}
	return ""
}
