package edf

import (
	"fmt"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// lineBreaks replaces each line break with a space. EDF+ allows them, but MNE
// and edfio drop an annotation that has one.
var lineBreaks = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ")

// rewordAnnotations changes, in place, the texts that other programs would drop or misread, and warns of them.
func (w *writer) rewordAnnotations(annotations []recording.Annotation) {
	labels := w.info.Labels()
	var joined, renamed int
	for k := range annotations {
		a := &annotations[k]
		if strings.ContainsAny(a.Text, "\r\n") {
			a.Text = lineBreaks.Replace(a.Text)
			joined++
		}
		// Release 0.1.0 wrote this text for a single channel too.
		if a.Text == allMissingText && !appliesToAll(*a, labels) {
			a.Text = someMissingText
			renamed++
		}
	}

	if joined > 0 {
		w.warnOfRewording(fmt.Sprintf("line breaks in %d annotations are written as spaces, "+
			"since MNE drops an annotation that has one", joined))
	}
	if renamed > 0 {
		w.warnOfRewording(fmt.Sprintf("%d annotations %s on only some channels are written as %s, "+
			"since MNE would zero all channels there", renamed, allMissingText, someMissingText))
	}
}

func (w *writer) warnOfRewording(message string) {
	w.warn(recording.Warning{Code: "text_changed", Field: "annotation", Message: message})
}

// appliesToAll reports whether an annotation is tied to every one of the labels, or to none.
func appliesToAll(a recording.Annotation, labels []string) bool {
	leftOut := func(label string) bool { return !slices.Contains(a.Channels, label) }
	return len(a.Channels) == 0 || !slices.ContainsFunc(labels, leftOut)
}
