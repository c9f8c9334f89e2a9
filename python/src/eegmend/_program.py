"""Finds the eegmend command, and stands in for it on the PATH."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

from ._errors import EegmendError

BUNDLED = Path(__file__).parent / "bin" / ("eegmend.exe" if sys.platform == "win32" else "eegmend")


def find() -> str:
    """Return the package's own command. A source tree has none, and uses that on the PATH."""
    path = str(BUNDLED) if BUNDLED.exists() else shutil.which("eegmend")
    if not path:
        raise EegmendError(f"{BUNDLED} is missing, and there is no eegmend on the PATH; install the package with pip")
    return path


def main() -> None:
    """Run the package's own command with this process's arguments. That on the PATH may be this very script."""
    if not BUNDLED.exists():
        sys.exit(f"eegmend: {BUNDLED} is missing; install the package with pip")
    arguments = [str(BUNDLED), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Ctrl-C reaches the command too, which needs time to tidy up.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(arguments))
    os.execv(BUNDLED, arguments)
