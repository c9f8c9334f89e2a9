package montage

import (
	"regexp"
	"strings"

	"github.com/eegmend/eegmend/recording"
)

// typeWords holds the words that show that a channel is not from the brain.
var typeWords = func() map[string]recording.Type {
	words := map[string]recording.Type{}
	for t, list := range map[recording.Type]string{
		recording.ECG:     "ECG EKG ECGL ECGR EKGL EKGR",
		recording.EOG:     "EOG LOC ROC LEOG REOG HEO VEO HEOG VEOG EOGL EOGR EOGH EOGV HEOGL HEOGR VEOGU VEOGL HEOL HEOR VEOU VEOL EYE",
		recording.EMG:     "EMG EMGL EMGR CHIN CHINL CHINR CHINZ LCHIN RCHIN CCHIN LEG LLEG RLEG LEGL LEGR LAT RAT MASSETER SUBMENTAL PLM PLML PLMR TIBIALIS DELTOID",
		recording.Trigger: "STATUS TRIGGER TRIG DTRIG MARK MARKER MARKERS MKR EVENT EVENTS PHOTIC STI STIM",
		recording.Other: "RESP AIRFLOW FLOW NASAL THERM THOR THORAX CHEST ABD ABDO ABDOMEN SNORE CPAP ETCO SPO SAO OSAT MASIMO NONIN PLETH PLET PPG PULSE HR " +
			"DC X EXG AUX MISC BIO GSR EDA ERG ERGO TEMP POS POSITION LIGHT IBI BURSTS SUPPR ACC ACCEL GYRO MEG SOUND PG LUC RLC BATTERY COUNTER TIME TIMESTAMP",
	} {
		for word := range strings.FieldsSeq(list) {
			words[word] = t
		}
	}
	return words
}()

// shaftLike words also name depth electrodes, as left occipital or right anterior temporal.
var shaftLike = []string{"LOC", "ROC", "LAT", "RAT", "ACC", "POS", "TEMP", "SPO", "PG", "STI", "HR"}

// genericStems number channels without saying what they are.
var genericStems = []string{"", "CH", "CHAN", "CHANNEL", "EEG", "ELEC", "ELECTRODE", "SIGNAL"}

var brainPrefixes = map[string]recording.Type{"EEG": recording.EEG, "ECOG": recording.ECoG, "SEEG": recording.SEEG, "POL": ""}

// spelling is a label taken apart, in the file's own letters.
type spelling struct {
	// prefix is the brain type that the label starts with, and word the type of a telling word in it.
	prefix, word    recording.Type
	name, reference string
}

var (
	letters        = regexp.MustCompile(`[A-Z]+`)
	typePrefix     = regexp.MustCompile(`(?i)^(EEG|ECOG|SEEG|POL)([ _:.-]+|$|\(|\d)`)
	duplicateCount = regexp.MustCompile(`^(.*[A-Za-z].*)-\d$`)
	separators     = strings.NewReplacer("_", "", " ", "")
	primes         = strings.NewReplacer("’", "'", "′", "'", "`", "'", "–", "-", "−", "-")
)

func spell(label string) (s spelling) {
	label = trim(primes.Replace(label))
	if vendor := "BRAINVISION RDA_"; len(label) > len(vendor) && strings.EqualFold(label[:len(vendor)], vendor) {
		label = label[len(vendor):]
	}
	for _, word := range letters.FindAllString(strings.ToUpper(label), -1) {
		if t, ok := typeWords[word]; ok && (s.word == "" || s.word == recording.Other && t != recording.Trigger) {
			s.word = t
		}
	}
	if match := typePrefix.FindStringSubmatch(label); match != nil {
		s.prefix, label = brainPrefixes[strings.ToUpper(match[1])], strings.TrimLeft(label[len(match[1]):], " _:.-")
	}
	s.name = label
	if at := strings.IndexAny(label, "-:/"); at > 0 {
		s.name, s.reference = trim(label[:at]), trim(label[at+1:])
		// MNE tells duplicate labels apart as T8-P8-0 and T8-P8-1.
		s.reference = duplicateCount.ReplaceAllString(s.reference, "$1")
	} else if first, second, ok := splitPair(separators.Replace(label)); ok {
		s.name, s.reference = first, second
	}
	if match := typePrefix.FindString(s.reference); match != "" && strings.HasSuffix(match, " ") {
		s.reference = s.reference[len(match):]
	}
	return s
}

func trim(text string) string { return strings.Trim(text, " .\t") }

// splitPair splits two scalp electrodes that are written as one word, such as C3M2.
func splitPair(text string) (first, second string, ok bool) {
	for at := 2; at <= min(len(text)-2, 5); at++ {
		if isScalp(text[:at]) && isScalp(text[at:]) {
			return text[:at], text[at:], true
		}
	}
	return "", "", false
}

func isScalp(name string) bool {
	_, _, ok := scalpElectrode(name)
	return ok
}
