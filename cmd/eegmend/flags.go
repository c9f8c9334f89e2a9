package main

import (
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/eegmend/eegmend/cmd/eegmend/internal/config"
	"github.com/eegmend/eegmend/cmd/eegmend/internal/pipeline"
	"github.com/eegmend/eegmend/formats"
	"github.com/eegmend/eegmend/recording"
)

// Flags are read as text and parsed here, so that each mistake gets a message of its own.
func text(category, name, usage string, aliases ...string) cli.Flag {
	return &cli.StringFlag{Category: category, Name: name, Usage: usage, Aliases: aliases}
}

// repeated gathers the values of a flag that is given more than once.
type repeated []string

func (r *repeated) String() string { return strings.Join(*r, ",") }

func (r *repeated) Set(value string) error {
	*r = append(*r, value)
	return nil
}

func list(category, name, usage string) cli.Flag {
	return &cli.GenericFlag{Category: category, Name: name, Usage: usage, Value: new(repeated)}
}

func toggle(name, usage string) cli.Flag {
	return &cli.BoolFlag{Name: name, Usage: usage, DisableDefaultText: true}
}

// The categories of flags, which help shows in this order.
const (
	general  = ""
	method   = "Correction"
	bareData = "For arrays that do not say"
)

func quietFlag(ui *console) cli.Flag {
	return &cli.BoolFlag{Name: "quiet", Aliases: []string{"q"}, Usage: "print no summary, warnings or progress", DisableDefaultText: true, Destination: &ui.quiet}
}

func outputFlags(ui *console, usage string) []cli.Flag {
	return []cli.Flag{text(general, "output", usage, "o"), toggle("force", "replace existing outputs; an input is never replaced"), quietFlag(ui),
		text(general, "jobs", "use at most `N` cores (default: all)", "j")}
}

func readingFlags() []cli.Flag {
	return []cli.Flag{
		list(general, "type", "state channel types, as `PATTERN=TYPE`: eeg, eog, ecg, emg, ecog, seeg, trigger or other"),
		list(general, "bad", "keep these `CHANNELS` out of averages and evidence"),
		text(general, "montage", "derive channels by a `MONTAGE`: double-banana, transverse, tcp, average, linked-ears, ipsilateral, bipolar, a reference such as Cz, or a file"),
		text(bareData, "rate", "the sampling rate in `HZ`"),
		text(bareData, "unit", "the `UNIT` of the values: V, mV, uV or nV"),
		list(bareData, "labels", "the `LABELS` of all channels, with commas between"),
		text(bareData, "layout", "the `LAYOUT`: channels-first or channels-last"),
		text(bareData, "dataset", "the `PATH` of the signal in an HDF5 or NPZ file"),
	}
}

func channelsFlag(verb string) cli.Flag {
	return list(general, "channels", verb+" these `CHANNELS`: labels, electrodes, globs, types such as eeg, or numbers such as #3")
}

func writingFlags() []cli.Flag {
	return []cli.Flag{
		text(general, "resample", "bring every channel to `HZ`, with an anti-aliasing filter"),
		text(general, "range", "in EDF or BDF, give every voltage the range ±`MICROVOLTS`, and saturate beyond it"),
	}
}

func timeFlags(defaultEnd string) []cli.Flag {
	return []cli.Flag{
		text(general, "start", "begin at `TIME`, in seconds or h:mm:ss from the first sample"),
		text(general, "end", "stop at `TIME` (default: "+defaultEnd+")"),
		text(general, "duration", "stop `TIME` after the start"),
	}
}

func methodFlags() []cli.Flag {
	return []cli.Flag{
		list(method, "preset", "remove what `PRESET` names: ocular (default; blinks and eye movements), pop, ocular,pop or paper"),
		text(method, "config", "take settings for each channel from `FILE.toml`; flags win"),
		text(method, "sensitivity", "divide detection thresholds by `FACTOR`, from 0.1 to 10 (default: 1); more finds more, and errs more"),
		text(method, "polarity", "the `SIGN` of blinks: auto (default), positive or negative"),
		list(method, "at", "fit a decay at each annotation or trigger code that matches `PATTERN`, as after stimulation, and look for no pops"),
		text(method, "order", "the `ORDER`: 1 for jumps that decay, 2 for smooth bumps"),
		text(method, "r", "the `DECAY` from one sample to the next; --r works too"),
		text(method, "half-life", "that decay in `SECONDS` instead"),
		text(method, "cutoff", "part the baseline from the transients at `HZ`"),
		text(method, "filter-order", "the `ORDER` of the high-pass, the paper's d: 1 or 2"),
		text(method, "sigma", "the `SIZE` of the background, in the channel's unit or as in 20uV (default: estimated)"),
		text(method, "lambda", "the `WEIGHT` of the penalty, in a unit as sigma is (default: from sigma)"),
		text(method, "penalty", "the `PENALTY`: abs (default), log or atan"),
	}
}

// flagReader keeps the first mistake among the flags that it is asked for.
type flagReader struct {
	*cli.Context
	err error
}

func (f *flagReader) fail(err error) {
	if f.err == nil {
		f.err = err
	}
}

// list returns the comma-separated values of a flag that may be repeated, or nil if it is absent.
func (f *flagReader) list(name string) []string {
	values := config.List(f.String(name))
	if f.IsSet(name) && values == nil {
		f.fail(usagef("--%s is empty", name))
	}
	return values
}

// positive returns 0 for a flag that is absent.
func (f *flagReader) positive(name string, most float64) float64 {
	v, err := strconv.ParseFloat(f.String(name), 64)
	if f.IsSet(name) && (err != nil || !(v > 0 && v <= most)) {
		f.fail(usagef("--%s is %q; use a number above 0 and at most %g", name, f.String(name), most))
		return 0
	}
	return v
}

func (f *flagReader) jobs() int {
	jobs := f.positive("jobs", 4096)
	if jobs != math.Trunc(jobs) {
		f.fail(usagef("--jobs is %g; use a whole number", jobs))
	}
	return int(jobs)
}

func (f *flagReader) time(name string) time.Duration {
	seconds := 0.0
	for k, part := range strings.Split(f.String(name), ":") {
		v, err := strconv.ParseFloat(strings.TrimSuffix(part, "s"), 64)
		if seconds = 60*seconds + v; f.IsSet(name) && (err != nil || k > 2 || v < 0 || !(seconds < recording.MaxDuration.Seconds())) {
			f.fail(usagef("--%s is %q; use seconds, such as 90.5, or h:mm:ss", name, f.String(name)))
			return 0
		}
	}
	return recording.Seconds(seconds)
}

// span returns an end of 0 if none is given.
func (f *flagReader) span() (start, end time.Duration) {
	if start, end = f.time("start"), f.time("end"); f.IsSet("duration") {
		end = start + f.time("duration")
	}
	if f.IsSet("end") && f.IsSet("duration") {
		f.fail(usagef("give --end or --duration, not both"))
	} else if (f.IsSet("end") || f.IsSet("duration")) && end <= start {
		f.fail(usagef("the end, at %g s, must come after the start, at %g s", end.Seconds(), start.Seconds()))
	}
	return start, end
}

// input reads the readingFlags, and --resample where a command has it.
func (f *flagReader) input() (in pipeline.Input) {
	in.Hints = recording.Hints{Rate: f.positive("rate", recording.MaxRate), Unit: f.String("unit"), Labels: f.list("labels"), Dataset: f.String("dataset")}
	in.Bad, in.Resample = f.list("bad"), f.positive("resample", recording.MaxRate)
	if _, known := (recording.Channel{Unit: in.Hints.Unit}).Volts(); f.IsSet("unit") && !known {
		f.fail(usagef("--unit is %q; use V, mV, uV or nV", in.Hints.Unit))
	}
	if f.IsSet("layout") {
		var err error
		in.Hints.Layout, err = recording.ParseLayout(f.String("layout"))
		f.fail(asUsage(err))
	}
	for _, rule := range f.list("type") {
		at := strings.LastIndexByte(rule, '=')
		t, err := recording.ParseType(rule[at+1:])
		if at < 1 {
			err = usagef("--type is %q; use a pattern and a type, such as X1=ecg", rule)
		}
		f.fail(asUsage(err))
		in.Types = append(in.Types, config.TypeRule{Name: "--type " + rule, Pattern: rule[:max(at, 0)], Type: t})
	}
	if f.String("montage") != "" {
		f.fail(in.SetMontage(f.String("montage")))
	}
	return in
}

// settings reads the readingFlags and the writingFlags, and --channels as what a conversion keeps.
func (f *flagReader) settings(correcting bool) pipeline.Settings {
	s := pipeline.Settings{Input: f.input(), RangeVolts: 1e-6 * f.positive("range", 1e9), Suspected: f.Bool("suspected")}
	if correcting {
		s.Correct = new(f.correction())
	} else {
		s.Channels = f.list("channels")
	}
	return s
}

// correction reads the methodFlags, and the config file beneath them.
func (f *flagReader) correction() (file config.Config) {
	var flags config.Config
	for _, key := range slices.Concat(config.RuleKeys, config.GlobalKeys) {
		name := strings.ReplaceAll(key, "_", "-")
		if values := []string{f.String(name)}; f.IsSet(name) {
			if key == "channels" || key == "preset" {
				values = f.list(name)
			}
			f.fail(asUsage(flags.Set(key, values...)))
		}
	}
	if f.IsSet("config") && f.err == nil {
		file, f.err = config.Load(f.String("config"))
	}
	if file = file.Override(flags); f.IsSet("polarity") {
		file.Polarity = flags.Polarity
	}
	return file
}

// oneFile returns the only argument.
func (f *flagReader) oneFile() string {
	if f.NArg() != 1 {
		f.fail(usagef("%s takes one file, but was given %d", f.Command.Name, f.NArg()))
	}
	return f.Args().First()
}

// recordingPath returns a flag's path, or else a fallback, after checking that it names a format.
func (f *flagReader) recordingPath(name, fallback string) string {
	if !f.IsSet(name) {
		return fallback
	}
	_, err := formats.ByName(f.String(name))
	f.fail(asUsage(err))
	return f.String(name)
}

// tagged returns a path with a tag before its extension.
func tagged(path, tag string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + tag + filepath.Ext(path)
}
