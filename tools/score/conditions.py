"""The filters and montages through which amplifiers and labs deliver EEG.

Each is linear, so it can be applied to the clean EEG and to the artifact apart, and the truth stays known.
"""

from dataclasses import dataclass
from typing import Callable

import numpy as np
from scipy import signal

from recordings import Mix, Recording

Step = Callable[[Recording], Recording]

# The longitudinal bipolar montage, with the two derivations nearest the eyes first.
DOUBLE_BANANA = [
    "Fp1-F7", "Fp2-F8",
    "F7-T7", "T7-P7", "P7-O1",
    "F8-T8", "T8-P8", "P8-O2",
    "Fp1-F3", "F3-C3", "C3-P3", "P3-O1",
    "Fp2-F4", "F4-C4", "C4-P4", "P4-O2",
    "Fz-Cz", "Cz-Pz",
]
FRONTAL_POLES = ["Fp1", "Fp2"]

# An amplifier's low-pass lies at no more than this share of its rate.
HIGHEST_CUTOFF = 0.4
# A Hamming-windowed filter of T seconds has a transition band of 3.3/T hertz.
HAMMING_TRANSITION = 3.3


def causal_band(low: float, high: float) -> Step:
    """Return an amplifier's Butterworth filters: a high-pass of order 1, and a low-pass of order 2."""
    def step(eeg: Recording) -> Recording:
        high_pass = signal.butter(1, low, "highpass", fs=eeg.rate, output="sos")
        low_pass = signal.butter(2, min(high, HIGHEST_CUTOFF * eeg.rate), "lowpass", fs=eeg.rate, output="sos")
        return eeg.with_samples(signal.sosfilt(np.vstack([high_pass, low_pass]), eeg.samples))
    return step


def zero_phase_band(low: float, high: float) -> Step:
    """Return a symmetric FIR band-pass, whose lower transition band runs from 0 Hz to low."""
    def step(eeg: Recording) -> Recording:
        reach = int(HAMMING_TRANSITION / 2 * eeg.rate / low)
        taps = signal.firwin(2 * reach + 1, [low / 2, high], pass_zero="bandpass", fs=eeg.rate)
        mirrored = [np.pad(channel, reach, mode="reflect") for channel in eeg.samples]
        return eeg.with_samples(np.array([signal.fftconvolve(channel, taps, "valid") for channel in mirrored]))
    return step


clinical = causal_band(0.53, 70)


def select(eeg: Recording, labels: list[str]) -> Recording:
    return Recording(labels, eeg.rate, np.array([eeg.channel(label) for label in labels]))


def drop(eeg: Recording, labels: list[str]) -> Recording:
    return select(eeg, [label for label in eeg.labels if label not in labels])


def poles_alone(eeg: Recording) -> Recording:
    return select(eeg, FRONTAL_POLES)


def without_poles(eeg: Recording) -> Recording:
    return drop(eeg, FRONTAL_POLES)


def average_reference(eeg: Recording) -> Recording:
    return eeg.with_samples(eeg.samples - eeg.samples.mean(axis=0))


def against_fz(eeg: Recording) -> Recording:
    return drop(eeg.with_samples(eeg.samples - eeg.channel("Fz")), ["Fz"])


def bipolar(eeg: Recording) -> Recording:
    derivations = []
    for label in DOUBLE_BANANA:
        active, reference = label.split("-")
        derivations.append(eeg.channel(active) - eeg.channel(reference))
    return Recording(DOUBLE_BANANA, eeg.rate, np.array(derivations))


def numbered(eeg: Recording) -> Recording:
    """Give the channels labels that do not say where their electrodes are."""
    labels = [f"EEG {number:03d}" for number in range(1, len(eeg.labels) + 1)]
    return Recording(labels, eeg.rate, eeg.samples)


@dataclass(frozen=True)
class Condition:
    """A way to record EEG, which makes a row of a table. Its steps leave the two most frontal channels first."""

    name: str
    steps: tuple[Step, ...] = ()
    artifact_scale: float = 1

    def record(self, eeg: Recording) -> Recording:
        for step in self.steps:
            eeg = step(eeg)
        return eeg

    def apply(self, mix: Mix) -> Mix:
        artifact = mix.artifact.with_samples(self.artifact_scale * mix.artifact.samples)
        return Mix(self.record(mix.clean), self.record(artifact), mix.peaks)


UNFILTERED = Condition("Unfiltered")
TWO_CHANNELS = Condition("Unfiltered, Fp1 and Fp2 alone", (poles_alone,))
CLINICAL = Condition("Clinical", (clinical,))
CLINICAL_BIPOLAR = Condition("Clinical, bipolar", (clinical, bipolar))
ZERO_PHASE = Condition("Zero-phase 0.5 to 40 Hz", (zero_phase_band(0.5, 40),))

# The conditions under which each kind of artifact is scored.
BY_KIND = {
    "blinks": [
        UNFILTERED,
        TWO_CHANNELS,
        CLINICAL,
        CLINICAL_BIPOLAR,
        Condition("Clinical, Fp1 and Fp2 alone", (clinical, poles_alone)),
        Condition("Causal 1.6 to 35 Hz", (causal_band(1.6, 35),)),
        ZERO_PHASE,
        Condition("Zero-phase 1 to 40 Hz, average reference", (zero_phase_band(1, 40), average_reference)),
        Condition("Against Fz", (against_fz,)),
        Condition("Without Fp1 and Fp2", (without_poles,)),
        Condition("Numbered channels", (numbered,)),
        Condition("A third of the size", artifact_scale=1 / 3),
    ],
    "gaze": [UNFILTERED, TWO_CHANNELS, CLINICAL, CLINICAL_BIPOLAR, ZERO_PHASE],
    "pops": [UNFILTERED, CLINICAL, CLINICAL_BIPOLAR, Condition("Average reference", (average_reference,))],
}
