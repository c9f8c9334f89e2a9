"""What MNE-Python users do, for the benchmark to time. Each job prints its seconds.

    peers.py ica|convert IN OUT         from file to file
    peers.py ica-raw|eegmend-raw IN     from a Raw in memory to a cleaned copy; the second needs the package eegmend
"""

import sys
import time
import warnings
from collections.abc import Callable

import mne
import numpy as np


def apply_ica(raw: mne.io.BaseRaw) -> mne.io.BaseRaw:
    """Fit ICA on a high-passed copy, and drop the eyes' components in place.

    The fit sees every eighth sample and stops early, which favours ICA: with MNE's defaults it takes minutes.
    """
    ica = mne.preprocessing.ICA(n_components=15, random_state=0, max_iter=100)
    ica.fit(raw.copy().filter(1, None), decim=8)
    ica.exclude = ica.find_bads_eog(raw, ch_name=["Fp1", "Fp2"])[0]
    return ica.apply(raw)


def remove_blinks(source: str, target: str) -> None:
    apply_ica(mne.io.read_raw_edf(source, preload=True)).save(target, overwrite=True)


def convert(source: str, target: str) -> None:
    np.save(target, mne.io.read_raw_edf(source).get_data())


def prepare(job: str, source: str, target: str = "") -> Callable[[], object]:
    """Do what a job's time leaves out, and return the rest."""
    if job in ("ica", "convert"):
        return lambda: (remove_blinks if job == "ica" else convert)(source, target)
    raw = mne.io.read_raw_edf(source, preload=True)
    if job == "ica-raw":
        return lambda: apply_ica(raw.copy())
    if job == "eegmend-raw":
        from eegmend import correct

        return lambda: correct(raw)
    raise SystemExit(__doc__)


if __name__ == "__main__":
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    work = prepare(*sys.argv[1:])

    start = time.perf_counter()
    work()
    print(time.perf_counter() - start)
