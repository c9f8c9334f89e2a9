package eegset

import (
	"math"
	"slices"
)

// Each element of the field "epoch" lists its events: their numbers in "event", and
// each of their fields under that name with "event" before it, as in "eventtype".
const listPrefix = "event"

// alwaysListed are the fields of events that epochs list, whether or not they did before.
var alwaysListed = []string{"type", "latency", "duration", ChannelsField}

// relist returns the epochs with new lists of the events, for which entries has an element each.
func (e Editor[V]) relist(epochs, events Table[V], entries []entry) Table[V] {
	members := e.rowsByEpoch(entries)
	numbers := make([]V, len(members))
	for epoch, rows := range members {
		var fromOne []float64
		for _, row := range rows {
			fromOne = append(fromOne, float64(row+1))
		}
		numbers[epoch] = e.Store.NewNumbers(fromOne...)
	}
	epochs = epochs.With(listPrefix, numbers...)

	for _, field := range events {
		name := listPrefix + field.Name
		if epochs.index(name) >= 0 || slices.Contains(alwaysListed, field.Name) {
			epochs = epochs.With(name, e.lists(field, members, entries)...)
		}
	}
	return epochs
}

// rowsByEpoch returns the indices of each epoch's events.
func (e Editor[V]) rowsByEpoch(entries []entry) [][]int {
	members := make([][]int, e.Shape.Trials)
	for row, event := range entries {
		if event.epoch >= 1 && event.epoch <= float64(len(members)) {
			epoch := int(event.epoch) - 1
			members[epoch] = append(members[epoch], row)
		}
	}
	return members
}

// lists returns each epoch's list of one field. As in EEGLAB, all are cell arrays if any epoch has several events.
func (e Editor[V]) lists(field Column[V], members [][]int, entries []entry) []V {
	needsCells := slices.ContainsFunc(members, func(rows []int) bool { return len(rows) > 1 })
	lists := make([]V, len(members))
	for epoch, rows := range members {
		var values []V
		for _, row := range rows {
			values = append(values, e.listed(field, row, entries[row]))
		}
		switch {
		case needsCells:
			lists[epoch] = e.Store.NewCell(values)
		case len(values) == 0:
			lists[epoch] = e.Store.NewNumbers()
		default:
			lists[epoch] = values[0]
		}
	}
	return lists
}

// listed returns an event's field as its epoch lists it. Times are in milliseconds from the time-locking event.
func (e Editor[V]) listed(field Column[V], row int, event entry) V {
	switch {
	case field.Name == "latency" && !math.IsNaN(event.latency):
		inEpoch := event.latency - 1 - (event.epoch-1)*float64(e.Shape.Points)
		return e.Store.NewNumbers(milliseconds(inEpoch/e.Rate + e.EpochStart))
	case field.Name == "duration" && !math.IsNaN(event.duration):
		return e.Store.NewNumbers(milliseconds(event.duration / e.Rate))
	}
	return field.Values[row]
}

// milliseconds rounds away the error of arithmetic, since scripts find the time-locking event by a latency of just 0.
func milliseconds(seconds float64) float64 {
	const stepsPerMillisecond = 1e9
	return math.Round(seconds*1000*stepsPerMillisecond) / stepsPerMillisecond
}
