package montage

import (
	"regexp"
	"slices"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// typeWords holds the words of a label that show that a channel is not from the brain.
var typeWords = byWord(map[recording.Type]string{
	recording.ECG: `ECG EKG`,
	recording.EOG: `EOG LOC ROC HEO VEO HEOL HEOR VEOU VEOL EYE`,
	recording.EMG: `EMG CHIN CHINL CHINR CHINZ LCHIN RCHIN CCHIN LEG LLEG RLEG LEGL LEGR LAT RAT
		MASSETER SUBMENTAL PLM PLML PLMR TIBIALIS DELTOID DELD DELG MYD MYG`,
	recording.Trigger: `STATUS TRIGGER TRIGGERS TRIG DTRIG TRG TTL DIN MARK MARKER MARKERS MKR
		EVENT EVENTS PHOTIC STI STIM`,
	recording.Other: breathingWords + circulationWords + inputWords + sensorWords + deviceWords + computedWords,
})

// The words for channels of the type other. Each list ends in a space, so that they can be joined.
const (
	breathingWords = `RESP AIRFLOW FLOW NASAL THERM THOR THORAX CHEST ABD ABDO ABDOMEN RIP SNORE CPAP ETCO `
	// SPO is the word in SpO2.
	circulationWords = `SPO SAO OSAT OX MASIMO NONIN PLETH PLET PPG PULSE PULS BEAT HR PR BP IBI `
	inputWords       = `DC X EXG AUX MISC BIO BIP DIF ANALOG DIGITAL ADC OTHER UNUSED PG LUC RLC `
	sensorWords      = `GSR EDA ERG ERGO TEMP POS POSITION LIGHT SOUND MEG ACC ACCEL ACCELEROMETER GYRO MOT OPTICS `
	deviceWords      = `BATTERY COUNTER INDEX TIME TIMESTAMP INTERPOLATED CQ EQ HSI QUALITY IMP IMPEDANCE `
	computedWords    = `BURSTS SUPPR POW DELTA THETA ALPHA BETA GAMMA `
)

// shaftLikeWords are typeWords that also name depth electrodes, as left occipital or right anterior temporal.
var shaftLikeWords = []string{
	"LOC", "ROC", "LAT", "RAT", "ACC", "POS", "TEMP", "SPO", "PG", "STI", "HR", "PR", "BP", "RIP", "MOT", "IMP", "X",
}

// signalWords keep their meaning inside a longer word, such as HEOGL or ECGR.
var signalWords = []string{"ECG", "EKG", "EOG", "EMG"}

// byWord turns each type's list of words into each word's type.
func byWord(lists map[recording.Type]string) map[string]recording.Type {
	types := map[string]recording.Type{}
	for t, list := range lists {
		for word := range strings.FieldsSeq(list) {
			types[word] = t
		}
	}
	return types
}

var (
	wordPattern = regexp.MustCompile(`[A-Za-z]+`)
	// camelPattern matches each part of a word such as BatteryPercent.
	camelPattern = regexp.MustCompile(`[A-Z]*[a-z]*`)
)

// typeWordsIn returns the keys of typeWords that a text holds, in order.
func typeWordsIn(text string) []string {
	var found []string
	for _, word := range wordPattern.FindAllString(text, -1) {
		if known, ok := asTypeWord(word); ok {
			found = append(found, known)
			continue
		}
		for _, part := range camelPattern.FindAllString(word, -1) {
			if known, ok := asTypeWord(part); ok {
				found = append(found, known)
			}
		}
	}
	return found
}

// asTypeWord returns the key of typeWords that a word stands for.
func asTypeWord(word string) (string, bool) {
	word = strings.ToUpper(word)
	for _, signal := range signalWords {
		if strings.Contains(word, signal) {
			return signal, true
		}
	}
	return word, typeWords[word] != ""
}

// typeOfWords returns the type of the first of some typeWords. A vague word gives way
// to a later one for the heart, the eyes or a muscle, so that "AUX ECG" is ECG.
func typeOfWords(words []string) recording.Type {
	var found recording.Type
	for _, word := range words {
		t := typeWords[word]
		refines := found == recording.Other && t != recording.Trigger
		if found == "" || refines {
			found = t
		}
	}
	return found
}

// rulesOutShaft reports whether one of typeWords is never part of a depth electrode's name.
func rulesOutShaft(word string) bool { return !slices.Contains(shaftLikeWords, word) }
