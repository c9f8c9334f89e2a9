"""What MNE-Python users do today, for the benchmark to time: peers.py ica|convert IN OUT."""

import sys
import time
import warnings

import mne
import numpy as np


def remove_blinks(source: str, target: str) -> None:
    """Read, fit ICA on a high-passed copy, drop the eyes' components, and save.

    The fit sees every eighth sample and stops early, which favours ICA: with MNE's defaults it takes minutes.
    """
    raw = mne.io.read_raw_edf(source, preload=True)
    ica = mne.preprocessing.ICA(n_components=15, random_state=0, max_iter=100)
    ica.fit(raw.copy().filter(1, None), decim=8)
    ica.exclude = ica.find_bads_eog(raw, ch_name=["Fp1", "Fp2"])[0]
    ica.apply(raw).save(target, overwrite=True)


def convert(source: str, target: str) -> None:
    np.save(target, mne.io.read_raw_edf(source).get_data())


if __name__ == "__main__":
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    jobs = {"ica": remove_blinks, "convert": convert}
    job, source, target = sys.argv[1:]

    start = time.perf_counter()
    jobs[job](source, target)
    print(time.perf_counter() - start)
