package recording

import (
	"fmt"
	"strings"
)

// Layout says which axis of a two-dimensional array counts the channels.
type Layout string

// The layouts, by the array's shape as NumPy or h5py show it.
const (
	ChannelsFirst Layout = "channels-first"
	ChannelsLast  Layout = "channels-last"
)

// ParseLayout reads the name of a layout. It also takes the axes in order, as in "time,channels".
func ParseLayout(name string) (Layout, error) {
	notLetter := func(r rune) bool { return r < 'a' || r > 'z' }
	words := strings.FieldsFunc(strings.ToLower(name), notLetter)

	// Only the outer words count, so that "channels x samples" may have anything between them.
	if len(words) > 1 {
		switch layoutWord(words[0]) + " " + layoutWord(words[len(words)-1]) {
		case "channel first", "channel time", "time last":
			return ChannelsFirst, nil
		case "channel last", "time channel", "time first":
			return ChannelsLast, nil
		}
	}
	return "", fmt.Errorf("%q is not a layout; use %s (channels x samples) or %s (samples x channels)",
		name, ChannelsFirst, ChannelsLast)
}

// layoutWord returns a word of a layout's name in the singular, and as one synonym among several.
func layoutWord(word string) string {
	singular := strings.TrimSuffix(word, "s")
	switch singular {
	case "sample":
		return "time"
	case "major":
		return "first"
	}
	return singular
}

// Orient returns the layout of an array. Channels is their number if the file
// tells it, or else 0. The shape decides only where it leaves no doubt.
func (h Hints) Orient(rows, columns, channels int) (Layout, error) {
	if h.Layout != "" {
		return ParseLayout(string(h.Layout))
	}
	if channels == 0 {
		channels = len(h.Labels)
	}
	switch {
	case rows == channels && columns != channels:
		return ChannelsFirst, nil
	case columns == channels && rows != channels:
		return ChannelsLast, nil
	case isClearShape(rows, columns):
		return ChannelsFirst, nil
	case isClearShape(columns, rows):
		return ChannelsLast, nil
	}
	return "", fmt.Errorf("the shape %d x %d does not show which axis counts the channels; "+
		"give the layout (Hints.Layout: %s or %s)", rows, columns, ChannelsFirst, ChannelsLast)
}

// isClearShape reports whether an array with these axes could hardly be meant the other way round.
func isClearShape(channels, samples int) bool {
	const (
		// An axis up to this long could count the channels of a dense cap.
		denseCap = 512
		// The samples must outnumber the channels by clearRatio, and by more where those are unusually many.
		clearRatio         = 8
		manyChannels       = 1024
		clearRatioWithMany = 50
	)
	if channels == 1 {
		return true
	}
	ratio := clearRatio
	if channels > manyChannels {
		ratio = clearRatioWithMany
	}
	return samples > denseCap && samples >= ratio*channels
}
