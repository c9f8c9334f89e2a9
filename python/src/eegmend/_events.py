"""The table of events: from the command, into annotations, and back to the command."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import mne
import numpy as np

from . import _options
from ._errors import OptionError
from ._recording import Recording

# The doubts by which a table marks what a person decided.
ACCEPTED = "accepted in review"
REJECTED = "rejected in review"


@dataclasses.dataclass
class Event:
    """One artifact. `pandas.DataFrame(events)` makes a frame of a list of them.

    Times are seconds on `raw.times`, which start at 0 even after a crop, or on `epochs.times`.
    """

    __module__ = "eegmend"

    onset: float
    duration: float
    #: Such as "corrected_blink" or "suspected_pop". To overrule the event, change its start.
    trial_type: str
    channels: tuple[str, ...] = ()
    #: When it is largest, or for an eye movement steepest.
    peak: float | None = None
    #: What was removed at the peak from the channel that lost most, in volts.
    amplitude: float | None = None
    #: Its size divided by the detection threshold.
    score: float | None = None
    #: Why a suspected event was left alone.
    doubt: str = ""
    #: For a Raw, the peak's sample as MNE's events count it, `first_samp` included.
    sample: int | None = None
    #: For Epochs, the index of its epoch.
    epoch: int | None = None
    #: Whether it was corrected on a person's word, after the first call had left it alone.
    accepted: bool = False


def from_outcome(outcome: Mapping[str, Any], recording: Recording) -> list[Event]:
    """Return the events that the command printed, with MNE's times and names."""
    names = dict(zip(outcome["labels"], recording.names))
    events = []
    for entry in outcome["events"]:
        event = Event(
            onset=float(entry["onset_s"]),
            duration=float(entry["duration_s"]),
            trial_type=entry["text"],
            channels=tuple(map(names.__getitem__, entry["channels"])),
            peak=float(entry["peak_s"]),
            amplitude=entry["amplitude"],
            score=entry["score"],
            doubt=entry["doubt"],
            accepted=entry["accepted"],
        )
        sample = round(entry["peak_s"] * recording.rate)
        if recording.has_epochs:
            event.epoch = epoch = sample // recording.length
            zero = recording.time_zero(epoch)
            event.onset, event.peak = entry["onset_s"] - zero, entry["peak_s"] - zero
        else:
            event.sample = sample + int(recording.inst.first_samp)
        events.append(event)
    return events


def annotate(copy: Any, events: Sequence[Event], recording: Recording) -> None:
    """Add an annotation for each event. One on exactly the EEG channels is tied to none, as in the command."""
    if not events:
        return
    onsets = np.array([event.onset for event in events])
    if recording.has_epochs:
        # The annotations of Epochs keep the clock of the Raw, which their events count in its samples.
        zeros = copy.events[:, 0] / getattr(copy, "_raw_sfreq", recording.rate)
        onsets += zeros[[event.epoch for event in events]]
        if copy.annotations is None:
            overlap = np.any(np.diff(np.sort(zeros)) < (recording.length - 1) / recording.rate)
            if overlap:
                return  # their events may be mere numbers, as an EpochsArray's are, and place nothing
            copy.set_annotations(mne.Annotations([], [], [], orig_time=copy.info["meas_date"]))
    else:
        onsets += copy.first_time

    eeg = tuple(name for name, kind in zip(recording.names, recording.types) if kind == "eeg")
    # set_annotations would round and crop those that are there already.
    copy.annotations.append(
        onsets,
        [event.duration for event in events],
        [event.trial_type for event in events],
        ch_names=[() if event.channels == eeg else event.channels for event in events],
    )


def check_file(path: str, recording: Recording) -> None:
    """Refuse a saved frame of events in epochs, whose times the command would take for those of the first."""
    with open(path, "rb") as file:
        header = file.readline().replace(b"\0", b"")  # which makes ASCII of UTF-16
    if recording.has_epochs and re.search(rb"\bepoch\b", header):
        raise OptionError(f"{path} has times within epochs; read it with pandas, and give from_events the frame")


def save(table: Any, recording: Recording, path: Path) -> None:
    """Write events, dicts or a data frame as a table that the command reads."""
    rows = table.to_dict("records") if hasattr(table, "to_dict") else table
    if not isinstance(rows, Iterable):
        raise TypeError(f"from_events is {table!r}; give a path, a list of events or a data frame")
    lines = ["onset\tduration\ttrial_type\tchannel\tpeak\tamplitude\tdoubt"]
    for number, row in enumerate(rows, 1):
        fields = vars(row) if isinstance(row, Event) else row
        if not isinstance(fields, Mapping):
            raise TypeError(f"from_events holds {row!r}; give events, or dicts with their fields")
        try:
            lines.append("\t".join(cells(fields, recording)))
        except ValueError as error:
            raise OptionError(f"from_events: event {number}: {error}") from None
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def cells(row: Mapping[str, Any], recording: Recording) -> list[str]:
    fields = {key: value for key, value in row.items() if not is_missing(value)}
    needed = ["onset", "duration", "trial_type"] + (["epoch"] if recording.has_epochs else [])
    for key in needed:
        if key not in fields:
            raise ValueError(f"it has no {key}")
    if "epoch" in fields and not recording.has_epochs:
        raise ValueError("it lies in an epoch, and cannot be placed in a Raw")

    onset, zero = float(fields["onset"]), 0.0
    if recording.has_epochs:
        zero = recording.time_zero(checked_epoch(fields, recording))
        onset = max(onset + zero, 0.0)
    peak = repr(max(float(fields["peak"]) + zero, 0.0)) if "peak" in fields else "n/a"
    channels = _options.as_list(fields.get("channels", fields.get("channel", ())))
    patterns = ",".join(_options.pattern("from_events", channel, recording.names) for channel in channels)
    place = [repr(onset), repr(float(fields["duration"])), str(fields["trial_type"]), patterns or "n/a", peak]
    return place + history_cells(fields)


def history_cells(fields: Mapping[str, Any]) -> list[str]:
    """Return the amplitude and the doubt, from which the command knows whether its first run corrected the event."""
    amplitude = repr(float(fields["amplitude"])) if "amplitude" in fields else "n/a"
    doubt = ACCEPTED if fields.get("accepted") else " ".join(str(fields.get("doubt", "")).split())
    return [amplitude, doubt.replace('"', "'") or "n/a"]


def checked_epoch(fields: Mapping[str, Any], recording: Recording) -> int:
    """Return an event's epoch, unless the event would land in another."""
    epochs, epoch = recording.inst, int(fields["epoch"])
    if not 0 <= epoch < len(epochs):
        raise ValueError(f"epoch is {epoch}, but there are {len(epochs)}")
    onset, sample = float(fields["onset"]), 1 / recording.rate
    if onset <= epochs.tmin - sample / 2 or onset + float(fields["duration"]) >= epochs.tmax + 1.5 * sample:
        raise ValueError(f"it does not lie within its epoch, from {epochs.tmin:g} to {epochs.tmax + sample:g} s")
    return epoch


def is_missing(value: Any) -> bool:
    return value is None or isinstance(value, float) and math.isnan(value)
