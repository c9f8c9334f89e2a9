package eegset

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// Store reads and makes the values of one MAT file. V is its handle on a value, which may be used many times.
type Store[V any] interface {
	// Number returns the first number in a value, or NaN.
	Number(value V) float64
	// NewNumbers, NewText and NewCell make an array with one row, or an empty one.
	NewNumbers(numbers ...float64) V
	NewText(text string) V
	NewCell(values []V) V
}

// Column is one field of a struct array, with its value in each element.
type Column[V any] struct {
	Name   string
	Values []V
}

// Table is a struct array. Its columns are equally long.
type Table[V any] []Column[V]

// Len returns the number of elements.
func (t Table[V]) Len() int {
	if len(t) == 0 {
		return 0
	}
	return len(t[0].Values)
}

// Values returns those of a field, or nil if there is no such field.
func (t Table[V]) Values(name string) []V {
	if k := t.index(name); k >= 0 {
		return t[k].Values
	}
	return nil
}

func (t Table[V]) index(name string) int {
	return slices.IndexFunc(t, func(c Column[V]) bool { return c.Name == name })
}

// With returns a copy of the table in which a field, new or old, has the given values.
func (t Table[V]) With(name string, values ...V) Table[V] {
	t = slices.Clone(t)
	if k := t.index(name); k >= 0 {
		t[k].Values = values
		return t
	}
	return append(t, Column[V]{Name: name, Values: values})
}

// Editor adds events to a set.
type Editor[V any] struct {
	Store Store[V]
	Shape Shape
	Rate  float64
	// EpochStart is xmin: the time of an epoch's first sample from its time-locking event, in seconds.
	EpochStart float64
}

// entry is an event on its way to its place in the new table.
type entry struct {
	// row is its index among the old events, or among the annotations if it is new.
	row   int
	isNew bool
	// latency, duration and epoch are as in the fields of those names. An old event may have NaN.
	latency, duration, epoch float64
}

// sortKey puts the events that have no latency last.
func (e entry) sortKey() float64 {
	if math.IsNaN(e.latency) {
		return math.Inf(1)
	}
	return e.latency
}

// Add returns the fields "event" and "epoch" with an event for each annotation, and all events in order of latency.
// The new epochs are nil unless the old ones have an element for each of several trials.
func (e Editor[V]) Add(events, epochs Table[V], annotations []recording.Annotation) (newEvents, newEpochs Table[V]) {
	entries := slices.Concat(e.oldEntries(events), e.newEntries(annotations))
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.sortKey(), b.sortKey()) })

	empty := e.Store.NewNumbers()
	for _, column := range e.withOurFields(events) {
		values := make([]V, len(entries))
		for k, entry := range entries {
			if entry.isNew {
				values[k] = e.newValue(column.Name, entry, annotations[entry.row], empty)
			} else {
				values[k] = column.Values[entry.row]
			}
		}
		newEvents = append(newEvents, Column[V]{Name: column.Name, Values: values})
	}

	if e.hasEpochs() && epochs.Len() == e.Shape.Trials {
		newEpochs = e.relist(epochs, newEvents, entries)
	}
	return newEvents, newEpochs
}

func (e Editor[V]) hasEpochs() bool { return e.Shape.Trials > 1 }

func (e Editor[V]) oldEntries(events Table[V]) []entry {
	entries := make([]entry, events.Len())
	latencies := e.numbers(events, "latency")
	durations := e.numbers(events, "duration")
	epochs := e.numbers(events, "epoch")
	for row := range entries {
		entries[row] = entry{row: row, latency: latencies[row], duration: durations[row], epoch: epochs[row]}
		if math.IsNaN(epochs[row]) {
			entries[row].epoch = e.epochAt(latencies[row])
		}
	}
	return entries
}

// numbers returns a field's number in each element, with NaN where there is none.
func (e Editor[V]) numbers(t Table[V], field string) []float64 {
	numbers := slices.Repeat([]float64{math.NaN()}, t.Len())
	for row, value := range t.Values(field) {
		numbers[row] = e.Store.Number(value)
	}
	return numbers
}

func (e Editor[V]) newEntries(annotations []recording.Annotation) []entry {
	entries := make([]entry, len(annotations))
	for row, a := range annotations {
		latency := e.inSamples(a.Onset.Seconds()) + 1
		duration := e.inSamples(a.Duration.Seconds())
		entries[row] = entry{row: row, isNew: true, latency: latency, duration: duration, epoch: e.epochAt(latency)}
	}
	return entries
}

// epochAt returns the number of the epoch that is nearest to a latency. Both count from 1.
func (e Editor[V]) epochAt(latency float64) float64 {
	epoch := math.Floor((latency-1)/float64(e.Shape.Points)) + 1
	return max(1, min(epoch, float64(e.Shape.Trials)))
}

// inSamples converts a time. One that was a whole number of samples before it was rounded is so again.
func (e Editor[V]) inSamples(seconds float64) float64 {
	const roundingError = 2e-9 // in seconds
	samples := seconds * e.Rate
	whole := math.Round(samples)
	if math.Abs(samples-whole) <= roundingError*e.Rate {
		return whole
	}
	return samples
}

// withOurFields gives the old events each field that ours need, with a value that changes nothing about them.
func (e Editor[V]) withOurFields(events Table[V]) Table[V] {
	count := events.Len()
	addIfMissing := func(field string, value func(row int) V) {
		if events.index(field) >= 0 {
			return
		}
		values := make([]V, count)
		for row := range values {
			values[row] = value(row)
		}
		events = events.With(field, values...)
	}
	always := func(value V) func(int) V { return func(int) V { return value } }

	noText := always(e.Store.NewText(""))
	addIfMissing("type", noText)
	addIfMissing("latency", always(e.Store.NewNumbers()))
	addIfMissing("duration", always(e.Store.NewNumbers(0))) // MNE reads an empty one as NaN
	if e.hasEpochs() {
		latencies := events.Values("latency")
		addIfMissing("epoch", func(row int) V { return e.Store.NewNumbers(e.epochAt(e.Store.Number(latencies[row]))) })
	}
	addIfMissing(ChannelsField, noText)
	return events
}

// newValue returns the value of a field in the event for an annotation.
func (e Editor[V]) newValue(field string, event entry, a recording.Annotation, empty V) V {
	switch field {
	case "type":
		return e.Store.NewText(a.Text)
	case "latency":
		return e.Store.NewNumbers(event.latency)
	case "duration":
		return e.Store.NewNumbers(event.duration)
	case "epoch":
		return e.Store.NewNumbers(event.epoch)
	case ChannelsField:
		return e.Store.NewText(strings.Join(a.Channels, "\n"))
	}
	return empty
}
