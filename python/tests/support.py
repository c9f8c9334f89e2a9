"""What the tests share: the command, its demo recording, and checks of the central promise."""

import atexit
import functools
import os
import subprocess
import tempfile
import unittest
import warnings
from pathlib import Path

import mne
import numpy as np

import eegmend
from eegmend import _program

mne.set_log_level("error")


def command(*arguments):
    """Run the command, and return what it prints."""
    finished = subprocess.run([_program.find(), *map(str, arguments)], capture_output=True, encoding="utf-8")
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


@functools.cache
def demo_path():
    """Return a minute of 19 channels at 256 Hz, with ten blinks, and a pop on P3 at 31.4 s."""
    folder = tempfile.TemporaryDirectory()
    atexit.register(folder.cleanup)
    command("demo", folder.name)
    return Path(folder.name, "demo.edf")


def demo(preload=True):
    return mne.io.read_raw_edf(demo_path(), preload=preload)


def add_channel(raw, name, kind, values):
    info = mne.create_info([name], raw.info["sfreq"], kind)
    raw.add_channels([mne.io.RawArray([values], info, first_samp=raw.first_samp)], force_update_info=True)


def differs(before, after):
    """Return which samples differ in any bit."""
    return before.get_data().view(np.uint64) != after.get_data().view(np.uint64)


def changed_names(before, after):
    return [name for name, row in zip(before.ch_names, differs(before, after)) if row.any()]


def count(inst, text):
    return list(inst.annotations.description).count(text)


def public(folder):
    """Return a folder of the public recordings, or skip the test."""
    root = os.environ.get("EEGMEND_TEST_DATA")
    if not root:
        raise unittest.SkipTest("EEGMEND_TEST_DATA is not set")
    return Path(root, "corpus", folder)


class Case(unittest.TestCase):
    """Each test has an empty `folder`, and the warnings so far in `caught`."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(suffix=" é")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        catcher = warnings.catch_warnings(record=True)
        self.caught = catcher.__enter__()
        self.addCleanup(catcher.__exit__, None, None, None)
        warnings.simplefilter("always")

    def codes(self):
        return [w.message.code for w in self.caught if w.category is eegmend.EegmendWarning]

    def assert_changed_only_in_annotations(self, raw, clean):
        allowed = np.zeros((len(raw.ch_names), raw.n_times), bool)
        eeg = [name for name, kind in zip(raw.ch_names, raw.get_channel_types()) if kind == "eeg"]
        for note in clean.annotations:
            if note["description"].startswith("corrected_"):
                onset = note["onset"] - clean.first_time
                start, stop = clean.time_as_index([onset, onset + note["duration"]], use_rounding=True)
                allowed[[raw.ch_names.index(name) for name in note.get("ch_names") or eeg], start:stop] = True
        changed = differs(raw, clean)
        self.assertTrue(changed.any(), "nothing was changed")
        self.assertFalse((changed & ~allowed).any(), "a sample changed outside the annotations")
