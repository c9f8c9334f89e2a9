package montage

import (
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// headerFacts is what a file says about its channels as a whole, apart from their labels.
type headerFacts struct {
	fastestRate float64
	// hasVoltage means that some channel's unit is a voltage.
	hasVoltage bool
	// oneTransducer means that all channels have the same text, which then tells none from another.
	oneTransducer bool
	// hasActiveElectrodes tells of the transducer that BioSemi writes.
	hasActiveElectrodes bool
	// hasImplant means that a type or a transducer states an intracranial electrode.
	hasImplant bool
}

func newHeaderFacts(channels []recording.Channel) headerFacts {
	h := headerFacts{oneTransducer: len(channels) > 1}
	for _, channel := range channels {
		h.fastestRate = max(h.fastestRate, channel.Rate)
		if isVoltage(channel) {
			h.hasVoltage = true
		}
		if channel.Transducer != channels[0].Transducer {
			h.oneTransducer = false
		}
		if strings.HasPrefix(channel.Transducer, "Active Electrode") {
			h.hasActiveElectrodes = true
		}
		if isIntracranial(channel.Type) || isIntracranial(typeOfTransducer(channel.Transducer)) {
			h.hasImplant = true
		}
	}
	return h
}

// revise returns a channel's type, given the one that its label suggests.
// A label that names a signal, such as ECG, stands. Any other gives way to the transducer, the unit and the rate.
func (h headerFacts) revise(suggested recording.Type, channel recording.Channel, written spelling) recording.Type {
	namesSignal := !suggested.Brain() && suggested != recording.Other
	if namesSignal {
		return suggested
	}

	t := suggested
	stated := typeOfTransducer(channel.Transducer)
	if h.believesTransducer(stated, suggested, written) {
		t = stated
	}
	switch {
	case written.wordType == "" && strings.EqualFold(channel.Unit, "Boolean"): // BioSemi's unit for triggers
		return recording.Trigger
	case t.Brain() && (h.isTooSlow(channel) || h.hasWrongUnit(channel, written)):
		return recording.Other
	}
	return t
}

// believesTransducer reports whether the type of a channel's transducer overrules that of its label.
func (h headerFacts) believesTransducer(stated, suggested recording.Type, written spelling) bool {
	switch {
	case stated == "" || isIntracranial(written.prefixType):
		return false
	case stated == recording.EEG: // amplifiers write this for their spare inputs too
		return false
	case isIntracranial(stated):
		// It may be written for all channels, so it settles only what the label leaves open.
		mayBeBrain := suggested.Brain() || written.wordType == ""
		return mayBeBrain && isContact(written.name)
	case isScalp(written.name) || written.prefixType != "":
		return !h.oneTransducer
	}
	return true
}

// isTooSlow reports whether a channel has the rate of a trend or a slow sensor, beside far faster ones.
func (h headerFacts) isTooSlow(channel recording.Channel) bool {
	const (
		fastestTrend = 25 // hertz
		farFaster    = 4
	)
	isSlow := channel.Rate > 0 && channel.Rate <= fastestTrend
	return isSlow && h.fastestRate >= farFaster*channel.Rate
}

// nonBrainUnits are known not to be voltages.
var nonBrainUnits = strings.Fields(`% bpm /min 1/min hz degc °c degf °f deg ° deg/s °/s dps
	mbar pa kpa hpa mmhg cmh2o l l/s l/min ml ohm ohms kohm kohms ω kω g mg m/s2 m/s^2 m/s²
	lux s ms us µs db bel bels uv2 uv^2 µv² uv^2/hz uv2/hz`)

// hasWrongUnit reports whether a channel's unit speaks against a signal from the brain.
// A unit that is merely unknown does so only for a bare number, among channels that are in volts.
func (h headerFacts) hasWrongUnit(channel recording.Channel, written spelling) bool {
	if written.prefixType != "" && isScalp(written.name) {
		return false
	}
	if slices.Contains(nonBrainUnits, strings.ToLower(strings.TrimSpace(channel.Unit))) {
		return true
	}
	c, numbered := parseContact(written.name)
	isBareNumber := numbered && isGenericStem(c.stem) && written.prefixType == ""
	hasOtherUnit := channel.Unit != "" && !isVoltage(channel)
	return isBareNumber && hasOtherUnit && h.hasVoltage
}

// isVoltage reports whether a channel's unit is a voltage, even if its calibration is unusable.
func isVoltage(channel recording.Channel) bool {
	_, ok := recording.Channel{Unit: channel.Unit}.Volts()
	return ok
}

// transducerWords holds the words of a transducer's description that tell a type.
var transducerWords = byWord(map[recording.Type]string{
	recording.EEG:     `EEG`,
	recording.ECoG:    `ECOG SUBDURAL`,
	recording.SEEG:    `SEEG DEPTH`,
	recording.ECG:     `ECG EKG`,
	recording.EOG:     `EOG`,
	recording.EMG:     `EMG`,
	recording.Trigger: `TRIGGER TRIGGERS MARKER TTL`,
	recording.Other: `THERMISTOR THERMISTORS THERMOCOUPLE THERMOMETER BELT PRESSURE CANNULA OXIMETER PULSEOXIMETER
		PLETHYSMOGRAPH ACCELEROMETER GYROSCOPE MICROPHONE PHOTODIODE PIEZO`,
})

// typeOfTransducer returns the type that a transducer's description tells, or nothing if it tells none or several.
func typeOfTransducer(description string) recording.Type {
	var found recording.Type
	for _, word := range wordPattern.FindAllString(strings.ToUpper(description), -1) {
		t := transducerWords[word]
		if t == "" {
			continue
		}
		if found != "" && t != found {
			return ""
		}
		found = t
	}
	return found
}
