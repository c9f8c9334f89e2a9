"""What read_raw makes of files."""

import json

import mne
import numpy as np
from support import Case, command, demo, demo_path, public

import eegmend


class Built(Case):
    def write(self, data, channels, **fields):
        """Save an array of 100 Hz with a sidecar."""
        path = self.folder / "-a.npy"
        np.save(path, data)
        sidecar = {
            "format": "eegmend-sidecar", "version": 1, "shape": data.shape, "layout": "channels-first",
            "rate_hz": 100, "channels": channels, **fields,
        }
        path.with_suffix(".json").write_text(json.dumps(sidecar))
        return path

    def test_an_edf_is_read_as_mne_reads_it(self):
        ours, theirs = eegmend.read_raw(demo_path()), demo()
        np.testing.assert_allclose(ours.get_data(), theirs.get_data(), rtol=0, atol=1e-15)
        self.assertEqual((ours.ch_names, ours.info["meas_date"]), (theirs.ch_names, theirs.info["meas_date"]))
        self.assertEqual(self.codes(), [])

    def test_options_choose_a_part(self):
        raw = eegmend.read_raw(demo_path(), channels=["Fp?", 4], start=10, duration=2, bad="Fp2", type={"Fp1": "eog"})
        self.assertEqual(raw.get_channel_types(), ["eog", "eeg", "eeg"])
        self.assertEqual((raw.n_times, raw.info["bads"]), (512, ["Fp2"]))

    def test_no_annotation_is_lost_or_misplaced(self):
        data = np.zeros((2, 400))
        data[:, 250] = 1
        segments = [{"onset_s": 0, "duration_s": 2}, {"onset_s": 10, "duration_s": 2}]
        times = {"early": -1, "in the gap": 5, "spike": 10.5, "late": 20}
        notes = [{"onset_s": onset, "duration_s": 0, "text": text, "channels": ["C3"]} for text, onset in times.items()]
        channels = [{"label": "C3", "type": "eeg", "unit": "uV"}] * 2
        raw = eegmend.read_raw(self.write(data, channels, segments=segments, annotations=notes))

        onsets = dict(zip(raw.annotations.description, raw.annotations.onset))
        joint = {"BAD boundary": 2, "EDGE boundary": 2}
        self.assertEqual(onsets, {"early": -1, "in the gap": 2, **joint, "spike": 2.5, "late": 12})
        self.assertEqual(raw.get_data()[0, 250], 1e-6)
        self.assertEqual(raw.annotations[0]["ch_names"], ("C3-0", "C3-1"))
        wanted = ["annotations_in_gaps", "gaps_closed", "channels_renamed", "annotations_outside"]
        self.assertCountEqual(self.codes(), wanted)

    def test_units_and_positions(self):
        channels = [
            {"label": "E1", "type": "eeg", "unit": "nV", "position": [0.03, 0.08, 0.02]},
            {"label": "E2", "type": "eeg", "unit": ""},
            {"label": "E3", "type": "eeg", "unit": "degC"},
            {"label": "Status", "type": "trigger", "unit": ""},
        ]
        raw = eegmend.read_raw(self.write(np.full((4, 100), 2.0**20), channels))
        np.testing.assert_allclose(raw.get_data()[:, 0] / 2**20, [1e-9, 1, 1, 1])
        self.assertEqual(raw.get_channel_types(), ["eeg", "eeg", "misc", "stim"])
        self.assertEqual(list(raw.info["chs"][0]["loc"][:3]), [0.03, 0.08, 0.02])
        self.assertEqual(self.codes(), ["not_in_volts"])

    def test_errors_name_keywords(self):
        np.save(self.folder / "bare.npy", np.zeros((2, 1000)))
        with self.assertRaisesRegex(eegmend.EegmendError, r"bare.npy: .*\(rate\)"):
            eegmend.read_raw(self.folder / "bare.npy")
        with self.assertRaises(FileNotFoundError):
            eegmend.read_raw(self.folder / "absent.edf")


class Public(Case):
    def test_every_edf_opens_with_all_its_annotations(self):
        for name, wanted in json.loads((public("edf") / "expected.json").read_text(encoding="utf-8")).items():
            with self.subTest(name):
                if wanted.get("refuse") or not any(channel["samples"] for channel in wanted["channels"]):
                    with self.assertRaisesRegex(eegmend.EegmendError, "at byte|no samples"):
                        eegmend.read_raw(public("edf") / name)
                    continue
                raw = eegmend.read_raw(public("edf") / name)
                joints = len(wanted.get("segments") or [0]) - 1
                self.assertEqual(len(raw.ch_names), len(wanted["channels"]))
                self.assertEqual(len(raw.annotations), wanted["annotation_count"] + 2 * joints)

    def test_status_is_that_of_mnes_reader(self):
        command("convert", public("edf") / "biosemi_newtest17_256.bdf", "-o", self.folder / "16 bits.edf")
        names = "biosemi_newtest17_256 biosemi_73ch_2048hz biosemi_mk2_status_bits bdf_status_scaled_like_eeg"
        for path in [public("edf") / f"{name}.bdf" for name in names.split()] + [self.folder / "16 bits.edf"]:
            with self.subTest(path.name):
                ours, theirs = eegmend.read_raw(path), mne.io.read_raw(path)
                np.testing.assert_array_equal(ours.get_data("stim"), theirs.get_data("stim"))

    def test_only_a_mixture_of_rates_is_resampled(self):
        path = public("edf") / "sleepedf_psg_5min.edf"
        self.assertEqual(eegmend.read_raw(path, channels="Resp*").info["sfreq"], 1)
        self.assertNotIn("resampled", self.codes())
        mixed = eegmend.read_raw(path)
        self.assertIn("resampled", self.codes())
        np.testing.assert_array_equal(mixed.get_data("eeg"), eegmend.read_raw(path, channels="eeg").get_data())
