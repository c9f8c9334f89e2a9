"""Turns keywords with Python values into the command's flags."""

from __future__ import annotations

import difflib
import numbers
import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import OptionError

# The keywords of each function.
DESCRIBING = ("channels", "type", "bad", "force_unit", "quiet")
HINTS = ("rate", "unit", "labels", "layout", "dataset")
READING = (*DESCRIBING, *HINTS, "montage", "resample", "start", "end", "duration", "jobs")
CORRECTING = (
    *DESCRIBING, "preset", "config", "sensitivity", "polarity", "at", "order", "r", "half_life", "cutoff",
    "filter_order", "sigma", "lambda_", "penalty", "events", "suspected", "from_events", "artifact", "report",
    "dry_run", "force", "jobs",
)
OTHER_SPELLINGS = {"lambda": "lambda_", "types": "type", "bads": "bad"}

# The keywords that take something other than one number or text.
SWITCHES = ("suspected", "dry_run", "force", "quiet")
OUTPUTS = ("events", "artifact", "report")
PATHS = (*OUTPUTS, "config", "from_events")
CHANNEL_LISTS = ("channels", "bad")
CHANNEL_RULES = ("type", "force_unit")
LISTS = ("preset", "at", "labels", "dataset", "montage")

# What to do instead, for the flags that a function has no use for and for the words that MNE has for ours.
NOT_FOR_READING = {
    "output": "save the result with its save method",
    "range": "it is for writing EDF, which the command does",
    "close_gaps": "MNE knows no gaps, so the segments always lie end to end",
    "json": "the result is returned, and warnings are Python's",
    "picks": "use channels",
    "preload": "the result is always in memory",
}
NOT_FOR_CORRECTING = {
    **NOT_FOR_READING,
    "montage": "derive the channels first, with set_eeg_reference, mne.set_bipolar_reference or "
               "eegmend.read_raw(path, montage=...); positions come from set_montage",
    "resample": "call the resample method first",
    "rate": 'the rate is info["sfreq"]',
    "unit": "MNE's data are in volts; if these are not, say so with force_unit",
    "labels": "call the rename_channels method first",
    "layout": "it is for files, so give it to eegmend.read_raw",
    "dataset": "it is for files, so give it to eegmend.read_raw",
    "overwrite": "use force=True",
    **dict.fromkeys(("start", "end", "duration", "tmin", "tmax"), "call the crop method first"),
}

# The command's word for each of MNE's channel types that it knows. The rest are "other".
FROM_MNE = {"stim": "trigger", "dbs": "seeg", **{t: t for t in ("eeg", "eog", "ecg", "emg", "ecog", "seeg")}}


def keyword(flag_name: str) -> str:
    name = flag_name.replace("-", "_")
    return OTHER_SPELLINGS.get(name, name)


def check(
    function: str, options: Mapping[str, Any], known: Collection[str], instead: Mapping[str, str]
) -> dict[str, Any]:
    """Return the options by their usual names, without those that are None or switched off."""
    checked = {}
    for given, value in options.items():
        name = keyword(given)
        if name in instead:
            raise TypeError(f"{function}() does not take {given}: {instead[name]}")
        if name not in known:
            own = ["verbose", "return_events"] if function == "correct" else ["verbose"]
            nearest = difflib.get_close_matches(name, [*known, *own], n=1)
            advice = f"did you mean {nearest[0]}?" if nearest else "the options are " + ", ".join(sorted(known))
            raise TypeError(f"{function}() has no option {given!r}; {advice}")
        if name in checked:
            raise TypeError(f"{function}() was given {name} twice, in two spellings")
        if value is None:
            continue
        if name in SWITCHES and not isinstance(value, (bool, np.bool_)):
            raise TypeError(f"{name} is {value!r}; use True or False")
        if name not in SWITCHES or value:
            checked[name] = value
    return checked


def flags(options: Mapping[str, Any], names: Sequence[str] = ()) -> list[str]:
    """Return the flags for checked options. `names` are those of the channels, where they are known."""
    result = []
    for name, value in options.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if name in SWITCHES:
            result.append(flag)
            continue
        texts = spell(name, value, names)
        says_nothing = not texts and name in ("bad", *CHANNEL_RULES)
        if not says_nothing:
            result.append(f"{flag}={','.join(texts)}")
    return result


def spell(name: str, value: Any, names: Sequence[str]) -> list[str]:
    """Return the parts of a flag's value."""
    if name in PATHS:
        return [path(name, value)]
    if name in CHANNEL_LISTS:
        return [pattern(name, item, names) for item in as_list(value)]
    if name in CHANNEL_RULES and isinstance(value, Mapping):
        words = {**FROM_MNE, "misc": "other"}
        return [f"{pattern(name, key, names)}={words.get(word, word)}" for key, word in value.items()]
    if name == "at":
        return [text(name, item).replace(",", "?") for item in as_list(value)]  # a comma would part it in two
    if name in LISTS or name in CHANNEL_RULES:
        return [text(name, item) for item in as_list(value)]
    return [text(name, value)]


def as_list(value: Any) -> list[Any]:
    is_several = isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping))
    return list(value) if is_several else [value]


def text(name: str, value: Any) -> str:
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is {value!r}; use a number or a text")
    return repr(float(value)).removesuffix(".0")


def path(name: str, value: Any) -> str:
    if not isinstance(value, (str, os.PathLike)):
        advice = ", or return_events=True to get the table" if name == "events" else ""
        raise TypeError(f"{name} is of type {type(value).__name__}; give a file's path{advice}")
    return os.path.expanduser(os.fsdecode(value))


def pattern(name: str, channel: Any, names: Sequence[str]) -> str:
    """Return the command's pattern for a channel's index or exact name. Any other text is a pattern already."""
    if isinstance(channel, str):
        if channel not in names:
            return channel
        channel = names.index(channel)
    if isinstance(channel, bool) or not isinstance(channel, numbers.Integral):
        raise TypeError(f"{name} holds {channel!r}; use names, patterns, or indices from 0")

    index = int(channel)
    if -len(names) <= index < 0:
        index += len(names)
    is_beyond_the_last = bool(names) and index >= len(names)  # without names, the command checks
    if index < 0 or is_beyond_the_last:
        raise OptionError(f"{name} holds the index {index}, and there is no such channel")
    # A number is safe from commas and wildcards. Only a channel that is called so would be taken first.
    number = str(index + 1)
    while "#" + number in names:
        number = "0" + number
    return "#" + number
