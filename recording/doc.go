// Package recording is the model that every file format is read into and
// written from.
//
// An [Info] describes a recording and a [Source] reads ranges of its samples,
// so nothing has to hold a whole recording. Each channel keeps its own rate,
// unit and calibration. Samples travel as they are stored, which lets a copy
// be exact; [ReadPhysical] gives them in the channel's unit.
//
// All times count from the first sample.
package recording
