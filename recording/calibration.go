package recording

import "math"

// Calibration is the line that takes stored whole numbers to physical values.
// It passes through the two minima and through the two maxima.
// PhysicalMin may exceed PhysicalMax, which is a negative gain.
type Calibration struct {
	PhysicalMin float64 `json:"physical_min"`
	PhysicalMax float64 `json:"physical_max"`
	DigitalMin  int64   `json:"digital_min"`
	DigitalMax  int64   `json:"digital_max"`
}

// Digital reports whether whole numbers are stored.
func (c Calibration) Digital() bool { return c.DigitalMin != c.DigitalMax }

// Scale returns the terms of physical = stored × gain + offset.
func (c Calibration) Scale() (gain, offset float64) {
	if !c.Digital() {
		return 1, 0
	}
	gain = (c.PhysicalMax - c.PhysicalMin) / float64(c.DigitalMax-c.DigitalMin)
	// Converting the product keeps it from being fused with the subtraction.
	// Only some processors would do that, and their results would differ in the last bit.
	offset = c.PhysicalMin - float64(gain*float64(c.DigitalMin))
	return gain, offset
}

// ToPhysical converts stored values in place.
func (c Calibration) ToPhysical(samples []float64) {
	if !c.Digital() {
		return
	}
	gain, offset := c.Scale()
	for n, v := range samples {
		samples[n] = float64(v*gain) + offset // not fused, as in Scale
	}
}

// ToStored converts physical values in place to the nearest stored ones. It
// does not limit them to the digital range.
func (c Calibration) ToStored(samples []float64) {
	if !c.Digital() {
		return
	}
	gain, offset := c.Scale()
	for n, v := range samples {
		samples[n] = math.RoundToEven((v - offset) / gain)
	}
}
