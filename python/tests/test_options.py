"""Keywords, errors, warnings and the log."""

import re
import shutil
import subprocess
import sys

import mne
import numpy as np
from support import Case, changed_names, command, demo, demo_path

import eegmend
from eegmend import _options


class Keywords(Case):
    def test_every_flag_is_a_keyword_or_has_advice(self):
        for name, handled in {
            "correct": {*_options.CORRECTING, *_options.NOT_FOR_CORRECTING},
            "convert": {*_options.READING, *_options.NOT_FOR_READING, "force"},
        }.items():
            flags = re.findall(r"^ +--?([a-z-]+)", command(name, "--help"), re.MULTILINE)
            self.assertIn("channels", flags)
            self.assertEqual({_options.keyword(flag) for flag in flags} - handled, set())

    def test_python_values_are_taken(self):
        raw = demo()
        clean = eegmend.correct(
            raw, channels=np.array([0, -1]), sensitivity=np.float32(1.5), order=2, lambda_="300uV", half_life=0.3,
            type={"O1": "misc"}, bad=[], config=None, suspected=False, jobs=1, report=self.folder / "report.html",
        )
        self.assertEqual(changed_names(raw, clean), [raw.ch_names[0], raw.ch_names[-1]])
        self.assertIn("<html", (self.folder / "report.html").read_text(encoding="utf-8"))

    def test_mistakes_say_what_to_do(self):
        (self.folder / "old.html").touch()
        for options, kind, words in [
            ({"sensitivty": 2}, TypeError, "did you mean sensitivity"),
            ({"resample": 100}, TypeError, "call the resample method"),
            ({"montage": "average"}, TypeError, "set_eeg_reference"),
            ({"report": True}, TypeError, "give a file's path"),
            ({"force": "no"}, TypeError, "True or False"),
            ({"half_life": -1}, ValueError, '^half_life is "-1"; use a number above 0$'),
            ({"jobs": 1.5}, ValueError, "^jobs is 1.5"),
            ({"channels": []}, ValueError, "^channels is empty"),
            ({"channels": [19]}, ValueError, "no such channel"),
            ({"channels": "Xy"}, eegmend.EegmendError, '^the Raw: no channel matches "Xy"'),
            ({"report": self.folder / "old.html"}, eegmend.EegmendError, "force=True"),
            ({"from_events": [{"onset": 1, "duration": 1, "trial_type": "x"}]}, eegmend.EegmendError, "^from_events"),
        ]:
            with self.subTest(options), self.assertRaisesRegex(kind, words):
                eegmend.correct(demo(), **options)

    def test_the_raws_own_file_is_never_replaced(self):
        path = shutil.copy(demo_path(), self.folder)
        with self.assertRaisesRegex(eegmend.OptionError, "never replaced"):
            eegmend.correct(mne.io.read_raw_edf(path), artifact=path, force=True)

    def test_complex_data_are_refused(self):
        with self.assertRaisesRegex(eegmend.EegmendError, "complex"):
            eegmend.correct(demo().apply_hilbert())


class Messages(Case):
    def test_a_warning_names_keywords_and_the_callers_line(self):
        eegmend.correct(demo(), channels=["Fp1", "Fp2"])
        [warning] = [w for w in self.caught if w.category is eegmend.EegmendWarning]
        self.assertEqual(warning.message.code, "blinks_left_elsewhere")
        self.assertIn('use channels="eeg"', str(warning.message))
        self.assertEqual(warning.filename, __file__)

    def test_quiet_gives_no_warning(self):
        eegmend.correct(demo(), channels=["Fp1", "Fp2"], quiet=True)
        self.assertEqual(self.codes(), [])

    def test_the_summary_follows_verbose(self):
        raw = demo()
        for verbose in (True, False, None):
            with mne.utils.catch_logging() as log:
                eegmend.correct(raw, verbose=verbose)
                self.assertEqual("Corrected 10 blinks" in log.getvalue(), bool(verbose))

    def test_the_version_is_known_without_importing_mne(self):
        script = "import sys, eegmend; print(eegmend.__version__, 'mne' in sys.modules)"
        printed = subprocess.check_output([sys.executable, "-c", script], text=True)
        self.assertEqual(printed.split(), [command("--version").split()[2], "False"])
