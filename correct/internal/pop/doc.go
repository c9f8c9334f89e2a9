// Package pop finds and fits electrode pops, and the decays that follow stimulation.
//
// A pop is a jump in one electrode's potential that decays exponentially. An epileptic spike can look much
// the same on one channel, so the stage asks for evidence of several kinds. docs/method.md explains the method.
//
// [Run] is the one entry point, and thresholds.go has every threshold. Positions are
// in samples. Signals are in microvolts, unless [Input.Microvolts] says that their unit is unknown.
//
// # Steps
//
//  1. Each channel is searched for jumps (search.go, trace.go). Jumps at one time make a candidate
//     (candidate.go). examine.go then takes each candidate through the next three steps.
//  2. The candidate is put down to the electrode that explains it on all channels (electrode.go, field.go).
//  3. That electrode's signal is fitted, as below.
//  4. The fit is measured (traits.go) and judged, more strictly if no quiet neighbour rules out a spike (judge.go).
//  5. Like candidates get one verdict (family.go).
//  6. The pops are handed to the caller, and the near misses are reported (deliver.go).
//
// Pops that a person has marked (given.go) and decays at marked pulses (pulses.go) skip the search and the verdict.
//
// # The fit
//
// A pop is modelled as a curve plus a head (waveform.go). The curve is the decay, after whatever high-pass the
// recording has been through (shape.go). The head is a run of free samples around the jump, which takes
// up its rounding, ringing and clipping. fit.go puts these steps in order:
//
//  1. The background before the jump gives a whitening filter (whiten.go, rows.go).
//  2. ETEA finds the drive: the samples in which the electrode is pushed, before it decays (drive.go).
//  3. For given time constants, the sizes of the curve and the head are a linear regression (rows.go, regression.go).
//  4. The time constants and the kind of high-pass are searched for (choose.go, minimise.go).
//     attempt.go does that for one drive, and compares drives.
//
// # Terms
//
//   - A lead is a channel, seen as the difference of two electrodes.
//   - A signature is the gain with which one electrode shows in each lead.
//   - The noise of a trace is the robust standard deviation of its background.
//   - A margin is a measure over its threshold, arranged so that 1 or more passes.
package pop
