package bids

import (
	"slices"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/tree"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/internal/atomicfile"
	"github.com/eegmend/eegmend/recording"
)

// Output is a recording of a derivative, and what it is made from.
type Output struct {
	Raw      Recording
	Settings pipeline.Settings
	// Path is that of the recording, and Stem starts those of its tables.
	Path, Stem string
}

// The endings of an output's tables, and of the files that explain their columns.
const (
	channelsEnding       = "_channels.tsv"
	channelColumnsEnding = "_channels.json"
	eventsEnding         = "_events.tsv"
	eventColumnsEnding   = "_events.json"
)

func (o Output) sidecarPath() string { return tree.WithoutExtension(o.Path) + ".json" }

// Companions returns the metadata that belongs beside the output.
func (o Output) Companions() []pipeline.Companion {
	paths := []string{o.Stem + channelsEnding, o.Stem + eventsEnding, o.Stem + eventColumnsEnding}
	if o.Raw.needsChannelColumns() {
		paths = append(paths, o.Stem+channelColumnsEnding)
	}
	if !slices.Contains(formats.Files(o.Path), o.sidecarPath()) { // an array's own sidecar has that name
		paths = append(paths, o.sidecarPath())
	}

	// The texts depend on each other, so all are made when the first is asked for. Each is
	// then let go, since a batch holds the companions of all its recordings to its end.
	var texts map[string]string
	var companions []pipeline.Companion
	for _, path := range paths {
		content := func(outcome pipeline.Outcome) (text string, err error) {
			if texts[path] == "" {
				texts, err = o.derive(outcome)
			}
			text = texts[path]
			delete(texts, path)
			return text, err
		}
		companions = append(companions, pipeline.Companion{Path: path, Content: content})
	}
	return companions
}

// derive returns the text of each companion, by its path.
func (o Output) derive(outcome pipeline.Outcome) (map[string]string, error) {
	var files reader
	rawChannels := files.table(o.Raw.channels, nameColumn)
	channelColumns := files.object(o.Raw.channelColumns...)
	rawEvents := files.events(o.Raw.events)
	eventColumns := files.object(o.Raw.eventColumns...)
	sidecar := files.object(o.Raw.sidecars...)
	if files.err != nil {
		return nil, files.err
	}
	written, err := o.asWritten(outcome.Info)
	if err != nil {
		return nil, err
	}

	c := o.change(outcome)
	c.written = written
	channels := deriveChannels(rawChannels, c)
	explainCustomColumns(channelColumns, channels.table)
	events := deriveEvents(rawEvents, eventColumns, outcome.Events, c)
	updateSidecar(sidecar, o.Raw, channels, c)
	return map[string]string{
		o.Stem + channelsEnding:       channels.table.String(),
		o.Stem + channelColumnsEnding: pointingAtRaw(encode(channelColumns)),
		o.Stem + eventsEnding:         events.String(),
		o.Stem + eventColumnsEnding:   pointingAtRaw(encode(eventColumns)),
		o.sidecarPath():               pointingAtRaw(encode(sidecar)),
	}, nil
}

// Warnings returns what a person should know about the times in the output's events table.
func (o Output) Warnings(outcome pipeline.Outcome) ([]recording.Warning, error) {
	var files reader
	rawEvents := files.events(o.Raw.events)
	eventColumns := files.object(o.Raw.eventColumns...)
	return clockWarnings(rawEvents, eventColumns, o.change(outcome)), files.err
}

// change describes all but the written file.
func (o Output) change(outcome pipeline.Outcome) change {
	format, _ := formats.ByName(o.Raw.name)
	return change{
		settings:     o.Settings,
		recorded:     outcome.Recorded,
		seen:         outcome.Info,
		marksSamples: format == formats.BrainVision,
	}
}

// change is what has become of a recording.
type change struct {
	settings pipeline.Settings
	// recorded describes the input, seen what the settings make of it, and written the output.
	// The last two have the same channels.
	recorded, seen, written recording.Info
	// marksSamples means that the input's format places its events by sample, and not by time.
	marksSamples bool
}

// closesGaps reports whether segments were laid end to end.
func (c change) closesGaps() bool { return len(c.seen.Segments) < len(c.recorded.Segments) }

// asWritten returns info with what the output's format has changed. An array holds volts. EDF
// may take another label or unit, and fill its last record, which only the staged file shows.
func (o Output) asWritten(info recording.Info) (recording.Info, error) {
	info = info.Clone()
	switch format, _ := formats.ByName(o.Path); format {
	case formats.NPY:
		for c, channel := range info.Channels {
			if _, isVoltage := channel.Volts(); isVoltage && !channel.Uncalibrated {
				info.Channels[c].Unit = "V"
			}
		}
	case formats.EDF, formats.BDF:
		file, err := formats.Open(atomicfile.TemporaryName(o.Path), recording.Hints{})
		if err != nil {
			return info, atomicfile.Describe(o.Path, err)
		}
		staged := file.Info()
		info.Segments = staged.Segments
		for c := range min(len(info.Channels), len(staged.Channels)) {
			info.Channels[c].Label = staged.Channels[c].Label
			info.Channels[c].Unit = staged.Channels[c].Unit
			info.Channels[c].Samples = staged.Channels[c].Samples
		}
		return info, file.Close()
	}
	return info, nil
}

// mainChannel returns the channel whose rate is the recording's: the first from the brain, or else the first.
func mainChannel(info recording.Info) int {
	return max(0, slices.IndexFunc(info.Channels, func(c recording.Channel) bool { return c.Type.Brain() }))
}
