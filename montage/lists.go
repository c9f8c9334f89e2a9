package montage

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// unique returns the first occurrence of each name, in order.
func unique(names []string) []string {
	var distinct []string
	seen := map[string]bool{}
	for _, name := range names {
		if !seen[name] {
			seen[name] = true
			distinct = append(distinct, name)
		}
	}
	return distinct
}

// abridge shortens a list for a message. After the first few items, a last one counts the rest.
func abridge(items []string, most int) []string {
	if len(items) <= most {
		return items
	}
	return append(slices.Clone(items[:most]), fmt.Sprintf("and %d more", len(items)-most))
}

// listed returns names with commas between, abridged to suit a warning.
func listed(names []string) string {
	const mostListed = 12
	return strings.Replace(strings.Join(abridge(names, mostListed), ", "), ", and ", " and ", 1)
}

// listChannels returns the end of an error message, which shows what there is to choose from.
func listChannels(channels []recording.Channel) string {
	const mostListed = 300
	if len(channels) == 0 {
		return "the recording has no channels"
	}
	labels := recording.Info{Channels: channels}.Labels()
	return "the channels are " + strings.Join(abridge(labels, mostListed), ", ")
}
