// Package correct removes blinks, eye movements and electrode pops from a
// recording, and changes no sample outside the events that it reports.
//
// [Run] reads a [recording.Source] block by block, finds events against the
// background, and fits each with ETEA. Its [Result] holds only what is to be
// taken away, and offers the corrected recording as another source for a
// writer to stream. The same input and options always give the same output.
//
// The zero [Options] clean Fp1 and Fp2 of blinks and eye movements.
package correct
