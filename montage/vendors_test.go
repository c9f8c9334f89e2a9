package montage

import (
	"fmt"
	"strings"
	"testing"

	"github.com/eegmend/eegmend/recording"
)

const (
	clinical = "Fp1,Fp2,F3,F4,C3,C4,P3,P4,O1,O2,F7,F8,T3,T4,T5,T6,Fz,Cz,Pz"
	tenTen   = "Fp1,AF7,AF3,F1,F3,F5,F7,FT7,FC5,FC3,FC1,C1,C3,C5,T7,TP7,CP5,CP3,CP1,P1,P3,P5,P7,P9,PO7,PO3,O1," +
		"Iz,Oz,POz,Pz,CPz,Fpz,Fp2,AF8,AF4,AFz,Fz,F2,F4,F6,F8,FT8,FC6,FC4,FC2,FCz,Cz,C2,C4,C6,T8,TP8,CP6,CP4,CP2," +
		"P2,P4,P6,P8,P10,PO8,PO4,O2"
	emotiv = "AF3,F7,F3,FC5,T7,P7,O1,O2,P8,T8,FC6,F4,F8,AF4"
	muse   = "TP9,AF7,AF8,TP10"
)

// each returns a list in which every label of another is put into a format.
func each(format, labels string) string {
	var formatted []string
	for label := range strings.SplitSeq(labels, ",") {
		formatted = append(formatted, fmt.Sprintf(format, label))
	}
	return strings.Join(formatted, ",")
}

// span returns a list such as "C33,C34,C35".
func span(stem string, first, last int) string {
	return strings.Join(strings.Split(numbered(stem, last), ",")[first-1:], ",")
}

// runs returns the same numbers under each of several stems.
func runs(stems string, count int) string {
	var lists []string
	for stem := range strings.SplitSeq(stems, ",") {
		lists = append(lists, numbered(stem, count))
	}
	return list(lists...)
}

func list(labels ...string) string { return strings.Join(labels, ",") }

// typedLabels is all labels of a recording, under the types that they should get.
type typedLabels struct{ eeg, seeg, ecog, eog, ecg, emg, trigger, other string }

var labelSets = map[string]typedLabels{
	"Nihon Kohden": {
		eeg:     list(each("EEG %s-Ref", clinical+",A1,A2"), "POL T1,POL T2"),
		trigger: "Events/Markers,EEG Mark1,EEG Mark2",
		other: list("POL E,POL PG1,POL PG2,POL SpO2,POL EtCO2,POL Pulse,POL CO2Wave,POL $A1,POL $A2,POL 0V",
			runs("POL X", 11), runs("POL DC0,POL BP", 4), span("POL ", 23, 31)),
	},
	"Nihon Kohden with shafts": {
		seeg: list("EEG A1-Ref,EEG A2-Ref", span("POL A", 3, 12), each("EEG %s-Ref", numbered("C", 6)),
			span("POL C", 7, 10), runs("POL B,POL H,POL X", 14)),
		ecg:   "POL EKG1,POL EKG2",
		other: list("POL E,POL $A1,POL $A2", runs("POL DC0", 8), span("POL ", 60, 64)),
	},
	"Natus": {
		eeg:     clinical + ",A1,A2,T1,T2,Fpz",
		eog:     "LOC,ROC",
		ecg:     "ECGL,ECGR",
		emg:     "CHIN1,CHIN2,LAT1,LAT2,RAT1,RAT2",
		trigger: "TRIG,Patient Event",
		other:   list("CHEST,ABD,FLOW,SNORE,OSAT,PR,Pleth", span("C", 33, 64), runs("DC,DIF", 10), runs("X", 4)),
	},
	"Natus Quantum with shafts": {
		eeg:     "Fz,Cz,C3,C4",
		seeg:    runs("LA,LH,RA,RH,RAT", 12),
		ecg:     "EKG1,EKG2",
		trigger: "TRIG",
		other:   list("OSAT,PR,Pleth,REF1,REF2", span("C", 67, 256), runs("DC", 16)),
	},
	"Natus Quantum with a shaft C": {seeg: runs("A,B,C", 12), other: span("C", 37, 128)},
	"Nicolet": {
		eeg:     each("EEG %s-REF", clinical+",T9,T10,F9,F10,P9,P10"),
		eog:     "EOG AOG",
		ecg:     "ECG EKG",
		trigger: "Photic",
		other:   "Pulse Rate,IBI,Bursts,Suppr",
	},
	"Micromed": {
		eeg:     each("EEG %s-G2", clinical),
		eog:     "EOG+-EOG-",
		ecg:     "ECG1+,ECG2+",
		emg:     "EMG1+,delG1,delG2",
		trigger: "MKR+-MKR-,MKR1+,MKR2+",
		other:   list("thor+,abdo+,xyz+,PULS+,BEAT+,SpO2+,G1,G2,.....", span("el", 20, 32), span("elA", 23, 32)),
	},
	"Micromed with shafts": {
		eeg:     "Fz,Cz",
		seeg:    runs("A',B',TP',OF,T,X'", 15),
		ecg:     "ECG1,ECG2",
		emg:     "MyD1,MyD2",
		trigger: "MKR1+,MKR2+",
		other:   list("PULS+,BEAT+,SpO2+,jamG1,jamG2", span("el", 100, 128)),
	},
	"Compumedics Grael": {
		eeg: "F3,F4,C3,C4,O1,O2,M1,M2",
		eog: "E1,E2",
		ecg: "ECG1,ECG2",
		emg: "Chin1,Chin2,Chin3,EMG1,EMG2,EMG3,Leg/L,Leg/R",
		other: "Thor,Abdo,Sum,Therm,Nasal Pressure,CPAP Flow,Leak,Snore,SpO2,OxStatus,Ox Status,Pleth,HR,DHR," +
			"TcCO2,Position,Light",
	},
	"Compumedics Quik-Cap": {
		eeg:     strings.ToUpper(tenTen) + ",F11,F12,FT11,FT12,CB1,CB2,M1,M2",
		eog:     "HEO,VEO",
		ecg:     "EKG",
		emg:     "EMG",
		trigger: "Trigger",
	},
	"BioSemi pins": {
		eeg:     runs("A,B,C,D,E,F,G,H", 32),
		trigger: "Status",
		other:   list(runs("EXG", 8), "GSR1,GSR2,Erg1,Erg2,Resp,Plet,Temp"),
	},
	"BioSemi pins, some removed": {eeg: list(span("A", 1, 20), span("A", 23, 32), span("B", 2, 32))},
	"BioSemi half banks":         {eeg: runs("A,B,C", 16), trigger: "Status", other: runs("I", 8)},
	"BioSemi names": {
		eeg:     tenTen + ",M1,M2",
		eog:     "LEOG,REOG,IEOG",
		trigger: "Status",
		other:   list(runs("EXG", 8), "GSR1,GSR2,Erg1,Erg2,Resp,Plet,Temp"),
	},
	"BioSemi against its own inputs": {eeg: each("%s-EXG1EXG2", tenTen), other: "EXG1,EXG2"},
	"EGI": {
		eeg:     runs("E", 256) + ",VREF,Vertex Reference",
		ecg:     "ECG",
		emg:     "EMG Leg",
		trigger: runs("DIN", 8) + ",STI 014",
		other:   runs("stm,TRSP,CEL", 4),
	},
	"EGI as EDF": {eeg: runs("EEG ", 128) + ",EEG VREF"},
	"ANT": {
		eeg:     each("EEG %s-CPz", tenTwenty+",M1,M2"),
		eog:     "EOG",
		trigger: "TRIGGER",
		other:   runs("BIP", 24) + "," + runs("AUX", 4),
	},
	"ANT equidistant": {
		eeg:     "0Z,1Z,2Z,3Z,4Z,1L,1R,1LB,1RB,2L,2R,3L,3R,4L,4R,1LC,1RC,2LB,2RB,1LA,1RA,1LD,1RD,10L,10R",
		eog:     "EOG",
		trigger: "TRIG1,TRIG2",
		other:   runs("BIP", 3),
	},
	"ANT equidistant by column": {eeg: list(runs("Z,L,R,LL,RR", 13), runs("LA,LB,LC,LD,LE,RA,RB,RC,RD,RE", 4))},
	"Emotiv EDF": {
		eeg:     emotiv,
		trigger: "MARKER,MARKER_HARDWARE",
		other: list("COUNTER,INTERPOLATED,RAW_CQ,GYROX,GYROY,SYNC,TIME_STAMP_s,TIME_STAMP_ms",
			each("CQ_%s", emotiv+",CMS,DRL"), each("EQ_%s", emotiv)),
	},
	"EmotivPRO with five sensors": {
		eeg:     each("EEG.%s", "AF3,T7,Pz,T8,AF4"),
		trigger: "MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware",
		other: list("Timestamp,EEG.Counter,EEG.Interpolated,EEG.RawCq,EEG.Battery,EEG.BatteryPercent",
			"CQ.AF3,CQ.T7,CQ.Overall,EQ.SampleRateQuality,MOT.Q0,MOT.Q1,MOT.Q2,MOT.Q3,MOT.AccX,PM.Focus.Raw",
			each("POW.AF3.%s", "Theta,Alpha,BetaL,BetaH,Gamma")),
	},
	"Muse": {eeg: muse, other: "Right AUX,timestamps"},
	"Muse with Mind Monitor": {
		eeg: each("RAW_%s", muse),
		other: list(each("Delta_%s", muse), each("Alpha_%s", muse), each("HSI_%s", muse), runs("AUX_,Optics", 4),
			"TimeStamp,AUX_RIGHT,Accelerometer_X,Gyro_Y,PPG_IR,HeadBandOn,Battery,Elements"),
	},
	"OpenBCI": {
		eeg:     "EXG Channel 0," + runs("EXG Channel ", 15),
		trigger: "Marker Channel",
		other: list("Sample Index,Accel Channel 0,Analog Channel 0,Other,Other.1,Not Used,Digital Channel 0 (D11)",
			runs("Accel Channel ,Analog Channel ", 2), "Timestamp,Timestamp (Formatted)"),
	},
	"OpenBCI BDF": {eeg: runs("EEG ", 8), other: "Accel X,Accel Y,Accel Z"},
	"TUH": {
		eeg:     each("EEG %s-REF", strings.ToUpper(clinical)+",A1,A2,T1,T2,SP1,SP2"),
		eog:     "EEG ROC-REF,EEG LOC-REF",
		ecg:     "EEG EKG1-REF",
		emg:     "EMG-REF",
		trigger: "PHOTIC-REF",
		other:   list(each("EEG %s-REF", span("", 26, 32)+",LUC,RLC,RESP1,PG1"), "IBI,BURSTS,SUPPR"),
	},
	"CHB-MIT": {
		eeg: "FP1-F7,F7-T7,T7-P7,P7-O1,FP1-F3,F3-C3,C3-P3,P3-O1,FP2-F4,F4-C4,C4-P4,P4-O2,FP2-F8,F8-T8,T8-P8,P8-O2," +
			"FZ-CZ,CZ-PZ,P7-T7,T7-FT9,FT9-FT10,FT10-T8,T8-P8",
		eog:   "LOC-ROC",
		ecg:   "ECG",
		other: "-,--0,.,VNS",
	},
	"a sleep study": {
		eeg:   "F3-M2,F4-M1,C3-M2,C4-M1,O1-M2,O2-M1",
		eog:   "E1-M2,E2-M1",
		ecg:   "EKG",
		emg:   "Chin1-Chin2,LAT,RAT",
		other: "ABD,CHEST,AIRFLOW,PTAF,SaO2,Sp02",
	},

	"shafts named like rows":        {eeg: "Fz,Cz", seeg: runs("A,B,T,F", 10)},
	"only shafts named like rows":   {seeg: runs("T,F", 10)},
	"shafts and a clinical set":     {eeg: clinical + ",T1,T2", seeg: runs("AD,HD", 8)},
	"shafts and a dense cap":        {eeg: tenTen, seeg: runs("LA", 8)},
	"bipolar shafts":                {seeg: "A1-A2,A2-A3,A3-A4,A4-A5,B'1-2,B'2-3"},
	"a grid with strips":            {ecog: list(runs("G", 64), runs("Strip", 6)), seeg: runs("AD", 4), ecg: "EKG"},
	"a few contacts of a grid":      {eeg: "Fp1,Fp2", ecog: "G1,G2"},
	"one run beside the scalp":      {eeg: tenTwenty, other: runs("AB", 8)},
	"a word before each electrode":  {eeg: tenTen, other: each("Noise_%s", tenTen)},
	"a run that starts at the ears": {eeg: tenTwenty, other: runs("A", 8)},
	"a bare array":                  {eeg: runs("ch", 64)},
	"dashed numbers":                {eeg: runs("Channel-", 8)},
	"only unnamed inputs":           {eeg: runs("C", 64), trigger: "TRIG"},
}

func TestWholeLabelSets(t *testing.T) {
	for name, set := range labelSets {
		t.Run(name, func(t *testing.T) {
			var channels []recording.Channel
			var want []recording.Type
			for wanted, labels := range map[recording.Type]string{
				recording.EEG: set.eeg, recording.SEEG: set.seeg, recording.ECoG: set.ecog,
				recording.EOG: set.eog, recording.ECG: set.ecg, recording.EMG: set.emg,
				recording.Trigger: set.trigger, recording.Other: set.other,
			} {
				if labels == "" {
					continue
				}
				for _, channel := range channelsOf(labels) {
					channels = append(channels, channel)
					want = append(want, wanted)
				}
			}

			inferred := Describe(channels)
			for c, label := range inferred {
				if label.Type != want[c] {
					t.Errorf("%s is %s, want %s", channels[c].Label, label.Type, want[c])
				}
				channels[c].Type = label.Type
			}
			for c, label := range Describe(channels) {
				if label != inferred[c] {
					t.Errorf("%s is %+v once its type is stated, but was %+v", channels[c].Label, label, inferred[c])
				}
			}
		})
	}
}

func TestTheHeaderCountsBesideTheLabel(t *testing.T) {
	cases := []struct {
		name    string
		channel recording.Channel
		beside  string
		want    recording.Type
	}{
		{"a slow O2", recording.Channel{Label: "O2", Rate: 1}, "C3,C4", recording.Other},
		{"EEG at half the rate", recording.Channel{Label: "O2", Rate: 50}, "C3,C4", recording.EEG},
		{"a number in percent", recording.Channel{Label: "EEG 3", Unit: "%"}, "EEG 1,EEG 2", recording.Other},
		{"a number in a unit of its own", recording.Channel{Label: "ch3", Unit: "N"}, "ch1,ch2", recording.Other},
		{"an electrode in an unknown unit", recording.Channel{Label: "Cz", Unit: "a.u."}, "C3", recording.EEG},
		{"a Boolean", recording.Channel{Label: "ch3", Unit: "Boolean"}, "ch1,ch2", recording.Trigger},
		{"a thermistor", recording.Channel{Label: "T1", Transducer: "Thermistor"}, "C3", recording.Other},
		{"an input for the heart", recording.Channel{Label: "X1", Transducer: "ECG lead"}, "C3", recording.ECG},
		{"an electrode for anything", recording.Channel{Label: "Cz", Transducer: "EEG/EMG cup"}, "C3", recording.EEG},
		{"a depth electrode", recording.Channel{Label: "F3", Transducer: "Depth electrode"}, "F4", recording.SEEG},
		{"a named signal", recording.Channel{Label: "EKG1", Transducer: "Depth electrode"}, "F4", recording.ECG},
		{"a few pins", recording.Channel{Label: "A5", Transducer: "Active Electrode"}, "A1,A2,A3,A4", recording.EEG},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			channels := append([]recording.Channel{c.channel}, channelsOf(c.beside)...)
			wantEqual(t, "the type", Describe(channels)[0].Type, c.want)
		})
	}
}

func TestATransducerThatAllChannelsShareDoesNotOverruleAnElectrode(t *testing.T) {
	channels := channelsOf("Fp1,Fp2")
	for c := range channels {
		channels[c].Transducer = "ECG electrode"
	}
	wantEqual(t, "the type", Describe(channels)[0].Type, recording.EEG)
}
