package recording

import (
	"errors"
	"fmt"
	"math"
	"strings"
)

// Layout says which axis of a two-dimensional array counts the channels.
type Layout string

// The layouts, by the array's shape as NumPy or h5py show it.
const (
	ChannelsFirst Layout = "channels-first"
	ChannelsLast  Layout = "channels-last"
)

// ParseLayout reads the name of a layout. It also takes the axes in order, as in "time,channels".
func ParseLayout(name string) (Layout, error) {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r < 'a' || r > 'z' })
	axis := func(word string) string {
		return map[string]string{"channel": "c", "time": "t", "sample": "t", "first": "1", "major": "1", "last": "2"}[strings.TrimSuffix(word, "s")]
	}
	if len(words) > 1 {
		switch axis(words[0]) + axis(words[len(words)-1]) {
		case "c1", "ct", "t2":
			return ChannelsFirst, nil
		case "c2", "tc", "t1":
			return ChannelsLast, nil
		}
	}
	return "", fmt.Errorf("%q is not a layout; use %s (channels x samples) or %s (samples x channels)", name, ChannelsFirst, ChannelsLast)
}

// Hints supplies what a file of bare numbers does not say. Zero fields say nothing.
type Hints struct {
	// Rate is in hertz.
	Rate float64
	Unit string
	// Labels has one for each channel, and replaces those of the file.
	Labels []string
	Layout Layout
	// Dataset chooses among the arrays in an HDF5 or NPZ file.
	Dataset string
}

// Orient returns the layout of an array. Channels is their number if the file
// tells it, or else 0. The shape decides only where it leaves no doubt.
func (h Hints) Orient(rows, columns, channels int) (Layout, error) {
	if channels == 0 {
		channels = len(h.Labels)
	}
	clearlyFewer := func(few, many int) bool {
		return few == 1 || many > 512 && many >= 8*few && (few <= 1024 || many >= 50*few)
	}
	switch {
	case h.Layout != "":
		return ParseLayout(string(h.Layout))
	case rows == channels && columns != channels:
		return ChannelsFirst, nil
	case columns == channels && rows != channels:
		return ChannelsLast, nil
	case clearlyFewer(rows, columns):
		return ChannelsFirst, nil
	case clearlyFewer(columns, rows):
		return ChannelsLast, nil
	}
	return "", fmt.Errorf("the shape %d x %d does not show which axis counts the channels; give the layout (Hints.Layout: %s or %s)", rows, columns, ChannelsFirst, ChannelsLast)
}

// Apply fills in what channels lack. It is an error if a rate is still missing,
// or if a hint contradicts the file. Channels without a label are called ch1, ch2 and so on.
func (h Hints) Apply(channels []Channel) error {
	if len(h.Labels) > 0 && len(h.Labels) != len(channels) {
		return fmt.Errorf("there are %d channels, but %d labels were given (Hints.Labels); give one for each", len(channels), len(h.Labels))
	}
	if !(h.Rate >= 0 && h.Rate <= MaxRate) {
		return fmt.Errorf("the given rate is %g Hz; it must be above 0 and at most %g", h.Rate, MaxRate)
	}
	givenVolts, _ := Channel{Unit: h.Unit}.Volts()
	for k := range channels {
		c := &channels[k]
		if len(h.Labels) > 0 {
			c.Label = h.Labels[k]
		}
		if c.Label == "" {
			c.Label = fmt.Sprint("ch", k+1)
		}
		switch {
		case c.Rate == 0 && h.Rate == 0:
			return errors.New("the file does not say at what rate it was sampled; give the rate in hertz (Hints.Rate)")
		case c.Rate == 0:
			c.Rate = h.Rate
		case h.Rate != 0 && math.Abs(h.Rate/c.Rate-1) > 1e-4:
			return fmt.Errorf("the file says that %s is sampled at %g Hz, but %g Hz was given; leave out the rate (Hints.Rate)", c.Label, c.Rate, h.Rate)
		}
		if volts, known := c.Volts(); known && h.Unit != "" && volts != givenVolts {
			return fmt.Errorf("the file says that %s is in %s, but %s was given; leave out the unit (Hints.Unit)", c.Label, c.Unit, h.Unit)
		}
		if c.Unit == "" && c.Type != Trigger && !c.Uncalibrated {
			c.Unit = h.Unit
		}
	}
	return nil
}
