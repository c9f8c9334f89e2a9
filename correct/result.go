package correct

import "github.com/eegmend/eegmend/recording"

// Result is what [Run] found, and what it takes from the recording. Close it after use.
type Result struct {
	// Events is in the order of their onsets. It includes those with a Doubt, which were left alone.
	Events []Event
	// Assignments is what [Resolve] returns, with the frontal channels found in the signal where the labels name none.
	Assignments []Assignment
	// Summaries is in the order of the channels.
	Summaries []Summary
	Warnings  []recording.Warning

	corrected *corrected
}

// Corrected returns the recording without its artifacts, and with an annotation
// for each event. Every sample outside those annotations has its old stored value.
func (r *Result) Corrected() recording.Source { return r.corrected }

// Artifact returns what was removed, as physical values, from each channel that was selected.
func (r *Result) Artifact() recording.Source {
	return newArtifact(r.corrected, summarisedChannels(r.Summaries))
}

// Close frees the temporary file that a long recording may need.
func (r *Result) Close() error { return r.corrected.removal.store.close() }
