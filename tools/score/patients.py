"""Scores on patients' EEG, whose discharges and seizures resemble artifacts and must be kept."""

import math
from pathlib import Path
from statistics import mean

import numpy as np
from scipy import signal

from command import Eegmend
from conditions import Condition, bipolar, clinical, poles_alone
from measures import FRONTAL, count_stray, share_found
from recordings import Mix, Recording, find, read_edf, read_mixes
from table import Figures, Table

MONTAGES = [
    Condition("19 channels"),
    Condition("Bipolar", (bipolar,)),
    Condition("Fp1 and Fp2 alone", (poles_alone,)),
]
INTRACRANIAL_RATE = 173.61

# A recording counts as changed if the RMS of any channel's change passes this share of its standard deviation.
CHANGED_SHARE = 0.02

# Blinks are added to the clips of this length. It and the times below are in seconds.
LONG_CLIP = 50
# A blink is cut out of a mix from this long before its peak to this long after it, if no other falls in that time.
BLINK_LEAD = 0.4
BLINK_TAIL = 2.0
# The blinks are laid out at a steady spacing, and each is then moved by up to BLINK_JITTER.
FIRST_BLINK = 3
BLINK_SPACING = 7
BLINK_JITTER = 0.5
BLINK_FREE_END = 4


def score_patients(eegmend: Eegmend, data: Path) -> list[Table]:
    clips = [read_edf(path) for path in find(data / "patients", "*.edf")]
    inverted = [clip.with_samples(-clip.samples) for clip in clips]

    alone = Table("patients", "Channels")
    for montage in MONTAGES:
        recordings = [montage.record(clip) for clip in clips + inverted]
        alone.rows[montage.name] = count_changed(eegmend, recordings, "ocular")
    alone.rows["One intracranial, with `pop`"] = count_changed(eegmend, read_intracranial(data), "pop")

    long_clips = [clip for clip in clips if clip.seconds == LONG_CLIP]
    mixes = [add_blinks(clip, donor) for clip, donor in zip(long_clips, read_mixes(data, "blinks"))]
    blinking = Table("patients with blinks", "Channels")
    for montage in MONTAGES:
        blinking.rows[montage.name] = score_added_blinks(eegmend, [montage.apply(mix) for mix in mixes])
    return [alone, blinking]


def read_intracranial(data: Path) -> list[Recording]:
    """Return each row of the intracranial arrays as a recording, since the rows were not recorded together."""
    segments = []
    for path in find(data / "patients", "intracranial_*.npy"):
        for row in np.load(path):
            segments.append(Recording(["EEG 1"], INTRACRANIAL_RATE, np.array([row], dtype=float)))
    return segments


def count_changed(eegmend: Eegmend, recordings: list[Recording], preset: str) -> Figures:
    changed = 0
    for eeg in recordings:
        change = eegmend.correct(eeg, preset).samples - eeg.samples
        change_rms = np.sqrt(np.mean(change**2, axis=1))
        if np.any(change_rms > CHANGED_SHARE * eeg.samples.std(axis=1)):
            changed += 1
    return {"Tried": len(recordings), "Changed": changed}


def lone_peaks(peaks: list[float]) -> list[float]:
    """Return the peaks of the blinks that can be cut out without a part of another."""
    def neighbours(peak: float) -> list[float]:
        return [other for other in peaks if other != peak and abs(other - peak) < BLINK_LEAD + BLINK_TAIL]
    return [peak for peak in peaks if not neighbours(peak)]


def add_blinks(clip: Recording, donor: Mix) -> Mix:
    """Mix a clip with the lone blinks of a donor, as a clinical amplifier would record them."""
    rate = clip.rate
    donated = signal.resample_poly(donor.artifact.samples, int(rate), int(donor.artifact.rate), axis=1)
    donated_peaks = lone_peaks(donor.peaks)
    around_peak = np.arange(-int(BLINK_LEAD * rate), int(BLINK_TAIL * rate))

    blinks = np.zeros_like(clip.samples)
    peaks = []
    for number, steady_time in enumerate(range(FIRST_BLINK, LONG_CLIP - BLINK_FREE_END, BLINK_SPACING)):
        # The cosine is an irregular sequence that needs no seed.
        peak = steady_time + BLINK_JITTER * math.cos(2 * number)
        donated_peak = donated_peaks[number % len(donated_peaks)]
        blinks[:, int(peak * rate) + around_peak] += donated[:, int(donated_peak * rate) + around_peak]
        peaks.append(peak)
    return Mix(clip, clinical(Recording(donor.artifact.labels, rate, blinks)), peaks)


def score_added_blinks(eegmend: Eegmend, mixes: list[Mix]) -> Figures:
    left, found = [], []
    stray = 0
    for mix in mixes:
        corrected = eegmend.correct(mix.contaminated, "ocular")
        error = corrected.samples - mix.clean.samples
        left.append(float(np.linalg.norm(error[FRONTAL]) / np.linalg.norm(mix.artifact.samples[FRONTAL])))
        found.append(share_found(corrected.events, mix.peaks, slack=0))
        stray += count_stray(corrected.events, mix.peaks)
    return {"Left": mean(left), "Found": mean(found), "Stray events": stray}
