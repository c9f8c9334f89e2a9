// Package ocular finds and fits blinks and eye movements.
//
// Filters change the shape of a blink, and montages the channels that show it, but neither changes
// its field: the pattern of its sizes over the scalp. So the stage learns each recording's own
// blinks, anew in each window of a few minutes (interval.go). docs/method.md explains the method.
//
// [Run] is the one entry point, and thresholds.go has every threshold. Times are
// in seconds of samples, without regard to gaps. Signals are in microvolts,
// unless [Input.Microvolts] says that their unit is unknown.
//
// # Finding events
//
// detect.go runs these steps on every window, and search.go puts them in order:
//
//  1. Flat and noisy channels are set aside (screen.go). The rest are turned into
//     potentials that do not depend on the reference (scalp.go).
//  2. A spatial filter for a standard blink field gives a source (initial.go, spatial.go).
//     Its peaks are the candidate waves (source.go).
//  3. Like waves are grouped into families (family.go). Each family gets one verdict
//     (verdict.go), from its topography (topography.go) and its mean shape (shape.go).
//  4. The best family is the seed of a template, against which every peak of a
//     sharper filter is judged (blinks.go, template.go, resemblance.go).
//  5. The mean blink (course.go) gives each blink its extent (extent.go).
//  6. Steps with the eyes' field (steps.go) are eye movements if they recur (gaze.go).
//  7. Large waves that were refused are reported (suspects.go, doubt.go), and bursts
//     of other activity are excluded (bursts.go).
//
// settle.go then joins the events of all windows. If the events are given, given.go replaces the
// whole search. Either way, survey.go measures the size of the blinks in each channel.
//
// # Fitting events
//
// pieces.go runs these steps on every window that has events, and fit.go puts them in order:
//
//  1. The covariances inside and outside the events (inside.go) give up to four sources (separate.go).
//  2. Each source is bridged across any brain wave within an event (intrusion.go),
//     and its baseline is removed (baseline.go).
//  3. ETEA is fitted to it (fit.go). Faint blinks start from their mean (faint.go).
//  4. The fit of a moving gaze is given its zero (centre.go).
//
// Both halves work on the blocks and masks of block.go, and the pass bands of band.go.
//
// # Trials
//
// Short segments share a block, and go through the same steps. trials.go keeps each filter within
// one of them, cut.go finds the blinks that a joint cuts, evoked.go keeps the evoked response out
// of the search and the fit, and trialfit.go fits each trial on its own. unlisted.go finds
// the events that a list of given ones leaves out.
//
// # Terms
//
//   - A lead is a channel, seen as the difference of two electrodes.
//   - A source is the output of a spatial filter, which is a weighted sum of traces.
//   - An epoch is the samples around one peak.
//   - A trial is a short segment, which MNE and the manual call an epoch. A joint is where two meet.
//   - The noise of a trace is the robust standard deviation of its background.
//   - The prominence of a wave is its height over that noise.
package ocular
