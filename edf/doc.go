// Package edf reads and writes EDF, EDF+, BDF and BDF+ files.
//
// A file is a header of text fields, followed by data records. Each record
// covers the same length of time, and holds a fixed number of samples of each
// signal. Samples are digital values, of 16 bits in EDF and 24 in BDF; the
// header's limits turn them into physical values. EDF+ and BDF+ add an
// annotation signal, which holds events and the time at which each record starts.
//
// Reading is tolerant: [Open] accepts whatever can be read without guessing,
// and lists each liberty it took. Every signal keeps its own rate, gaps become
// segments, and samples stay on disk until they are asked for.
//
// Writing is strict: [Write] streams any [recording.Source] to a file that
// conforms to the specification, and keeps digital values and calibration
// wherever they fit. [File.Check], [Repair] and [Anonymize] look after
// existing files.
//
// The specifications are at https://www.edfplus.info/specs/ and
// https://www.teuniz.net/edfbrowser/bdfplus%20format%20description.html.
package edf
