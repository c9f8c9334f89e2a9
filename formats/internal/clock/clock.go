// Package clock reads a date and time as programs and people spell it.
package clock

import (
	"strings"
	"time"
)

// The spellings of each part. A date starts with its year or names its month, since 01/02/2024 could be in either.
var (
	dateLayouts = []string{"2006-1-2", "2006/1/2", "2006.1.2", "2-Jan-2006", "2 Jan 2006", "2 January 2006"}
	timeLayouts = []string{"T15:04:05", " 15:04:05", "T15:04", " 15:04", ""}
	zoneLayouts = []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700"}
)

// Parse reads a date, which a time and then a zone may follow. The seconds may
// have a fraction. Without a zone, the time is taken to be in the given location.
func Parse(text string, location *time.Location) (t time.Time, ok bool) {
	text = strings.Replace(strings.ToUpper(strings.TrimSpace(text)), "UTC", "Z", 1)
	for _, date := range dateLayouts {
		for _, timeOfDay := range timeLayouts {
			for _, zone := range zoneLayouts {
				if t, err := time.ParseInLocation(date+timeOfDay+zone, text, location); err == nil {
					return t, true
				}
			}
		}
	}
	return time.Time{}, false
}

// Reading returns what a clock in t's own zone shows, held as UTC. That is how a recording keeps its start.
func Reading(t time.Time) time.Time {
	_, offset := t.Zone()
	return t.UTC().Add(time.Duration(offset) * time.Second)
}
