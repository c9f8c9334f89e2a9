"""The job that every way to install must do: clean a Raw that was worked on, and Epochs."""

import mne
import numpy as np
from support import Case, changed_names, count, demo

import eegmend

# The demo's blinks reach over 100 uV after the filter, and its background does not.
BLINK_VOLTS = 100e-6


def prepared():
    return demo().crop(5).filter(1, 40).set_eeg_reference()


def epochs_of(raw):
    return mne.make_fixed_length_epochs(raw, duration=5, preload=True)


def with_blinks(epochs):
    return int((np.ptp(epochs.get_data(["Fp1"]), axis=-1) > BLINK_VOLTS).sum())


class MainJob(Case):
    def test_a_raw_is_cleaned_and_then_epoched(self):
        raw = prepared()
        clean = eegmend.correct(raw)
        self.assertEqual(count(clean, "corrected_blink"), 9)
        self.assertEqual(changed_names(raw, clean), raw.ch_names)
        self.assert_changed_only_in_annotations(raw, clean)
        self.assertEqual(mne.compute_rank(clean), {"eeg": 18}, "the average reference is lost")

        before, after = epochs_of(raw), epochs_of(clean)
        self.assertEqual(len(after), len(before))
        self.assertGreaterEqual(with_blinks(before), 8)
        self.assertEqual(with_blinks(after), 0)

    def test_epochs_are_cleaned(self):
        epochs = epochs_of(prepared())
        clean = eegmend.correct(epochs)
        self.assertGreaterEqual(with_blinks(epochs), 8)
        self.assertLessEqual(with_blinks(clean), 2, "only the blinks at an epoch's edge may stay")
