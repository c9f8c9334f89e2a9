"""What correct changes in a Raw or Epochs, and what it keeps."""

import dataclasses

import mne
import numpy as np
from support import Case, add_channel, changed_names, command, count, demo, demo_path, differs

import eegmend


class Raws(Case):
    def test_the_result_is_that_of_the_command(self):
        command("convert", demo_path(), "-o", self.folder / "a.npy")
        command("correct", self.folder / "a.npy", "-o", self.folder / "b.npy", "--channels=eeg", "--preset=ocular,pop")
        clean = eegmend.correct(eegmend.read_raw(demo_path()), preset=["ocular", "pop"])
        np.testing.assert_array_equal(clean.get_data(), np.load(self.folder / "b.npy"))

    def test_all_else_is_the_inputs_own(self):
        for dated in (True, False):
            with self.subTest(dated=dated):
                raw = demo() if dated else demo().set_meas_date(None)
                raw.crop(5).set_eeg_reference(projection=True)
                values = np.random.default_rng(0).normal(size=raw.n_times)
                add_channel(raw, "MEG 001", "mag", values * 1e-12)
                add_channel(raw, "Status", "stim", np.full(raw.n_times, 2.0**23 + 1))
                raw.reorder_channels(["Fp1", "Status", "Fp2", "MEG 001", *raw.ch_names[2:-2]])
                raw.info["bads"] = ["O1"]
                raw.annotations.append([6 + 1 / 3, 200], [0.1, 0], ["µ, #1", "late"], [["Status"], []])
                before = raw.copy()

                clean = eegmend.correct(raw)
                self.assertFalse(differs(before, raw).any(), "the input was changed")
                self.assertEqual(list(raw.annotations), list(before.annotations))
                self.assertIs(type(clean), type(raw))
                self.assertEqual(clean.first_samp, raw.first_samp)
                self.assertEqual(mne.utils.object_diff(clean.info, raw.info), "")
                self.assertEqual([a for a in clean.annotations if "_" not in a["description"]], list(raw.annotations))
                self.assertIn("O1", changed_names(raw, clean))
                self.assert_changed_only_in_annotations(raw, clean)

    def test_a_second_round_of_review_builds_on_the_first(self):
        raw = demo()
        first, events = eegmend.correct(raw, return_events=True)
        events[2].trial_type = "suspected_blink"
        events.append(eegmend.Event(onset=31.3, duration=1, trial_type="corrected_pop", channels=("P3",)))
        second, events = eegmend.correct(raw, from_events=events, return_events=True)
        self.assertEqual([event.trial_type for event in events if event.accepted], ["corrected_pop"])
        self.assertFalse(differs(second, eegmend.correct(raw, from_events=events)).any())

        events[2].trial_type = "corrected_blink"
        undone = eegmend.correct(raw, from_events=[event for event in events if not event.accepted])
        self.assertFalse(differs(first, undone).any())

    def test_a_raw_need_not_be_preloaded(self):
        raw = demo(preload=False)
        clean = eegmend.correct(raw)
        self.assertFalse(raw.preload)
        self.assertFalse(differs(clean, eegmend.correct(demo())).any())

    def test_a_joint_is_no_pop(self):
        first, second = demo().crop(0, 18), demo().crop(38)
        second._data[5] += 300e-6 * np.exp(-second.times / 0.2)
        raw = mne.concatenate_raws([first, second])
        _, events = eegmend.correct(raw, preset="ocular,pop", return_events=True)
        self.assertGreaterEqual(len(events), 7)
        self.assertEqual([e for e in events if e.onset < 18.1 and e.onset + e.duration > 17.9], [])
        raw.set_annotations(None)
        _, events = eegmend.correct(raw, preset="pop", return_events=True)
        self.assertEqual([round(e.onset) for e in events], [18], "without its boundary, the jump is a pop")

    def test_skips_and_nan_stay(self):
        raw = demo().crop(1)
        raw.annotations.append([1, 20], [0.5, 4], "BAD_ACQ_SKIP")  # the second holds a blink
        raw._data[0, 14 * 256 - 200:14 * 256 - 190] = np.nan
        raw._data[3, 100:110] = [np.inf, -0.0] * 5
        clean = eegmend.correct(raw)
        self.assertFalse(differs(raw, clean)[:, 19 * 256:23 * 256].any())
        np.testing.assert_array_equal(np.isnan(clean.get_data()), np.isnan(raw.get_data()))
        self.assertGreaterEqual(count(clean, "corrected_blink"), 8)
        self.assert_changed_only_in_annotations(raw, clean)

    def test_positions_say_where_the_eyes_are(self):
        raw = demo().set_montage("standard_1020")
        raw.rename_channels({name: f"E{k + 1}" for k, name in enumerate(raw.ch_names)})
        self.assertEqual(count(eegmend.correct(raw), "corrected_blink"), 10)
        raw._data[:] = raw._data[::-1].copy()  # which puts the blinks at the back of the head
        self.assertEqual(count(eegmend.correct(raw), "corrected_blink"), 0)

    def test_names_are_taken_as_they_are(self):
        raw = demo().rename_channels({"F3": "a,b", "F4": "F*", "F7": "#1", "F8": ' "眼"'})
        wanted = ["Fp1", "a,b", "F*", "#1", ' "眼"']
        clean, events = eegmend.correct(raw, channels=wanted, return_events=True)
        self.assertCountEqual(changed_names(raw, clean), wanted)
        self.assertCountEqual(changed_names(raw, eegmend.correct(raw, from_events=events)), wanted)

    def test_pops_are_looked_for_inside_the_skull_too(self):
        raw = demo().set_channel_types({"P3": "ecog"})
        for preset in ("pop", "ocular,pop"):
            _, events = eegmend.correct(raw, preset=preset, return_events=True)
            self.assertEqual([e.trial_type for e in events if "P3" in e.channels], ["corrected_pop"])
        with self.assertRaisesRegex(eegmend.EegmendError, 'use preset="pop"'):
            eegmend.correct(raw.pick(["P3"]))

    def test_a_config_keeps_its_say_on_channels(self):
        raw, config = demo(), self.folder / "settings.toml"
        for text, wanted in {
            "sensitivity = 1.1": raw.ch_names,
            'channels = "Fz"': ["Fz"],
            '[[rule]]\nchannels = "P3"\npreset = "pop"': ["P3"],
            'preset = "ocular"\n[[rule]]\nchannels = "Fp1"\npreset = "none"': raw.ch_names[1:],
        }.items():
            with self.subTest(text):
                config.write_text(text)
                self.assertEqual(changed_names(raw, eegmend.correct(raw, config=config)), wanted)
        config.write_text('[[rule]]\nchannels = "Xy"\norder = 1')
        with self.assertRaisesRegex(eegmend.EegmendError, "line .* matches nothing"):
            eegmend.correct(raw, config=config)

    def test_a_misc_channel_can_be_called_eeg(self):
        clean = eegmend.correct(demo().set_channel_types({"Fp1": "misc"}), type={"Fp1": "eeg"})
        self.assertFalse(differs(clean, eegmend.correct(demo())).any())

    def test_at_finds_annotations_in_a_cropped_raw(self):
        raw = demo().crop(10)
        raw.annotations.append(31.4, 0, "pulse, 2 mA")
        _, events = eegmend.correct(raw, at="pulse, 2 mA", channels="P3", return_events=True)
        self.assertEqual([round(e.onset, 1) for e in events], [21.4])


class Events(Case):
    def test_times_suit_mne(self):
        raw = demo().crop(5)
        clean, events = eegmend.correct(raw, return_events=True)
        np.testing.assert_allclose([e.onset + 5 for e in events], clean.annotations.onset)
        peaks = mne.Epochs(raw, np.array([[e.sample, 0, 1] for e in events]), tmin=0, tmax=0, baseline=None)
        self.assertGreater(peaks.get_data(["Fp1"]).min(), 80e-6)

    def test_only_the_given_events_are_corrected(self):
        raw = demo().crop(5)
        _, events = eegmend.correct(raw, return_events=True, events=self.folder / "all.tsv")

        class Frame:
            def to_dict(self, orient):
                return [{**dataclasses.asdict(e), "epoch": float("nan")} for e in events[:3]]

        for table, wanted in ((events[2:4], events[2:4]), (Frame(), events[:3]), (self.folder / "all.tsv", events)):
            clean, again = eegmend.correct(raw, from_events=table, return_events=True)
            self.assertEqual([e.onset for e in again], [e.onset for e in wanted])
            self.assert_changed_only_in_annotations(raw, clean)
        self.assertEqual(changed_names(raw, eegmend.correct(raw, from_events=[])), [])

    def test_a_dry_run_changes_nothing(self):
        clean, events = eegmend.correct(demo(), dry_run=True, return_events=True)
        self.assertEqual((len(events), len(clean.annotations), changed_names(demo(), clean)), (10, 0, []))


def around_blinks(preload=True):
    """Return epochs that have a blink about 0.5 s after their events. One is dropped."""
    raw = demo().crop(1)
    seconds = [2.1, 13.7, 21.2, 26.6, 35.4, 41.8, 49.1, 54.7]
    events = np.array([[round(256 * time), 0, 1 + k % 2] for k, time in enumerate(seconds)])
    epochs = mne.Epochs(raw, events, {"left": 1, "right": 2}, -1, 3, baseline=(-1, 0), decim=2, preload=preload)
    return epochs.drop([2])


class Epochs(Case):
    def test_only_the_events_samples_change(self):
        for preload in (True, False):
            epochs = around_blinks(preload)
            clean, events = eegmend.correct(epochs, return_events=True)
            self.assertEqual(epochs.preload, preload)
            for name in ("events", "event_id", "baseline", "drop_log", "selection", "times"):
                np.testing.assert_equal(getattr(clean, name), getattr(epochs, name), name)
            blinks = [e for e in events if e.trial_type == "corrected_blink"]
            self.assertEqual([e.epoch for e in blinks], list(range(7)))
            np.testing.assert_allclose([e.peak for e in blinks], 0.6, atol=0.15)

            changed = differs(epochs, clean)
            for e in events:
                changed[e.epoch, :, (epochs.times >= e.onset - 1e-6) & (epochs.times < e.onset + e.duration)] = False
            self.assertFalse(changed.any(), "a sample changed outside the events")

    def test_annotations_fall_in_their_epochs(self):
        clean, events = eegmend.correct(around_blinks(), return_events=True)
        onsets = [note[0] for notes in clean.get_annotations_per_epoch() for note in notes]
        np.testing.assert_allclose(onsets, [e.onset for e in events])

    def test_an_array_without_events_gets_no_annotations(self):
        source = around_blinks()
        epochs = mne.EpochsArray(source.get_data(), source.info)
        clean = eegmend.correct(epochs)
        self.assertIsNone(clean.annotations)
        self.assertTrue(differs(epochs, clean).any())

    def test_events_are_handed_back(self):
        epochs = around_blinks()
        first, events = eegmend.correct(epochs, return_events=True)
        events[4].trial_type = "suspected_blink"
        clean = eegmend.correct(epochs, from_events=events)
        self.assertEqual(list(np.flatnonzero(differs(first, clean).any(axis=(1, 2)))), [events[4].epoch])
        self.assertFalse(differs(epochs, clean)[events[4].epoch].any())
        with self.assertRaisesRegex(eegmend.OptionError, "event 1: it does not lie within its epoch"):
            eegmend.correct(epochs, from_events=[dataclasses.replace(events[1], onset=-3)])

    def test_some_of_the_events_are_removed_as_fully_as_with_all(self):
        epochs = around_blinks()
        _, events = eegmend.correct(epochs, return_events=True)
        chosen = [e for e in events if e.epoch in (0, 4)]
        clean, back = eegmend.correct(epochs, from_events=chosen, return_events=True)
        self.assertEqual(list(np.flatnonzero(differs(epochs, clean).any(axis=(1, 2)))), [0, 4])
        np.testing.assert_allclose([e.amplitude for e in back], [e.amplitude for e in chosen], rtol=0.02)

    def test_a_saved_frame_is_not_misread(self):
        (self.folder / "frame.csv").write_text("onset,duration,trial_type,epoch\n0.4,1,blink,3\n")
        with self.assertRaisesRegex(eegmend.OptionError, "times within epochs"):
            eegmend.correct(around_blinks(), from_events=self.folder / "frame.csv")
