"""Scores on clean EEG to which known artifacts were added."""

from pathlib import Path
from statistics import mean

import numpy as np

import conditions
from command import Eegmend
from ica import Decomposition
from measures import FRONTAL, f1_score, relative_error, scored_channels, share_found
from recordings import Mix, Recording, read_mixes
from table import Figures, Table

PRESETS = {"blinks": "ocular", "gaze": "ocular", "pops": "pop"}

# The modelled evoked response is a Gaussian bump in the middle of each second, with a fronto-central field.
EVOKED_MICROVOLTS = 10
EVOKED_SIGMA = 0.08  # seconds
EVOKED_FIELD = {
    "Fp1": 0.45, "Fp2": 0.45,
    "F7": 0.35, "F3": 0.8, "Fz": 1, "F4": 0.8, "F8": 0.35,
    "T7": 0.25, "C3": 0.7, "Cz": 1, "C4": 0.7, "T8": 0.25,
    "P7": 0.15, "P3": 0.4, "Pz": 0.55, "P4": 0.4, "P8": 0.15,
    "O1": 0.1, "O2": 0.1,
}


def score_artifact(eegmend: Eegmend, data: Path, kind: str, with_ica: bool) -> list[Table]:
    """Score one kind of artifact under each of its conditions."""
    errors = Table(kind, "Condition")
    details = Table(f"{kind} in detail", "Condition")
    originals = read_mixes(data, kind)
    for condition in conditions.BY_KIND[kind]:
        mixes = [condition.apply(mix) for mix in originals]
        errors.rows[condition.name], details.rows[condition.name] = score_eegmend(eegmend, mixes, kind)

        # MNE has no rule for the components of pops, and two channels are too few to unmix.
        suits_ica = kind != "pops" and len(mixes[0].clean.labels) > len(FRONTAL)
        if with_ica and suits_ica:
            errors.rows[condition.name].update(score_ica(mixes))
    return [errors, details]


def score_eegmend(eegmend: Eegmend, mixes: list[Mix], kind: str) -> tuple[Figures, Figures]:
    """Return the mean errors before and after correction, and then the further figures of eegmend alone."""
    before, after, overall, harm, found, f1 = [], [], [], [], [], []
    for mix in mixes:
        rows = scored_channels(mix, kind)
        truth = mix.clean.samples
        corrected = eegmend.correct(mix.contaminated, PRESETS[kind])
        needlessly_corrected = eegmend.correct(mix.clean, PRESETS[kind])

        before.append(relative_error(mix.contaminated.samples[rows], truth[rows]))
        after.append(relative_error(corrected.samples[rows], truth[rows]))
        overall.append(relative_error(corrected.samples, truth))
        harm.append(relative_error(needlessly_corrected.samples[rows], truth[rows]))
        if mix.peaks:
            found.append(share_found(corrected.events, mix.peaks))
            f1.append(f1_score(corrected.events, mix.peaks))

    errors = {"Uncorrected": mean(before), "eegmend": mean(after)}
    details = {"Worst recording": max(after), "All channels": mean(overall), "Harm": mean(harm)}
    if found:
        details.update({"Found": mean(found), "F1": mean(f1)})
    return errors, details


def score_ica(mixes: list[Mix]) -> Figures:
    """Return ICA's mean errors with both ways to choose components, which share one fit of each recording."""
    automatic, best = [], []
    empty_choices = 0
    for mix in mixes:
        truth = mix.clean.samples
        decomposition = Decomposition(mix.contaminated)

        chosen = decomposition.automatic_choice()
        if not chosen:
            empty_choices += 1
        automatic.append(relative_error(decomposition.without(chosen)[FRONTAL], truth[FRONTAL]))

        chosen = decomposition.best_choice(truth)
        best.append(relative_error(decomposition.without(chosen)[FRONTAL], truth[FRONTAL]))
    return {"ICA, automatic": mean(automatic), "ICA chose nothing": empty_choices, "ICA, best choice": mean(best)}


def score_ica_harm(data: Path) -> Table:
    """Score automatic ICA on EEG that needs no correction."""
    harm = []
    for mix in read_mixes(data, "blinks"):
        decomposition = Decomposition(mix.clean)
        output = decomposition.without(decomposition.automatic_choice())
        harm.append(relative_error(output[FRONTAL], mix.clean.samples[FRONTAL]))
    return Table("harm of ICA", "Method", {"ICA, automatic": {"Harm": mean(harm)}})


def evoked_response(eeg: Recording) -> Recording:
    """Return the modelled response alone, at the channels and times of a recording."""
    times = np.arange(eeg.samples.shape[1]) / eeg.rate
    from_peak = times % 1 - 0.5
    wave = EVOKED_MICROVOLTS * np.exp(-((from_peak / EVOKED_SIGMA) ** 2) / 2)
    return eeg.with_samples(np.array([EVOKED_FIELD[label] * wave for label in eeg.labels]))


def regression_slope(response: np.ndarray, predictor: np.ndarray) -> float:
    slope, _ = np.polyfit(predictor, response, deg=1)
    return float(slope)


def score_evoked(eegmend: Eegmend, data: Path) -> Table:
    """Measure how much of an evoked response survives the removal of blinks."""
    kept: dict[str, list[float]] = {"Fp1": [], "Fz": []}
    for mix in read_mixes(data, "blinks"):
        resting = mix.contaminated
        response = evoked_response(resting)
        stimulated = resting.with_samples(resting.samples + response.samples)

        difference = eegmend.correct(stimulated, "ocular").samples - eegmend.correct(resting, "ocular").samples
        survivor = resting.with_samples(difference)
        for label, shares in kept.items():
            shares.append(regression_slope(survivor.channel(label), response.channel(label)))
    return Table("evoked", "Channel", {label: {"Kept": mean(shares)} for label, shares in kept.items()})
