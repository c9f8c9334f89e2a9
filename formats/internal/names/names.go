// Package names holds the names under which people usually store a signal's metadata.
package names

import (
	"slices"
	"strings"
)

// The usual names, in lower case and without spaces or punctuation.
var (
	Rate = []string{
		"fs", "sf", "sfreq", "srate", "sr", "rate", "ratehz", "samplerate", "samplingrate", "samplingratehz",
		"samplefrequency", "samplingfrequency", "samplingfreq", "samplefreq", "fsample",
	}
	Labels = []string{
		"labels", "label", "chan", "chans", "channels", "chnames", "channames", "channelnames", "channellabels",
		"chlabels", "chanlabels", "names", "channelname", "electrodes", "electrodenames",
	}
	Unit = []string{"unit", "units", "physicaldimension"}
	// NotSignal names arrays that accompany a signal.
	NotSignal = []string{
		"t", "time", "times", "timestamp", "timestamps", "nseq", "index", "id",
		"start", "starts", "onset", "onsets", "duration", "durations", "stop", "end",
		"events", "event", "markers", "hypno", "hypnogram", "annotations",
	}
)

// FewestSamples is the size below which an array is not taken for a signal unless it is asked for.
const FewestSamples = 32

// Is reports whether a name is in a list, whatever its case and punctuation.
func Is(name string, list []string) bool {
	bare := strings.Map(dropPunctuation, strings.ToLower(name))
	return slices.Contains(list, bare)
}

func dropPunctuation(r rune) rune {
	if strings.ContainsRune(" _-.()", r) {
		return -1
	}
	return r
}
