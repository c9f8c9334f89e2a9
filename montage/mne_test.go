package montage

import (
	"encoding/json"
	"testing"

	"github.com/eegmend/eegmend/internal/testsupport/sourcetest"
	"github.com/eegmend/eegmend/internal/testsupport/testenv"
)

// mneMontages takes labels, samples and the derivations of each bipolar montage,
// all as JSON. It prints the samples of those montages and of three referential ones.
const mneMontages = `
import json, sys, mne, numpy as np

labels, data, pairs = map(json.loads, sys.argv[1:])
raw = mne.io.RawArray(np.array(data), mne.create_info(labels, 100, "eeg"), verbose="error")
out = {}

references = {"average": labels[:19], "linked-ears": ["A1", "A2"], "Cz": ["Cz"]}
for name, reference in references.items():
    derived, _ = mne.set_eeg_reference(raw, reference, verbose="error")
    left_out = [] if name == "average" else reference
    out[name] = [row for label, row in zip(labels, derived.get_data().tolist()) if label not in left_out]

for name, derivations in pairs.items():
    plus, minus = zip(*(derivation.split("-") for derivation in derivations))
    derived = mne.set_bipolar_reference(raw, list(plus), list(minus), verbose="error")
    out[name] = derived.get_data(derivations).tolist()

print(json.dumps(out))
`

func TestMontagesMatchMNE(t *testing.T) {
	python := testenv.Python(t, "mne")
	src := noise(tenTwenty+",A1,A2", 20)

	pairs := map[string][]string{}
	for name := range standardMontages {
		pairs[name] = mustApply(Named(name), src).Info().Labels()
	}
	labelsJSON := testenv.Must(json.Marshal(src.Info().Labels()))
	samplesJSON := testenv.Must(json.Marshal(sourcetest.Physical(src)))
	pairsJSON := testenv.Must(json.Marshal(pairs))
	printed := testenv.Run(t, python, "-c", mneMontages, string(labelsJSON), string(samplesJSON), string(pairsJSON))

	var fromMNE map[string][][]float64
	testenv.Check(t, json.Unmarshal([]byte(printed), &fromMNE))
	for name, want := range fromMNE {
		t.Run(name, func(t *testing.T) {
			wantSignals(t, mustApply(Named(name), src), want)
		})
	}
}
