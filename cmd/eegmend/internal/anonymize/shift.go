package anonymize

import (
	"slices"
	"time"
)

// A patient's dates move by one to ten years.
const (
	shortestShift = 366
	longestShift  = 3652
)

// The dates that EDF holds. The day before the first stands for an unknown date.
var (
	firstEDFDate = time.Date(1985, time.January, 2, 0, 0, 0, 0, time.UTC)
	lastEDFDate  = time.Date(2084, time.December, 31, 0, 0, 0, 0, time.UTC)
)

// placeholderDates are what programs write for an unknown date. Anybody could tell the shift from one that was moved.
var placeholderDates = []string{"1899-12-30", "1900-01-01", "1970-01-01", "1985-01-01"}

// trueStart returns zero for a start that is only a placeholder.
func trueStart(start time.Time) time.Time {
	if slices.Contains(placeholderDates, start.Format(time.DateOnly)) {
		return time.Time{}
	}
	return start
}

// dayNumber counts days from 1970.
func dayNumber(t time.Time) int {
	const day = 24 * time.Hour
	return int(t.Truncate(day).Unix() / int64(day.Seconds()))
}

func fitsEDF(t time.Time) bool {
	return dayNumber(t) >= dayNumber(firstEDFDate) && dayNumber(t) <= dayNumber(lastEDFDate)
}

// chooseShift returns a random number of days that keeps a patient's starts within the years of EDF, if any does.
//
// It goes back in time, since a date far in the future could only have come from a recent one.
// Where that leaves too little to choose from, it goes forward.
func chooseShift(starts []time.Time) int {
	const choices = longestShift - shortestShift
	least, most := -longestShift, -shortestShift
	if len(starts) > 0 {
		lowest := dayNumber(firstEDFDate) - dayNumber(slices.MinFunc(starts, time.Time.Compare))
		highest := dayNumber(lastEDFDate) - dayNumber(slices.MaxFunc(starts, time.Time.Compare))
		forward := max(lowest, shortestShift)
		backward := min(highest, -shortestShift)
		switch {
		case backward-choices >= lowest:
			least, most = backward-choices, backward
		case forward <= highest:
			least, most = forward, min(forward+choices, highest)
		case backward >= lowest:
			least, most = lowest, backward
		}
	}
	return least + randomBelow(most-least+1)
}
