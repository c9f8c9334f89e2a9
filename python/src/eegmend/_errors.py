"""The package's exceptions and warnings."""

from __future__ import annotations

from collections.abc import Iterable


class EegmendError(RuntimeError):
    """A recording could not be read or corrected."""

    __module__ = "eegmend"


class OptionError(EegmendError, ValueError):
    """An option has a value that cannot be used."""

    __module__ = "eegmend"


class EegmendWarning(UserWarning):
    """Something to know about a result. The manual lists each `code`; `channels` holds those concerned, if any."""

    __module__ = "eegmend"

    def __init__(self, message: str, code: str = "", channels: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.channels = tuple(channels)
