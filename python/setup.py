"""Puts the eegmend command into the package, and tags the wheel for the command's platform.

The command is built with Go, unless EEGMEND_BINARY names a finished one and EEGMEND_TARGET its GOOS/GOARCH.
"""

import os
import re
import shutil
import subprocess
import sysconfig
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent

# The Linux builds need glibc, but name no version of any symbol; 2.17 is the oldest that both processors have.
# Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def find_in_source(name: str, pattern: str) -> str:
    """Return the first group of a pattern in a file of the Go module."""
    path = ROOT / name
    match = re.search(pattern, path.read_text(encoding="utf-8"), re.MULTILINE) if path.exists() else None
    if not match:
        raise SystemExit(f"eegmend: {path} is missing or damaged; build from the whole repository, or install a wheel")
    return match[1]


def platform_tag() -> str:
    target = os.environ.get("EEGMEND_TARGET")
    if not target:
        return sysconfig.get_platform()
    if target not in PLATFORM_TAGS:
        raise SystemExit(f"eegmend: there is no wheel for {target}; use one of {', '.join(PLATFORM_TAGS)}")
    return PLATFORM_TAGS[target]


def build_command(folder: Path) -> None:
    """Compile the command for this machine."""
    go = shutil.which("go")
    if not go:
        needed = find_in_source("go.mod", r"^go (\S+)")
        raise SystemExit(
            f"eegmend: building from source needs Go {needed} or later, and there is no go on the PATH. "
            "Install it from https://go.dev/dl/, or install one of eegmend's wheels, which need no Go."
        )
    environment = {**os.environ, "CGO_ENABLED": "0", "GOOS": "", "GOARCH": ""}
    command = [go, "build", "-trimpath", "-ldflags=-s -w", "-o", f"{folder}{os.sep}", "./cmd/eegmend"]
    if subprocess.run(command, cwd=ROOT, env=environment).returncode != 0:
        raise SystemExit("eegmend: Go could not build the command; its message is above")


class BuildWithCommand(build_py):
    """Builds the package, with the command in its folder bin."""

    def run(self) -> None:
        super().run()
        packages = HERE / "src" if self.editable_mode else Path(self.build_lib).resolve()
        folder = packages / "eegmend" / "bin"
        shutil.rmtree(folder, ignore_errors=True)  # an earlier build may have been for another platform
        folder.mkdir(parents=True)
        if os.environ.get("EEGMEND_BINARY"):
            shutil.copy(os.environ["EEGMEND_BINARY"], folder)
        else:
            build_command(folder)


setup(
    version=find_in_source("internal/version/version.go", r'^const Number = "(.*)"'),
    cmdclass={"build_py": BuildWithCommand},
    options={"bdist_wheel": {"plat_name": platform_tag()}},
)
