"""How an output and its events are compared with the truth."""

from dataclasses import dataclass

import numpy as np

from recordings import Mix

# The rows of the two most frontal channels, under every condition.
FRONTAL = [0, 1]
# A channel pops if its artifact reaches this share of the largest on any channel.
POPPING_SHARE = 0.2
# Seconds by which a peak may miss an event. A pop peaks at its onset, so rounding alone could put it outside.
SLACK = 0.05


@dataclass(frozen=True)
class Event:
    """A stretch that eegmend corrected, in seconds."""

    start: float
    end: float

    def holds(self, time: float, before: float = 0, after: float = 0) -> bool:
        return self.start - before <= time <= self.end + after


def scored_channels(mix: Mix, kind: str) -> list[int]:
    """Return the rows on which the error is measured: those that show the artifact most."""
    if kind != "pops":
        return FRONTAL
    heights = np.abs(mix.artifact.samples).max(axis=1)
    return [row for row, height in enumerate(heights) if height > POPPING_SHARE * heights.max()]


def relative_error(output: np.ndarray, truth: np.ndarray) -> float:
    """Return RMS(output - truth) / RMS(truth)."""
    return float(np.linalg.norm(output - truth) / np.linalg.norm(truth))


def share_found(events: list[Event], peaks: list[float], slack: float = SLACK) -> float:
    """Return the share of the true peaks that lie in an event, or at most slack seconds before one."""
    found = [peak for peak in peaks if any(event.holds(peak, before=slack) for event in events)]
    return len(found) / len(peaks)


def f1_score(events: list[Event], peaks: list[float]) -> float:
    """Return the harmonic mean of precision and recall, where an event can account for only one peak."""
    matched: set[int] = set()
    for peak in peaks:
        for number, event in enumerate(events):
            if number not in matched and event.holds(peak, before=SLACK, after=SLACK):
                matched.add(number)
                break
    return 2 * len(matched) / (len(events) + len(peaks))


def count_stray(events: list[Event], peaks: list[float]) -> int:
    """Count the events that hold no true peak."""
    return sum(not any(event.holds(peak) for peak in peaks) for event in events)
