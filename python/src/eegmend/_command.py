"""Runs the command, and puts its messages into Python's terms."""

from __future__ import annotations

import contextlib
import io
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, cast

from . import _options, _program
from ._errors import EegmendError, EegmendWarning, OptionError

SECONDS_TO_TIDY_UP = 5
PIPE_BYTES = 1 << 20

# A flag in a message, and its value if that is one of those which messages suggest.
FLAG = re.compile(r"(?<![^\s(])--([a-z][a-z-]*)(?: (eeg|[mun]?V|HZ|channels-first)\b)?")
# How the message ends after a mistake on the command line.
HELP_LINE = re.compile(r'\nSee "eegmend [^"]*--help"\.$')


class Command:
    """The command, at work on temporary files. `names` says what its messages are to call each of them."""

    def __init__(self, names: Mapping[Path, str]) -> None:
        self.names = names

    @contextlib.contextmanager
    def start(self, arguments: Sequence[str]) -> Iterator[io.BufferedReader]:
        """Yield the command's output while it runs, and raise its error afterwards. Read the output to its end."""
        with tempfile.TemporaryFile() as errors:  # unlike a second pipe, a file never fills up
            process = launch(arguments, errors.fileno())
            try:
                yield cast(io.BufferedReader, process.stdout)
                process.wait()
            except EOFError:
                if process.wait() == 0:
                    raise EegmendError(f"the output of {_program.find()} ends too soon") from None
            finally:
                stop(process)
            if process.returncode != 0:
                errors.seek(0)
                raise self.error(process.returncode, errors.read().decode("utf-8", "replace"))

    def json(self, *arguments: str) -> dict[str, Any]:
        """Run the command to its end, and return what it prints with --json."""
        with self.start([*arguments, "--json"]) as output:
            text = output.read()
        return dict(json.loads(text))

    def error(self, status: int, text: str) -> EegmendError:
        text, is_usage = HELP_LINE.subn("", text.strip())
        message = self.reword(text.removeprefix("eegmend: "))
        if is_usage:
            return OptionError(message)
        return EegmendError(message or f"the command was ended with status {status}, perhaps for lack of memory")

    def warnings(self, outcome: Mapping[str, Any]) -> list[EegmendWarning]:
        return [
            EegmendWarning(self.reword(entry["message"]), entry["code"], entry.get("channels", ()))
            for entry in outcome["warnings"]
        ]

    def reword(self, message: str) -> str:
        """Return a message with keywords in place of flags, and without temporary files."""
        for path, name in self.names.items():
            message = message.replace(str(path), name)
        message = re.sub(r"^(half|filter)-(life|order) is", r"\1_\2 is", message)
        return FLAG.sub(as_keyword, message)


def as_keyword(flag: re.Match[str]) -> str:
    name, value = _options.keyword(flag[1]), flag[2]
    if name not in _options.CORRECTING and name not in _options.READING:
        return flag[0]
    if name in _options.SWITCHES:
        return f"{name}=True"
    if not value:
        return name
    return f"{name}={value}" if value == "HZ" else f'{name}="{value}"'


def launch(arguments: Sequence[str], errors: int) -> subprocess.Popen[bytes]:
    program = _program.find()
    no_window = getattr(subprocess, "CREATE_NO_WINDOW", 0)  # Windows would flash a console
    try:
        process = subprocess.Popen(
            [program, *arguments],
            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=errors, creationflags=no_window,
        )
    except OSError as error:
        raise EegmendError(f"{program} cannot be run: {error}") from error
    if sys.platform == "linux" and process.stdout:
        import fcntl

        # A wide pipe lets both sides work without waiting for each other. Python 3.9 has no name for this request.
        with contextlib.suppress(OSError):
            fcntl.fcntl(process.stdout, getattr(fcntl, "F_SETPIPE_SZ", 1031), PIPE_BYTES)
    return process


def stop(process: subprocess.Popen[bytes]) -> None:
    """End a process if it still runs, as after Ctrl-C. Windows cannot remove the files that it has open."""
    if process.poll() is None:
        process.terminate()
        try:
            process.communicate(timeout=SECONDS_TO_TIDY_UP)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()
    if process.stdout:
        process.stdout.close()


def version() -> str:
    """Return the command's version, which is the package's too."""
    with Command({}).start(["--version"]) as output:
        text = output.read().decode()
    return text.splitlines()[0].split()[-1]
