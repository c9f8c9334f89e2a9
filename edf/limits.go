package edf

// Sizes that other programs care about. Files beyond them are read, with a finding.
const (
	// recommendedRecordBytes is the largest data record that the specification recommends.
	recommendedRecordBytes = 61440
	// strictRecordBytes and strictSignals are the most that EDFbrowser opens.
	strictRecordBytes = 10 << 20
	strictSignals     = 4096
	// edflibSignals is the most that EDFlib opens.
	edflibSignals = 640
)

// Limits of this package. They keep a damaged file from exhausting memory or overflowing a number.
const (
	maxRecordBytes = 256 << 20
	maxAnnotations = 5_000_000
	// manyAnnotations are as many as are kept before a file is known to be within maxAnnotations.
	manyAnnotations = 50_000
	// maxCount is the largest whole number that a field of 8 characters holds.
	maxCount = 99_999_999
	// largestValue bounds physical values, and its inverse bounds the step between them.
	largestValue = 1e100
)
