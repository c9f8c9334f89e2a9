package recording

import (
	"fmt"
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
	Rate float64
	// Samples is their number in all segments together.
	Samples int
	// Calibration is zero if physical values are stored directly.
	Calibration Calibration
	// Uncalibrated means that the file's calibration was unusable, so that
	// values are digital whatever Unit says.
	Uncalibrated bool
	// Bad marks a channel that is known to be faulty.
	Bad bool
	// Transducer and Prefilter are EDF's free texts on the sensor and on the filters, such as "HP:0.1Hz".
	Transducer, Prefilter string
	// Position is where the electrode lies, or zero if that is unknown. It is in metres, in MNE's head
	// frame: from midway between the ears, x runs to the right ear, y to the nose, and z up.
	Position [3]float64
}

// Volts returns the size of the channel's unit in volts, and false if that
// unit is unknown or not a voltage.
func (c Channel) Volts() (float64, bool) {
	if c.Uncalibrated {
		return 0, false
	}
	symbol := unitSymbols.Replace(strings.ToLower(strings.TrimSpace(c.Unit)))
	volts, ok := voltUnits[symbol]
	return volts, ok
}

// unitSymbols shortens the spellings of a voltage, in lower case, to a key of voltUnits.
var unitSymbols = strings.NewReplacer(
	"µ", "u", "μ", "u", // the micro sign and the Greek letter
	"micro", "u", "milli", "m", "nano", "n",
	"volts", "v", "volt", "v",
)

var voltUnits = map[string]float64{"v": 1, "mv": 1e-3, "uv": 1e-6, "nv": 1e-9}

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
