"""Tells the user what happened: through MNE's log, and through Python's warnings."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, ContextManager, Union

import mne

from ._errors import EegmendWarning

Verbose = Union[bool, str, int, None]


def level(verbose: Verbose) -> ContextManager[Any]:
    """Return a context in which MNE's log has the level that `verbose` asks for."""
    context: ContextManager[Any] = contextlib.nullcontext() if verbose is None else mne.use_log_level(verbose)
    return context


def summary(outcome: Mapping[str, Any]) -> None:
    rows = outcome["summary"]
    widths = [max(map(len, column)) for column in zip(*rows)]
    table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    wrote = [f"Wrote {path}" for path in outcome["outputs"]]
    mne.utils.logger.info("\n".join([outcome["overview"], *table, *wrote]))


def warn(found: Iterable[EegmendWarning]) -> None:
    """Issue warnings at the line that called the function which calls this."""
    for warning in found:
        warnings.warn(warning, stacklevel=3)
