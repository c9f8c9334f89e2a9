"""Remove blinks, eye movements and electrode pops from MNE's Raw and Epochs.

    raw = eegmend.read_raw("night.edf")
    clean = eegmend.correct(raw)
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from ._errors import EegmendError, EegmendWarning, OptionError

__all__ = ["EegmendError", "EegmendWarning", "Event", "OptionError", "correct", "read_raw"]

if TYPE_CHECKING:
    from ._correct import correct
    from ._events import Event
    from ._read import read_raw

    __version__: str
else:
    # These are loaded on first use, so that the command starts without importing MNE.
    _MODULES = {"correct": "._correct", "Event": "._events", "read_raw": "._read"}

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("._command", __name__).version()
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
