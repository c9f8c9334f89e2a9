package anonymize

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// Options says what becomes of a recording's texts.
type Options struct {
	// Hints are for the arrays that cannot be read without.
	Hints recording.Hints
	// DropText replaces the text of each annotation with X, but for our own and those that match one of Keep.
	DropText bool
	Keep     []*regexp.Regexp
	// KeepWords are no names, although a path or a header has them.
	KeepWords []string
}

var (
	// ownMark matches the annotations that eegmend writes, to the letter: "corrected_by Meier" is somebody else's.
	ownMark = regexp.MustCompile(`^((corrected|suspected)_(blink|eye_movement|pop|transient)|` +
		`BAD_ACQ_SKIP(_padding|_missing)?|BAD_missing|((BAD|EDGE) )?boundary|New Segment/?)$`)
	// ownSettings matches the start of the annotation that holds the settings of a step.
	ownSettings = regexp.MustCompile(`^eegmend \d+\.\d+\.\d+(-[a-z]+\d*)? (correct|convert): `)
	// markerType matches what comes before the words of a BrainVision marker.
	markerType = regexp.MustCompile(`^(Comment|Stimulus|Response)/`)
	// markerCode matches BrainVision's trigger codes, which look like the codes of patients.
	markerCode = regexp.MustCompile(`^(Stimulus|Response)[/, ]+[SR] *\d{1,3}$`)

	// A montage may be named after a file, and the pattern of "at" repeats an annotation.
	montageSetting = regexp.MustCompile(`\bmontage=[^;]*`)
	atSetting      = regexp.MustCompile(`\bat=[^;]*`)
	builtInMontage = wordSet("double-banana transverse tcp average linked-ears ipsilateral bipolar")
)

// cleaner takes names, codes and dates out of the texts of one recording, and remembers what it found.
type cleaner struct {
	options  Options
	searcher searcher
	// found holds the texts that were taken out, by the kind of field that they were in.
	found map[string][]string
	// known holds the cleared form of each annotation so far, since most recur.
	known map[string]string
}

func newCleaner(options Options, own, everybody terms) *cleaner {
	spared := map[string]bool{}
	for _, word := range options.KeepWords {
		spared[searchForm(plainSpelling(word))] = true
	}
	return &cleaner{
		options:  options,
		searcher: searcher{own: own, everybody: everybody, spared: spared},
		found:    map[string][]string{},
		known:    map[string]string{},
	}
}

// clean returns a description with its channels, annotations and history cleaned.
// The identification fields and the start are left to the caller.
func (c *cleaner) clean(info recording.Info) recording.Info {
	info = info.Clone()
	labels := c.cleanChannels(info.Channels)
	for k := range info.Annotations {
		a := &info.Annotations[k]
		a.Text = c.annotationText(a.Text)
		a.Channels = slices.Clone(a.Channels)
		for n, label := range a.Channels {
			cleaned, isChannel := labels[label]
			if !isChannel {
				cleaned = c.clear("annotations", label, ownNotes)
			}
			a.Channels[n] = cleaned
		}
	}
	for k := range info.History {
		step := &info.History[k]
		step.Command = c.clear("history", step.Command, ownFields)
		step.Settings = c.settings("history", step.Settings)
		if !isNumber(plainSpelling(step.Version)) { // 1.2.10 is no date
			step.Version = c.clear("history", step.Version, ownFields)
		}
	}
	return info
}

// cleanChannels cleans channels in place, and returns the new label for each old one. Labels that differ stay so.
func (c *cleaner) cleanChannels(channels []recording.Channel) map[string]string {
	labels := map[string]string{}
	taken := map[string]bool{hidden: true}
	for _, channel := range channels {
		taken[channel.Label] = true
	}
	for k := range channels {
		channel := &channels[k]
		if _, done := labels[channel.Label]; !done {
			label := c.clear("labels", channel.Label, ownFields)
			for n := k + 1; label != channel.Label && taken[label]; n += len(channels) {
				label = fmt.Sprint("ch", n)
			}
			labels[channel.Label] = label
			taken[label] = true
		}
		channel.Label = labels[channel.Label]
		channel.Unit = c.clear("units", channel.Unit, ownFields)
		channel.Transducer = c.clear("transducer fields", channel.Transducer, ownNotes)
		channel.Prefilter = c.clear("filter fields", channel.Prefilter, ownNotes)
		if _, err := recording.ParseType(string(channel.Type)); err != nil {
			channel.Type = "" // an HDF5 file may hold any text here
		}
	}
	return labels
}

func (c *cleaner) annotationText(text string) string {
	cleaned, isKnown := c.known[text]
	if isKnown {
		return cleaned
	}
	heading := ownSettings.FindString(text)
	switch {
	case heading != "":
		cleaned = heading + c.settings("annotations", strings.TrimPrefix(text, heading))
	case ownMark.MatchString(text):
		cleaned = text
	case c.options.DropText && !c.isSpared(text):
		cleaned = hidden
	case markerCode.MatchString(text):
		cleaned = text
	default:
		cleaned = c.clear("annotations", text, ownNotes)
	}
	c.known[text] = cleaned
	return cleaned
}

func (c *cleaner) isSpared(text string) bool {
	text = strings.TrimSpace(text)
	description := markerType.ReplaceAllString(text, "")
	return slices.ContainsFunc(c.options.Keep, func(pattern *regexp.Regexp) bool {
		return pattern.MatchString(text) || pattern.MatchString(description)
	})
}

// settings cleans the settings of one of our own steps.
func (c *cleaner) settings(field, text string) string {
	text = montageSetting.ReplaceAllStringFunc(text, func(setting string) string {
		name := strings.ToLower(strings.TrimPrefix(setting, "montage="))
		if builtInMontage[name] || isElectrode(name) {
			return setting
		}
		return "montage=" + hidden
	})
	if c.options.DropText {
		text = atSetting.ReplaceAllString(text, "at="+hidden)
	}
	return c.clear(field, text, ownFields)
}

func (c *cleaner) clear(field, text string, least reach) string {
	cleared, found := c.searcher.clear(text, least)
	if found != nil {
		c.found[field] = append(c.found[field], found...)
	}
	return cleared
}

// fields lists the kinds of field in which something was found.
func (c *cleaner) fields() string {
	return strings.Join(slices.Sorted(maps.Keys(c.found)), ", ")
}

// words lists the first few of the different texts that were found. They are for the key alone.
func (c *cleaner) words() string {
	const mostListed = 20
	var words []string
	for _, found := range c.found {
		words = append(words, found...)
	}
	slices.Sort(words)
	words = slices.Compact(words)
	if len(words) > mostListed {
		words = append(words[:mostListed], "and more")
	}
	return strings.Join(words, ", ")
}

// hasForeignText reports whether any annotation has text that somebody else wrote.
func hasForeignText(annotations []recording.Annotation) bool {
	return slices.ContainsFunc(annotations, func(a recording.Annotation) bool {
		return a.Text != hidden && !ownMark.MatchString(a.Text) && !ownSettings.MatchString(a.Text)
	})
}
