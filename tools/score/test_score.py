"""Tests of the scorer, on signals whose scores are known. Run: python3 -m unittest discover -s tools/score"""

import unittest

import mne
import numpy as np

import conditions
from ica import closest_subset
from measures import FRONTAL, Event, count_stray, f1_score, relative_error, scored_channels, share_found
from mixes import EVOKED_FIELD, score_ica
from patients import lone_peaks
from recordings import Mix, Recording
from table import Table

LABELS = list(EVOKED_FIELD)
RATE = 100


def noise(seed: int) -> Recording:
    """Return 30 s of independent channels. They are uniform, since ICA cannot unmix Gaussian sources."""
    return Recording(LABELS, RATE, np.random.default_rng(seed).uniform(-10, 10, (len(LABELS), 30 * RATE)))


class Measures(unittest.TestCase):
    def test_the_error_is_relative_to_the_truth(self) -> None:
        self.assertAlmostEqual(relative_error(np.array([3, 5]), np.array([3, 4])), 1 / 5)

    def test_one_event_finds_two_peaks_but_is_matched_to_one(self) -> None:
        events = [Event(1, 3), Event(8, 9)]
        peaks = [1.5, 2.5, 5]
        self.assertAlmostEqual(share_found(events, peaks), 2 / 3)
        self.assertAlmostEqual(f1_score(events, peaks), 2 / 5)
        self.assertEqual(count_stray(events, peaks), 1)

    def test_a_peak_may_come_just_before_its_event(self) -> None:
        self.assertEqual(share_found([Event(1, 2)], [0.96]), 1)
        self.assertEqual(share_found([Event(1, 2)], [0.94]), 0)

    def test_pops_are_scored_where_they_are_large(self) -> None:
        artifact = Recording(["A", "B", "C"], RATE, np.array([[10], [-100], [30]]))
        self.assertEqual(scored_channels(Mix(artifact, artifact, []), "pops"), [1, 2])

    def test_blinks_with_a_close_neighbour_are_not_lone(self) -> None:
        self.assertEqual(lone_peaks([1, 5, 6, 9]), [1, 9])


class Conditions(unittest.TestCase):
    def test_every_condition_is_linear(self) -> None:
        mix = Mix(noise(seed=1), noise(seed=2), [])
        for condition in conditions.BY_KIND["blinks"]:
            with self.subTest(condition.name):
                together = mix.clean.with_samples(mix.clean.samples + condition.artifact_scale * mix.artifact.samples)
                apart = condition.apply(mix).contaminated
                np.testing.assert_allclose(apart.samples, condition.record(together).samples, atol=1e-9)

    def test_a_derivation_is_its_first_electrode_less_its_second(self) -> None:
        eeg = noise(seed=1)
        np.testing.assert_equal(conditions.bipolar(eeg).channel("Fp2-F8"), eeg.channel("Fp2") - eeg.channel("F8"))


class ICA(unittest.TestCase):
    def test_the_closest_subset_may_leave_out_the_closest_part(self) -> None:
        parts = np.array([[0.9, 0.9], [1, 0], [0, 1]])
        self.assertEqual(closest_subset(parts, np.array([1, 1])), [1, 2])

    def test_nothing_is_chosen_if_there_is_nothing_to_remove(self) -> None:
        self.assertEqual(closest_subset(np.eye(3), np.zeros(3)), [])

    def test_both_choices_remove_blinks_of_one_source(self) -> None:
        mne.set_log_level("error")
        clean = noise(seed=1)
        from_peak = np.arange(clean.samples.shape[1]) / RATE % 3 - 1.5
        blinks = np.exp(-((from_peak / 0.1) ** 2))
        microvolts = [200 if label.startswith("Fp") else 100 for label in LABELS]
        # MNE keeps each channel's mean, so the artifact has none.
        artifact = clean.with_samples(np.outer(microvolts, blinks - blinks.mean()))
        mix = Mix(clean, artifact, [])
        uncorrected = relative_error(mix.contaminated.samples[FRONTAL], clean.samples[FRONTAL])

        figures = score_ica([mix])
        self.assertEqual(figures["ICA chose nothing"], 0)
        self.assertLess(figures["ICA, automatic"], uncorrected / 10)
        self.assertLessEqual(figures["ICA, best choice"], figures["ICA, automatic"])


class Tables(unittest.TestCase):
    def test_a_missing_figure_is_blank_and_an_exact_zero_is_bare(self) -> None:
        table = Table("title", "Row", {"a": {"Harm": 0}, "b": {"Harm": 0.001, "Found": 0.5}})
        want = ["| Row | Harm | Found |", "|---|---|---|", "| a | 0 |  |", "| b | 0.00 | 50% |"]
        self.assertEqual(table.markdown().splitlines(), want)
