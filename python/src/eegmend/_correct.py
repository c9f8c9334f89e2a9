"""Corrects a Raw or Epochs."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, Literal, TypeVar, overload

import mne

from . import _events, _log, _options
from ._command import Command
from ._errors import EegmendError, EegmendWarning, OptionError
from ._events import Event
from ._recording import Recording

Inst = TypeVar("Inst", bound="mne.io.BaseRaw | mne.BaseEpochs")

# With any of these the command must see every channel, since they can name any.
NAMING_CHANNELS = ("channels", "bad", "type", "force_unit", "config", "at", "from_events")


@overload
def correct(
    inst: Inst, *, return_events: Literal[False] = ..., verbose: _log.Verbose = ..., **options: Any
) -> Inst: ...


@overload
def correct(
    inst: Inst, *, return_events: Literal[True], verbose: _log.Verbose = ..., **options: Any
) -> tuple[Inst, list[Event]]: ...


def correct(inst: Any, *, return_events: bool = False, verbose: _log.Verbose = None, **options: Any) -> Any:
    """Return a copy of a Raw or Epochs without its artifacts, and with an annotation for each.

    Every other sample, and all else in the object, is the input's own. The input is not changed.

    Parameters
    ----------
    inst : Raw | Epochs
        It need not be preloaded. The copy is.
    return_events : bool
        Return the copy and a list of `Event`.
    verbose : bool | str | int | None
        The level of MNE's log, which gets the summary.
    preset : str | list of str
        "ocular" (the default) for blinks and eye movements, "pop" for electrode pops, or "paper".
    channels : str | int | list
        Names, indices, types or globs. The default is all EEG channels; "pop" takes ECoG and sEEG too.
    sensitivity : float
        From 0.1 to 10, by default 1. More finds more, and errs more.
    polarity : "auto" | "positive" | "negative"
        The sign of a blink at the forehead.
    report, events, artifact : path-like
        Write an HTML report, the events as a TSV, or what was removed. `force=True` replaces such files.
    suspected : bool
        List the events that were left alone too.
    from_events : path-like | list of Event | list of dict | DataFrame
        Detect nothing, and correct these.
    at : str | int | list
        Fit a decay at each annotation, trigger code or epoch's event that matches.
    bad, type, force_unit : list, dict, str | dict
        For this call only: more bad channels, types as in {"X1": "eog"}, and the unit if it is not volts.
    config : path-like
        A TOML file with settings for each channel.
    order, r, half_life, cutoff, filter_order, sigma, lambda_, penalty
        The model's parameters. `sigma` and `lambda_` are volts, or text such as "20uV".
    dry_run : bool
        Find the events, but return the copy unchanged.
    jobs : int
        Use at most so many cores.
    quiet : bool
        Give no summary and no warnings.

    Raises
    ------
    EegmendError
        If the work fails. An `OptionError`, which is a ValueError too, means that an option is at fault.
    """
    if not isinstance(inst, (mne.io.BaseRaw, mne.BaseEpochs)):
        raise TypeError(f"correct() takes a Raw or Epochs, not {type(inst).__name__}; eegmend.read_raw opens a file")
    options = _options.check("correct", options, _options.CORRECTING, _options.NOT_FOR_CORRECTING)
    check_outputs(inst, options)

    with _log.level(verbose):
        loaded = inst if inst.preload else inst.copy().load_data()
        recording = Recording(loaded, all_channels=any(name in options for name in NAMING_CHANNELS))
        check_has_brain(recording, options)
        with tempfile.TemporaryDirectory(prefix="eegmend-") as folder:
            clean, outcome, found = run(recording, options, Path(folder), in_place=loaded is not inst)
        events = _events.from_outcome(outcome, recording)
        if "dry_run" not in options:
            _events.annotate(clean, events, recording)
        if "quiet" not in options:
            _log.summary(outcome)
            _log.warn(found)

    if not return_events:
        return clean
    # A rejected event stays in the list, so that handing that back changes nothing.
    return clean, [event for event in events if "suspected" in options or event.doubt in ("", _events.REJECTED)]


def check_outputs(inst: Any, options: Mapping[str, Any]) -> None:
    """Refuse to write over the recording's own files, of which the command does not know."""
    sources = getattr(inst, "filenames", None) or [getattr(inst, "filename", None)]
    existing = [source for source in sources if isinstance(source, (str, Path)) and os.path.exists(source)]
    for name in options.keys() & _options.OUTPUTS:
        output = _options.path(name, options[name])
        if os.path.exists(output) and any(os.path.samefile(output, source) for source in existing):
            raise OptionError(f"{name} is {output}, which the recording was read from; an input is never replaced")


def check_has_brain(recording: Recording, options: Mapping[str, Any]) -> None:
    """Say what to do if the default channels are not there."""
    if "eeg" in recording.types or options.keys() & {"channels", "type", "config", "from_events"}:
        return
    if not {"ecog", "seeg"} & set(recording.types):
        raise EegmendError("there is no EEG channel; state the types with set_channel_types, or give channels")
    if not options.keys() & {"preset", "at"}:
        raise EegmendError('there is no EEG channel to take blinks from; for ECoG and sEEG, use preset="pop"')


def run(
    recording: Recording, options: Mapping[str, Any], folder: Path, in_place: bool
) -> tuple[Any, dict[str, Any], list[EegmendWarning]]:
    """Return the corrected samples in a copy, unless the recording is one already, and what the command said."""
    name = "Epochs" if recording.has_epochs else "Raw"
    array, table = folder / f"{name}.npy", folder / "events.tsv"
    command = Command({array: f"the {name}", array.with_suffix(".json"): f"the {name}", table: "from_events"})

    passed = dict(options)
    if "events" not in options:
        passed.pop("suspected", None)
    if isinstance(options.get("from_events"), (str, os.PathLike)):
        _events.check_file(_options.path("from_events", options["from_events"]), recording)
    elif "from_events" in options:
        _events.save(options["from_events"], recording, table)
        passed["from_events"] = table
    flags = _options.flags(passed, recording.names)

    with ThreadPoolExecutor(max_workers=1) as pool:
        # The copy is not needed until the command has found and fitted the events.
        copying = None if in_place else pool.submit(recording.inst.copy)
        recording.save(array)
        with command.start(["correct", str(array), "--python", *flags]) as output:
            clean = recording.inst if copying is None else copying.result()
            recording.receive(output, None if "dry_run" in options else clean)
            text = output.read()
    outcome = json.loads(text)
    return clean, outcome, command.warnings(outcome)
