"""What MNE-Python users do, for the benchmark to time. Each job prints its seconds.

    peers.py ica|convert IN OUT         from file to file
    peers.py ica-raw|eegmend-raw IN     from a Raw in memory to a cleaned copy; the second needs the package eegmend
    peers.py h5py IN OUT                write the samples of one of our HDF5 files, from memory and with its filters
    peers.py set IN OUT                 save an EDF as an EEGLAB set with an .fdt, for eegmend to be measured on
"""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import h5py
import mne
import numpy as np
import scipy.io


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


def prepare_h5py(source: str, target: str) -> Callable[[], None]:
    with h5py.File(source) as file:
        signal = file["signals/0"]
        samples = signal[()]
        names = ("chunks", "shuffle", "compression", "compression_opts", "fletcher32")
        filters = {name: getattr(signal, name) for name in names}

    def write() -> None:
        with h5py.File(target, "w") as file:
            file.create_dataset("signal", data=samples, **filters)

    return write


def save_set(source: str, target: str) -> None:
    samples_at_once = 1 << 18
    raw = mne.io.read_raw_edf(source)
    fdt = Path(target).with_suffix(".fdt")
    with open(fdt, "wb") as file:
        for start in range(0, raw.n_times, samples_at_once):
            microvolts = 1e6 * raw.get_data(start=start, stop=min(start + samples_at_once, raw.n_times))
            file.write(microvolts.T.astype("<f4").tobytes())
    chanlocs = np.array([(name,) for name in raw.ch_names], [("labels", object)])
    shape = {"nbchan": len(raw.ch_names), "pnts": raw.n_times, "trials": 1}
    scipy.io.savemat(target, {**shape, "srate": raw.info["sfreq"], "chanlocs": chanlocs, "data": fdt.name})


def prepare(job: str, source: str, target: str = "") -> Callable[[], object]:
    """Do what a job's time leaves out, and return the rest."""
    file_jobs = {"ica": remove_blinks, "convert": convert, "set": save_set}
    if job in file_jobs:
        return lambda: file_jobs[job](source, target)
    if job == "h5py":
        return prepare_h5py(source, target)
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
