"""Opens any file that the command reads, as a Raw."""

from __future__ import annotations

import collections
import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from datetime import timezone
from pathlib import Path
from typing import Any

import mne
import numpy as np

from . import _log, _options
from ._command import Command
from ._errors import EegmendError, EegmendWarning, OptionError

TO_MNE = {"trigger": "stim", "other": "misc", "": "misc"}
# MNE's reader takes channels of these names for triggers, and keeps 17 of their bits. BioSemi has its flags above.
STATUS_LABELS = ("status", "trigger")
STATUS_MASK = 2**17 - 1
LARGEST_IN_EDF = 2**15 - 1
# Segments that lie closer than this, in seconds, have no gap between them.
SHORTEST_GAP = 1e-6


def read_raw(path: str | os.PathLike[str], *, verbose: _log.Verbose = None, **options: Any) -> mne.io.RawArray:
    """Read a recording into memory, with its channel types, date and annotations. Voltages are in volts.

    MNE has one rate and no gaps. So slower channels are resampled, and segments are laid end to end,
    with the annotations moved to match and a boundary at each joint. A warning tells of either.

    Parameters
    ----------
    path : path-like
        A file in any format that the eegmend command reads.
    verbose : bool | str | int | None
        The level of MNE's log.
    channels : str | int | list
        Keep these: labels, indices, types or globs.
    start, end, duration : float
        Keep this stretch, in seconds from the first sample.
    montage, resample
        Derive channels, as with "double-banana", or bring all to this rate.
    type, bad, force_unit : dict, list, str | dict
        State types as in {"X1": "ecg"}, mark channels as bad, or overrule the file's unit.
    rate, unit, labels, layout, dataset
        What a bare array does not say, and which signal of an HDF5 or NPZ file to read.
    jobs : int
        Use at most so many cores.
    quiet : bool
        Give no warnings.

    Raises
    ------
    EegmendError
        If the file cannot be read. An `OptionError`, which is a ValueError too, means that an option is at fault.
    """
    options = _options.check("read_raw", options, _options.READING, _options.NOT_FOR_READING)
    source = os.path.abspath(_options.path("path", path))
    os.stat(source)  # for Python's own FileNotFoundError

    with _log.level(verbose), tempfile.TemporaryDirectory(prefix="eegmend-") as folder:
        array = Path(folder, "raw.npy")
        command = Command({array: "the Raw"})
        hints = {name: value for name, value in options.items() if name in _options.HINTS}
        described = command.json("info", source, *_options.flags(hints))
        check_has_samples(source, described)
        found = convert(command, source, array, described, options)
        sidecar = json.loads(array.with_suffix(".json").read_text(encoding="utf-8"))
        raw = build_raw(np.load(array), sidecar, found)
    if "EDGE boundary" in raw.annotations.description.tolist():  # the chosen stretch may lie between two gaps
        found += gap_warnings(described["segments"])
    if "quiet" not in options:
        _log.warn(EegmendWarning(f"{os.path.basename(source)}: {w}", w.code, w.channels) for w in found)
    return raw


def check_has_samples(source: str, described: Mapping[str, Any]) -> None:
    if any(channel["samples"] for channel in described["channels"]):
        return
    count = len(described["annotations"])
    if count == 0:
        raise EegmendError(f"{source} holds no samples")
    raise EegmendError(
        f"{source} holds {count} annotations and no samples, so it cannot be a Raw; "
        "read them with mne.read_annotations, or list them with the command eegmend info"
    )


def convert(
    command: Command, source: str, array: Path, described: Mapping[str, Any], options: Mapping[str, Any]
) -> list[EegmendWarning]:
    """Write the file as an array of one rate and without gaps, and return the warnings."""
    labels = [channel["label"] for channel in described["channels"]]
    # A label that repeats selects all its channels, and those of a montage are not known yet.
    names = [] if "montage" in options else [label if labels.count(label) == 1 else "" for label in labels]
    arguments = ["convert", source, f"--output={array}", "--close-gaps", *_options.flags(options, names)]
    fastest = max(channel["rate_hz"] for channel in described["channels"])
    slower = [channel["label"] for channel in described["channels"] if channel["rate_hz"] < fastest]
    may_resample = bool(slower) and "resample" not in options

    found = []
    outcome = None
    if not may_resample or options.keys() & {"channels", "montage"}:
        try:
            outcome = command.json(*arguments)  # the chosen channels may have one rate
        except EegmendError as error:
            if not may_resample or isinstance(error, OptionError):
                raise
    if outcome is None:
        outcome = command.json(*arguments, f"--resample={fastest!r}")
        resampled = [label for label in outcome["labels"] if label in slower or label not in labels]
        message = f"a Raw has one rate, so these channels were resampled to {fastest:g} Hz: {', '.join(resampled)}"
        found.append(EegmendWarning(message, "resampled", resampled))
    # build_raw warns of every channel without a unit, and not only of the brain's.
    return [warning for warning in command.warnings(outcome) if warning.code != "not_in_volts"] + found


def gap_warnings(segments: Sequence[Mapping[str, float]]) -> list[EegmendWarning]:
    between = [after["onset_s"] - s["onset_s"] - s["duration_s"] for s, after in zip(segments, segments[1:])]
    gaps = [seconds for seconds in between if seconds > SHORTEST_GAP]
    if not gaps:
        return []
    message = (
        f"the file's gaps ({len(gaps)}, of {sum(gaps):g} s in all) are closed in a Raw, and marked as boundaries; "
        "the annotations have moved with their samples, and later clock times are too early"
    )
    return [EegmendWarning(message, "gaps_closed")]


def build_raw(data: Any, sidecar: Mapping[str, Any], found: list[EegmendWarning]) -> mne.io.RawArray:
    """Return the Raw of an array that the command wrote, and add to the warnings."""
    channels = sidecar["channels"]
    names = unique_names([channel["label"] for channel in channels], found)
    types = [mne_type(channel) for channel in channels]
    for row, channel in enumerate(channels):
        if types[row] == "stim" and channel["label"].lower() in STATUS_LABELS and "original" in channel:
            data[row] = trigger_codes(data[row], channel["original"])

    unitless = [name for name, c in zip(names, channels) if c["type"] not in TO_MNE and c["unit"] != "V"]
    if unitless:
        message = (
            "these channels have no known voltage unit, so their values are as stored and not in volts; "
            f"give unit or force_unit if you know it: {', '.join(unitless)}"
        )
        found.append(EegmendWarning(message, "not_in_volts", unitless))

    raw = mne.io.RawArray(data, mne.create_info(names, sidecar["rate_hz"], types))
    raw.info["bads"] = [name for name, channel in zip(names, channels) if channel.get("bad")]
    if sidecar["start"]:
        # Files state a local time without a zone, which MNE's readers call UTC as well.
        raw.set_meas_date(np.datetime64(sidecar["start"], "us").item().replace(tzinfo=timezone.utc))
    positions = {name: c["position"] for name, c in zip(names, channels) if c["type"] == "eeg" and "position" in c}
    if positions:
        montage = mne.channels.make_dig_montage(positions, coord_frame="head")
        raw.set_montage(montage, on_missing="ignore", verbose="error")
    add_annotations(raw, sidecar, found)
    return raw


def mne_type(channel: Mapping[str, Any]) -> str:
    """Return a channel's type. MNE would take a temperature or bare digital values for volts, unless they are misc."""
    kind = str(TO_MNE.get(channel["type"], channel["type"]))
    is_no_voltage = channel["unit"] not in ("V", "") or channel.get("original", {}).get("uncalibrated")
    return "misc" if is_no_voltage and kind != "stim" else kind


def trigger_codes(values: Any, original: Mapping[str, Any]) -> Any:
    """Return a status channel as MNE's reader does: the digital values of a BDF, and the physical ones of an EDF."""
    codes = np.rint((values - original["offset"]) / original["gain"])
    limits = original["calibration"]
    steps = limits["digital_max"] - limits["digital_min"]
    if limits["digital_max"] <= LARGEST_IN_EDF and steps:
        gain = (limits["physical_max"] - limits["physical_min"]) / steps
        codes = codes * gain + (limits["physical_min"] - limits["digital_min"] * gain)
    return codes.astype(np.int64) & STATUS_MASK


def unique_names(labels: Sequence[str], found: list[EegmendWarning]) -> list[str]:
    """Return the labels, with a running number after those that repeat or are empty, as MNE has it."""
    counts = collections.Counter(labels)
    taken = set(labels)
    names = []
    for label in labels:
        name = label
        if counts[label] > 1 or not label:
            name = next(f"{label}-{n}" for n in range(2 * len(labels)) if f"{label}-{n}" not in taken)
            taken.add(name)
        names.append(name)

    renamed = [name for name, label in zip(names, labels) if name != label]
    if renamed:
        message = "a Raw needs a name of its own for each channel, so some were numbered: " + ", ".join(renamed)
        found.append(EegmendWarning(message, "channels_renamed", renamed))
    return names


def add_annotations(raw: Any, sidecar: Mapping[str, Any], found: list[EegmendWarning]) -> None:
    """Add every annotation, even those outside the samples, which set_annotations would drop."""
    names = collections.defaultdict(list)
    for name, channel in zip(raw.ch_names, sidecar["channels"]):
        names[channel["label"]].append(name)

    entries = sidecar["annotations"]
    texts, channels = [], []
    for entry in entries:
        # A channel that the Raw lacks stays in the text, as EDF has it. MNE keeps {COLON} for itself.
        lacking = "".join("@@" + label for label in entry["channels"] if label not in names)
        texts.append((entry["text"] + lacking).replace("{COLON}", ":"))
        channels.append(tuple(dict.fromkeys(name for label in entry["channels"] for name in names.get(label, ()))))
    onsets = [entry["onset_s"] for entry in entries]
    if entries:
        raw.annotations.append(onsets, [entry["duration_s"] for entry in entries], texts, ch_names=channels)

    end = raw.n_times / raw.info["sfreq"]
    outside = sum(not 0 <= onset <= end + SHORTEST_GAP for onset in onsets)
    if outside:
        message = f"{outside} annotations begin outside the samples; they are kept, but MNE's crop and save drop them"
        found.append(EegmendWarning(message, "annotations_outside"))
