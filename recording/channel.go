package recording

import (
	"fmt"
	"math"
	"strings"
)

// Channel describes one signal.
type Channel struct {
	// Label need not be unique: address channels by their index.
	Label string
	// Type is empty unless the file or the user states it. Package montage infers it from labels.
	Type Type
	// Unit is spelled as in the file, and empty if unknown.
	Unit string
	// Rate is in hertz.
	Rate    float64
	Samples int
	// Calibration is zero if physical values are stored directly.
	Calibration Calibration
	// Uncalibrated means that the file's calibration was unusable, so that
	// values are digital whatever Unit says.
	Uncalibrated bool
	// Bad marks a channel that is known to be faulty.
	Bad                   bool
	Transducer, Prefilter string
}

// Volts returns the size of the channel's unit in volts, and false if that
// unit is unknown or not a voltage.
func (c Channel) Volts() (float64, bool) {
	if c.Uncalibrated {
		return 0, false
	}
	volts, ok := voltUnits[unitSpellings.Replace(strings.ToLower(strings.TrimSpace(c.Unit)))]
	return volts, ok
}

var (
	unitSpellings = strings.NewReplacer("µ", "u", "μ", "u", "micro", "u", "milli", "m", "nano", "n", "volts", "v", "volt", "v")
	voltUnits     = map[string]float64{"v": 1, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}
)

// Type is the kind of signal that a channel carries.
type Type string

// The channel types.
const (
	EEG     Type = "eeg"
	EOG     Type = "eog"
	ECG     Type = "ecg"
	EMG     Type = "emg"
	ECoG    Type = "ecog"
	SEEG    Type = "seeg"
	Trigger Type = "trigger"
	Other   Type = "other"
)

// ParseType returns the type of the given name, in any letter case.
func ParseType(name string) (Type, error) {
	switch t := Type(strings.ToLower(strings.TrimSpace(name))); t {
	case EEG, EOG, ECG, EMG, ECoG, SEEG, Trigger, Other:
		return t, nil
	}
	return "", fmt.Errorf("%q is not a channel type; use eeg, eog, ecg, emg, ecog, seeg, trigger or other", name)
}

// Brain reports whether the type is EEG, ECoG or sEEG.
func (t Type) Brain() bool { return t == EEG || t == ECoG || t == SEEG }

// Calibration is the line that takes stored whole numbers to physical values.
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
	return gain, c.PhysicalMin - float64(gain*float64(c.DigitalMin))
}

// ToPhysical converts stored values in place.
func (c Calibration) ToPhysical(samples []float64) {
	if !c.Digital() {
		return
	}
	gain, offset := c.Scale()
	for n, v := range samples {
		samples[n] = float64(v*gain) + offset // the conversion forbids fusing, which only some processors do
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
