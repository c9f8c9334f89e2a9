package main

import (
	"strings"

	"github.com/urfave/cli/v2"
)

// This file declares the flags that several commands share. In a flag's
// usage, the word in backquotes is what help shows as the name of its value.

// The headings under which help lists flags. It shows them in alphabetical order.
const (
	general    = ""
	correction = "Correction"
	bareArrays = "For arrays that do not say"
)

// textFlag declares a flag with a value. Numbers are text too, until a [flagReader]
// parses them, so that each mistake gets a message of its own.
func textFlag(heading, name, usage string, aliases ...string) cli.Flag {
	return &cli.StringFlag{Category: heading, Name: name, Usage: usage, Aliases: aliases}
}

// listFlag declares a flag whose values are parted by commas, or given by repeating it.
func listFlag(heading, name, usage string) cli.Flag {
	return &cli.GenericFlag{Category: heading, Name: name, Usage: usage, Value: new(repeated)}
}

// repeated gathers the values of a flag that is given more than once.
type repeated []string

func (r *repeated) String() string { return strings.Join(*r, ",") }

func (r *repeated) Set(value string) error {
	*r = append(*r, value)
	return nil
}

// switchFlag declares a flag without a value.
func switchFlag(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

func quietFlag(ui *console) cli.Flag {
	return &cli.BoolFlag{
		Name:               "quiet",
		Aliases:            []string{"q"},
		Usage:              "print no summary, warnings or progress",
		DisableDefaultText: true,
		Destination:        &ui.quiet,
	}
}

// outputFlags are those of every command that writes files.
func outputFlags(ui *console, outputUsage string) []cli.Flag {
	return []cli.Flag{
		textFlag(general, "output", outputUsage, "o"),
		switchFlag("force", "replace existing outputs; an input is never replaced"),
		quietFlag(ui),
	}
}

func jobsFlag() cli.Flag {
	return textFlag(general, "jobs", "use at most `N` cores (default: all)", "j")
}

// idleJobsFlag lets a command that works on one core accept --jobs, as scripts may give it, without offering it.
func idleJobsFlag() cli.Flag {
	return &cli.StringFlag{Name: "jobs", Aliases: []string{"j"}, Hidden: true}
}

// readingFlags say how a file is to be understood.
func readingFlags() []cli.Flag {
	describing := []cli.Flag{
		listFlag(general, "force-unit",
			"take voltages to be in `UNIT`, whatever the file says; PATTERN=UNIT does that for some channels"),
		listFlag(general, "type",
			"state channel types, as `PATTERN=TYPE`: eeg, eog, ecg, emg, ecog, seeg, trigger or other"),
		listFlag(general, "bad", "keep these `CHANNELS` out of averages and evidence"),
		textFlag(general, "montage", "derive channels by a `MONTAGE`: double-banana, transverse, tcp, average, "+
			"linked-ears, ipsilateral, bipolar, a reference such as Cz, a list such as Fp1-F7,F7-T7, or a file"),
	}
	return append(describing, hintFlags()...)
}

// hintFlags supply what a file of bare numbers does not say.
func hintFlags() []cli.Flag {
	return []cli.Flag{
		textFlag(bareArrays, "rate", "the sampling rate in `HZ`"),
		textFlag(bareArrays, "unit", "the `UNIT` of the values: V, mV, uV or nV"),
		listFlag(bareArrays, "labels", "the `LABELS` of all channels, with commas between"),
		textFlag(bareArrays, "layout", "the `LAYOUT`: channels-first or channels-last"),
		textFlag(bareArrays, "dataset", "the `PATH` of the signal in an HDF5 or NPZ file"),
	}
}

// channelsFlag declares --channels. The verb says what the command does with them.
func channelsFlag(verb string) cli.Flag {
	return listFlag(general, "channels",
		verb+" these `CHANNELS`: labels, electrodes, globs, types such as eeg, or numbers such as #3")
}

func suspectedFlag() cli.Flag {
	return switchFlag("suspected", "also list the events that were left alone in the table")
}

// writingFlags say how samples are to be stored.
func writingFlags() []cli.Flag {
	return []cli.Flag{
		switchFlag("close-gaps", "lay the segments end to end, move the annotations with them, and mark each joint"),
		textFlag(general, "resample", "bring every channel to `HZ`, with an anti-aliasing filter"),
		textFlag(general, "range", "in EDF or BDF, give every voltage the range ±`MICROVOLTS`, and saturate beyond it"),
	}
}

// timeFlags choose a stretch of a recording.
func timeFlags(defaultEnd string) []cli.Flag {
	return []cli.Flag{
		textFlag(general, "start", "begin at `TIME`, in seconds or h:mm:ss from the first sample"),
		textFlag(general, "end", "stop at `TIME` (default: "+defaultEnd+")"),
		textFlag(general, "duration", "stop `TIME` after the start"),
	}
}

// correctionFlags say what is removed, and how.
func correctionFlags() []cli.Flag {
	return []cli.Flag{
		listFlag(correction, "preset",
			"remove what `PRESET` names: ocular (default; blinks and eye movements), pop, ocular,pop or paper"),
		textFlag(correction, "config", "take settings for each channel from `FILE.toml`; flags win"),
		textFlag(correction, "sensitivity",
			"divide detection thresholds by `FACTOR`, from 0.1 to 10 (default: 1); more finds more, and errs more"),
		textFlag(correction, "polarity", "the `SIGN` of blinks: auto (default), positive or negative"),
		listFlag(correction, "at", "fit a decay at each annotation or trigger code that matches `PATTERN`, "+
			"as after stimulation, and look for no pops"),
		textFlag(correction, "order", "the `ORDER`: 1 for jumps that decay, 2 for smooth bumps"),
		textFlag(correction, "r", "the `DECAY` from one sample to the next; --r works too"),
		textFlag(correction, "half-life", "that decay in `SECONDS` instead"),
		textFlag(correction, "cutoff", "part the baseline from the transients at `HZ`"),
		textFlag(correction, "filter-order", "the `ORDER` of the high-pass, the paper's d: 1 or 2"),
		textFlag(correction, "sigma",
			"the `SIZE` of the background, in the channel's unit or as in 20uV (default: estimated)"),
		textFlag(correction, "lambda", "the `WEIGHT` of the penalty, in a unit as sigma is (default: from sigma)"),
		textFlag(correction, "penalty", "the `PENALTY`: abs (default), log or atan"),
	}
}
