package recording

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Hints supplies what a file of bare numbers does not say. Zero fields say nothing.
type Hints struct {
	// Rate is in hertz.
	Rate float64
	// Unit is that of the channels for which the file states none, such as "uV".
	Unit string
	// Labels has one for each channel, and replaces those of the file.
	Labels []string
	// Layout says which axis counts the channels, whatever the array's shape suggests.
	Layout Layout
	// Dataset chooses among the arrays in an HDF5 or NPZ file.
	Dataset string
}

// ApplyTo is [Hints.Apply] for a whole description, whose lists it changes. An annotation
// that is tied to a channel stays with that channel when Labels gives it another label.
func (h Hints) ApplyTo(info *Info) error {
	oldLabels := info.Labels()
	if err := h.Apply(info.Channels); err != nil {
		return err
	}
	if len(h.Labels) == 0 {
		return nil
	}

	// Labels need not be unique, so an old one may stand for several new ones.
	renamed := map[string][]string{}
	for c, old := range oldLabels {
		old = labelOrNumber(old, c)
		renamed[old] = append(renamed[old], info.Channels[c].Label)
	}
	for k, a := range info.Annotations {
		info.Annotations[k].Channels = rename(a.Channels, renamed)
	}
	return nil
}

// rename returns the new labels for some old ones, each once. One that no channel had stays as it is.
func rename(oldLabels []string, renamed map[string][]string) (labels []string) {
	for _, old := range oldLabels {
		replacements, known := renamed[old]
		if !known {
			replacements = []string{old}
		}
		for _, label := range replacements {
			if !slices.Contains(labels, label) {
				labels = append(labels, label)
			}
		}
	}
	return labels
}

func labelOrNumber(label string, channel int) string {
	if label == "" {
		return fmt.Sprint("ch", channel+1)
	}
	return label
}

// Apply fills in what channels lack. It is an error if a rate is still missing,
// or if a hint contradicts the file. Channels without a label are called ch1, ch2 and so on.
func (h Hints) Apply(channels []Channel) error {
	if len(h.Labels) > 0 && len(h.Labels) != len(channels) {
		return fmt.Errorf("there are %d channels, but %d labels were given (Hints.Labels); give one for each",
			len(channels), len(h.Labels))
	}
	validRate := h.Rate >= 0 && h.Rate <= MaxRate
	if !validRate {
		return fmt.Errorf("the given rate is %g Hz; it must be above 0 and at most %g", h.Rate, MaxRate)
	}

	for k := range channels {
		c := &channels[k]
		if len(h.Labels) > 0 {
			c.Label = h.Labels[k]
		}
		c.Label = labelOrNumber(c.Label, k)
		if err := h.applyRate(c); err != nil {
			return err
		}
		if err := h.applyUnit(c); err != nil {
			return err
		}
	}
	return nil
}

func (h Hints) applyRate(c *Channel) error {
	// A given rate may differ from the file's by this share, since people round.
	const tolerance = 1e-4
	switch {
	case c.Rate == 0 && h.Rate == 0:
		return errors.New("the file does not say at what rate it was sampled; give the rate in hertz (Hints.Rate)")
	case c.Rate == 0:
		c.Rate = h.Rate
	case h.Rate != 0 && math.Abs(h.Rate/c.Rate-1) > tolerance:
		return fmt.Errorf("the file says that %s is sampled at %g Hz, but %g Hz was given; "+
			"leave out the rate (Hints.Rate)", c.Label, c.Rate, h.Rate)
	}
	return nil
}

func (h Hints) applyUnit(c *Channel) error {
	if h.Unit == "" {
		return nil
	}
	givenVolts, _ := Channel{Unit: h.Unit}.Volts()
	statedVolts, isVoltage := c.Volts()
	if isVoltage && statedVolts != givenVolts {
		return fmt.Errorf("the file says that %s is in %s, but %s was given; leave out the unit (Hints.Unit)",
			c.Label, c.Unit, h.Unit)
	}

	// Trigger codes and digital values have no unit.
	if c.Unit == "" && c.Type != Trigger && !c.Uncalibrated {
		c.Unit = h.Unit
	}
	return nil
}
