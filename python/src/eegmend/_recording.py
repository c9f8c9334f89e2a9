"""Shows a Raw or Epochs to the command as an array with a sidecar, and takes the command's result back."""

from __future__ import annotations

import io
import json
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mne
import numpy as np

from ._errors import EegmendError
from ._options import FROM_MNE

# The start of a block of corrected samples: its segment, its first sample within that, its length and its channels.
BLOCK_HEADER = struct.Struct("<4q")
IN_VOLTS = {*FROM_MNE, "misc", "bio"} - {"stim"}


class Span(NamedTuple):
    """The samples from start up to stop."""

    start: int
    stop: int


class Recording:
    """A Raw or Epochs that is in memory. The command's times are those of `raw.times`, or of the epochs end to end."""

    def __init__(self, inst: Any, all_channels: bool) -> None:
        """Unless all channels are wanted, those that are no voltages of the body, such as MEG, are left out."""
        if np.iscomplexobj(inst._data):
            raise EegmendError("the data are complex; correct them before apply_hilbert")
        if inst._data.size == 0:
            raise EegmendError("there are no samples to correct; if all epochs were dropped, see drop_log")
        self.inst = inst
        self.has_epochs = isinstance(inst, mne.BaseEpochs)
        self.rate = float(inst.info["sfreq"])
        # The samples in the Raw, or in one epoch.
        self.length = int(inst._data.shape[-1])

        mne_types = inst.get_channel_types()
        types = [FROM_MNE.get(t, "other") for t in mne_types]
        # The index in `inst` of each channel that the command sees.
        self.rows = [row for row, t in enumerate(types) if all_channels or t not in ("trigger", "other")]
        self.types = [types[row] for row in self.rows]
        # A misc channel matters only if the options call it something else, and then it is in volts too.
        self.units = ["V" if mne_types[row] in IN_VOLTS else "" for row in self.rows]
        self.names = [str(inst.ch_names[row]) for row in self.rows]
        self.spans = [] if self.has_epochs else recorded_spans(inst)

    def segments(self, inst: Any) -> list[Any]:
        """Return a view of each segment, channels by samples, in this recording or a copy of it."""
        if self.has_epochs:
            return list(inst._data)
        return [inst._data[:, span.start:span.stop] for span in self.spans]

    def save(self, path: Path) -> None:
        """Write the array and its sidecar.

        Single precision would be quicker, but its rounding gives re-referenced data their full rank back.
        """
        segments = self.segments(self.inst)
        parts: Any
        if self.has_epochs:
            shape = [len(segments), len(self.rows), self.length]
            parts = (epoch[self.rows] for epoch in segments)
        else:
            shape = [len(self.rows), sum(span.stop - span.start for span in self.spans)]
            parts = (segment[row] for row in self.rows for segment in segments)

        with open(path, "wb") as file:
            np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": tuple(shape)})
            for part in parts:
                file.write(np.ascontiguousarray(part, "<f8"))
        path.with_suffix(".json").write_text(json.dumps(self.sidecar(shape)), encoding="ascii")

    def sidecar(self, shape: Sequence[int]) -> dict[str, Any]:
        sidecar = {
            "format": "eegmend-sidecar",
            "version": 1,
            "shape": shape,
            "layout": "channels-first",
            "rate_hz": self.rate,
            "channels": [self.describe_channel(k) for k in range(len(self.rows))],
        }
        if not self.has_epochs:
            sidecar["segments"] = [
                {"onset_s": start / self.rate, "duration_s": (stop - start) / self.rate} for start, stop in self.spans
            ]
        sidecar["annotations"] = self.describe_annotations()
        return sidecar

    def describe_channel(self, k: int) -> dict[str, Any]:
        name, kind = self.names[k], self.types[k]
        entry = {"label": name, "type": kind, "unit": self.units[k], "bad": name in self.inst.info["bads"]}
        position = self.inst.info["chs"][self.rows[k]]["loc"][:3]
        if kind == "eeg" and np.isfinite(position).all():
            entry["position"] = position.tolist()
        return entry

    def describe_annotations(self) -> list[dict[str, Any]]:
        """Return the marks that `at` can name: a Raw's annotations, or each epoch's event."""
        if self.has_epochs:
            return self.describe_epoch_events()
        notes = self.inst.annotations
        onsets, durations = notes.onset - self.inst.first_time, np.nan_to_num(notes.duration)
        return [
            {"onset_s": onset, "duration_s": duration, "text": str(text),
             "channels": [name for name in channels if name in self.names]}
            for onset, duration, text, channels in zip(onsets, durations, notes.description, notes.ch_names)
        ]

    def describe_epoch_events(self) -> list[dict[str, Any]]:
        if not self.inst.tmin <= 0 <= self.inst.tmax:
            return []
        texts = {code: text for text, code in self.inst.event_id.items()}
        return [
            {"onset_s": self.time_zero(epoch), "duration_s": 0, "text": texts.get(code, str(code))}
            for epoch, code in enumerate(self.inst.events[:, 2])
        ]

    def time_zero(self, epoch: int) -> float:
        """Return the command's time for the 0 of an epoch's `times`."""
        return epoch * self.length / self.rate - float(self.inst.tmin)

    def receive(self, stream: io.BufferedReader, copy: Any) -> None:
        """Put the corrected samples into a copy of the recording, as they arrive. None only drains the stream."""
        segments = None if copy is None else self.segments(copy)
        while True:
            segment, start, length, count = BLOCK_HEADER.unpack(read_exactly(stream, BLOCK_HEADER.size))
            if count == 0:
                return
            channels = struct.unpack(f"<{count}q", read_exactly(stream, 8 * count))
            values = np.empty((count, length), "<f8")
            if stream.readinto(values.data) < values.nbytes:
                raise EOFError
            if segments is not None:
                segments[segment][[self.rows[channel] for channel in channels], start:start + length] = values


def read_exactly(stream: io.BufferedReader, size: int) -> bytes:
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return data


def recorded_spans(raw: Any) -> list[Span]:
    """Return the stretches of a Raw that were recorded without a break. Nothing is fitted across two."""
    length, rate = int(raw.n_times), raw.info["sfreq"]
    notes = raw.annotations
    breaks = []
    for onset, duration, text in zip(notes.onset - raw.first_time, np.nan_to_num(notes.duration), notes.description):
        text = str(text).lower()
        is_skip = text.startswith("bad_acq_skip")
        # MNE's filters stop at "edge". EEGLAB's "boundary" lasts as long as what was cut out.
        is_joint = text.startswith("edge") or text in ("bad boundary", "boundary")
        if is_skip or is_joint:
            end = onset + duration if is_skip else onset
            breaks.append(Span(round(float(onset * rate)), round(float(end * rate))))

    spans, start = [], 0
    for gap in [*sorted(breaks), Span(length, length)]:
        stop = min(gap.start, length)
        if stop > start:
            spans.append(Span(start, stop))
        start = max(start, gap.stop)
    if not spans:
        raise EegmendError("there are no samples to correct, since BAD_ACQ_SKIP covers them all")
    return spans
