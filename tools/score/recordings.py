"""Recordings in memory, and the mixes whose clean signal is known."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import mne
import numpy as np

MICROVOLTS_PER_VOLT = 1e6


@dataclass(frozen=True)
class Recording:
    """EEG at one rate in hertz. The samples are in microvolts, with a row for each label."""

    labels: list[str]
    rate: float
    samples: np.ndarray

    def with_samples(self, samples: np.ndarray) -> "Recording":
        return replace(self, samples=samples)

    def channel(self, label: str) -> np.ndarray:
        return self.samples[self.labels.index(label)]

    @property
    def seconds(self) -> float:
        return float(self.samples.shape[1] / self.rate)


@dataclass(frozen=True)
class Mix:
    """Clean EEG, and the artifact that is added to it."""

    clean: Recording
    artifact: Recording
    # When each artifact peaks, in seconds. Gaze wanders throughout, so it has no peaks.
    peaks: list[float]

    @property
    def contaminated(self) -> Recording:
        return self.clean.with_samples(self.clean.samples + self.artifact.samples)


def read_edf(path: Path) -> Recording:
    """Read a file with MNE, so that no score rests on eegmend's own reader."""
    raw = mne.io.read_raw_edf(path, verbose="error")
    return Recording(raw.ch_names, raw.info["sfreq"], raw.get_data() * MICROVOLTS_PER_VOLT)


def read_tsv(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def find(folder: Path, pattern: str) -> list[Path]:
    """Return the matching files in order. There must be some, since a mean over none is no score."""
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise FileNotFoundError(f"{folder} holds no {pattern}; see testdata/README.md")
    return paths


def read_mixes(data: Path, kind: str) -> list[Mix]:
    """Read every mix with one kind of artifact: blinks, gaze or pops."""
    mixes = []
    for path in find(data / "quality", f"*.{kind}.edf"):
        background = path.name.split(".")[0]
        clean = read_edf(path.with_name(f"{background}.clean.edf"))
        artifact = clean.with_samples(read_edf(path).samples - clean.samples)
        events = [] if kind == "gaze" else read_tsv(path.with_suffix(".tsv"))
        mixes.append(Mix(clean, artifact, [float(event["peak"]) for event in events]))
    return mixes
