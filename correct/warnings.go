package correct

import (
	"fmt"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// warningList collects the warnings of a run, in the order in which they arise.
type warningList struct {
	channels []recording.Channel
	list     []recording.Warning
}

// add adds a warning about some channels, whose labels end the message. It does nothing if there are none.
func (w *warningList) add(code string, channels []int, message string) {
	if len(channels) == 0 {
		return
	}
	labels := labelsOf(w.channels, channels)
	listed := min(len(labels), mostListed)
	message += ": " + strings.Join(labels[:listed], ", ")
	if len(labels) > listed {
		message += fmt.Sprintf(" and %d more", len(labels)-listed)
	}
	w.list = append(w.list, recording.Warning{Code: code, Channels: labels, Message: message})
}

// addGeneral adds a warning that is about no channel in particular.
func (w *warningList) addGeneral(code, message string) {
	w.list = append(w.list, recording.Warning{Code: code, Message: message})
}
