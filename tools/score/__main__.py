"""Score eegmend and MNE-Python's ICA on the public recordings, and print the tables of docs/scores.md."""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

import mne

from command import Eegmend
from mixes import score_artifact, score_evoked, score_ica_harm
from patients import score_patients
from table import Table

PARTS = ["blinks", "gaze", "pops", "harm", "evoked", "patients"]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/score", description=__doc__)
    parser.add_argument("--data", type=Path, default=os.environ.get("EEGMEND_TEST_DATA") or None, metavar="FOLDER",
                        help="the public recordings (default: $EEGMEND_TEST_DATA)")
    parser.add_argument("--eegmend", default="eegmend", metavar="PROGRAM",
                        help="the command to score (default: the eegmend on the PATH)")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS, help="what to score (default: all)")
    parser.add_argument("--no-ica", action="store_true", help="leave out ICA, which takes most of the time")
    parser.add_argument("--json", type=Path, metavar="FILE", help="also write the unrounded figures to a file")
    arguments = parser.parse_args()
    if arguments.data is None:
        parser.error("name the folder of public recordings with --data or EEGMEND_TEST_DATA")
    return arguments


def score_part(part: str, eegmend: Eegmend, data: Path, with_ica: bool) -> list[Table]:
    if part == "harm":
        return [score_ica_harm(data)] if with_ica else []
    if part == "evoked":
        return [score_evoked(eegmend, data)]
    if part == "patients":
        return score_patients(eegmend, data)
    return score_artifact(eegmend, data, part, with_ica)


def main() -> None:
    arguments = parse_arguments()
    eegmend = Eegmend(arguments.eegmend)
    mne.set_log_level("error")

    figures = {}
    for part in arguments.parts:
        for table in score_part(part, eegmend, arguments.data, with_ica=not arguments.no_ica):
            print(f"{table.title}:\n\n{table.markdown()}\n", flush=True)
            figures[table.title] = table.rows
    if arguments.json:
        arguments.json.write_text(json.dumps(figures, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    try:
        main()
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"score: {error}")
