package anonymize

import (
	"strings"

	"github.com/eegmend/eegmend/internal/tenten"
)

// fillers are never anybody's name, even where a header gives them as one.
var fillers = wordSet(`
	x xx xxx xxxx na nn no non none not null unknown unnamed noname anon anonym anonymous anonymized anonymised
	name first last firstname lastname surname default test testing demo dummy
	female male age yr yrs year years born dob mr mrs ms dr prof
	and the of de del della der den di da du la le van von
	eeg ieeg ecog seeg ecg ekg eog emg meg psg erp edf bdf ref avg hz khz uv mv hp lp ch eegmend startdate truedate
	sub subj subject pat patient participant id mrn case`)

// codePrefixes make a code of the number that follows them, however short it is.
var codePrefixes = wordSet(`sub subj subject pat patient participant id mrn case`)

// quantityUnits make a quantity of the number before them.
var quantityUnits = wordSet(`hz khz ms uv mv μv`)

// commonWords are what people call their files and folders, and also write in annotations and channel fields.
// One counts as a name only where a header gives it as one, and then only in that patient's notes.
var commonWords = wordSet(`
	a after all an are at before but by during end for from in into is new off old on or out over per post pre
	start stop to until up down was with without one two three four five second third next other more
	archive archives backup batch clean cleaned clinic clinical cohort control controls converted copy data dataset
	derivatives desc export exported exports file files final folder follow followup group healthy hospital import
	incoming input lab legacy misc original originals output part patients people pilot processed project raw rec
	record recorded recording recordings records repaired results run sample scan segment ses session sessions set
	share site source sourcedata studies study subjects task temp tmp trial trials unit version visit visits ward acq
	day days daytime evening hour hours min minute minutes morning afternoon night nights nightly overnight sec
	seconds count duration phase software week month time date today long short early late full
	adult child children baby infant neonatal neonate nurse doctor tech technician mother father
	ambulatory routine video monitoring telemetry icu emu ltm baseline rest resting state active passive
	sleep sleeping asleep nap wake awake waking drowsy drowsiness arousal rem nrem stage stages deprived deprivation
	spindle spindles vertex complex apnea apnoea hypopnea desaturation hypnogram scoring light lights lamp
	eye eyes open opened opening close closed closing blink blinks gaze saccade look looking left right both
	seizure seizures ictal interictal postictal preictal spike spikes sharp wave waves slow slowing fast burst
	suppression discharge discharges onset offset focal generalized generalised absence tonic clonic myoclonic aura
	epilepsy epileptic status normal abnormal periodic rhythmic pattern activity background coma sedation
	alpha beta gamma delta theta sigma frontal temporal parietal occipital central anterior posterior lateral
	photic flash hyperventilation hyperventilating activation stim stimulation stimulus stimuli response target
	standard deviant oddball cue fixation feedback button press push tone sound visual auditory motor imagery
	memory reading speech talking word words face faces block practice experiment condition pause break
	event events mark marks marker markers note notes comment annotation annotations trigger triggers sync
	artifact artifacts artefact artefacts noise noisy movement moving muscle chewing cough pop pops bad good
	edge boundary missing padding skip gap gaps calibration cal impedance check signal signals channel channels
	montage bipolar average common reference referential double banana transverse linked ears ipsilateral tcp
	electrode electrodes scalp depth grid strip cap cup disc disk needle gold silver ring sensor belt thermistor
	filter filtered unfiltered notch high low pass band highpass lowpass resample resampled rate amplifier
	chin leg legs arm hand hands foot feet head body position chest thorax abdomen abdo flow airflow nasal oral
	resp respiration snore snoring pulse pleth heart pressure effort temperature oxygen ground aux loc roc
	biosemi brainvision brain vision natus nicolet nihon kohden micromed neuroscan compumedics
	correct corrected suspected removed ocular paper preset sensitivity polarity auto positive negative order half
	life cutoff lambda penalty abs log atan given table transient convert synthetic
	nacht schlaf wach ruhe anfall augen auf zu daten nuit sommeil veille repos crise yeux noche sueno vigilia crisis
	notte sonno slaap aanval`)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

func isElectrode(plain string) bool {
	_, _, known := tenten.Locate(plain)
	return known
}

// isOrdinary reports whether a word is so usual in a recording that it tells of nobody.
func isOrdinary(plain string) bool { return fillers[plain] || commonWords[plain] || isElectrode(plain) }
