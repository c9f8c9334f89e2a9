"""Runs the eegmend command, as a user would."""

import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from measures import Event
from recordings import Recording, read_tsv


@dataclass(frozen=True)
class Correction:
    """The corrected samples, in microvolts, and the events that were corrected."""

    samples: np.ndarray
    events: list[Event]


@dataclass(frozen=True)
class Eegmend:
    """The command. It is told the rate, the unit and the labels, and nothing about filters or artifacts."""

    program: str

    def correct(self, eeg: Recording, preset: str) -> Correction:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "input.npy")
            output = Path(folder, "output.npy")
            table = Path(folder, "events.tsv")
            np.save(source, eeg.samples)

            files = [str(source), "-o", str(output), "--events", str(table)]
            description = ["--rate", str(eeg.rate), "--unit", "uV", "--labels", ",".join(eeg.labels)]
            settings = ["--preset", preset, "--channels", "eeg", "--quiet"]
            subprocess.run([self.program, "correct", *files, *description, *settings], check=True)

            events = []
            for row in read_tsv(table):
                onset = float(row["onset"])
                events.append(Event(onset, onset + float(row["duration"])))
            return Correction(np.load(output), events)
