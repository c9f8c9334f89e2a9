"""Runs the command, as python -m eegmend."""

from ._program import main

main()
