"""Writes one small signal in the layouts that other programs use. Row c holds 100 c + n % 50."""

import sys
from pathlib import Path
from typing import Sequence

import h5py
import numpy as np

out = Path(sys.argv[1])
LABELS = ["Fp1", "Fp2", "Cz"]
DATA = 100 * np.arange(3)[:, None] + np.arange(1000) % 50

for dtype in ("<f8", ">f8", "<f4", ">f4", "<f2", ">i2", "<i4", ">i8", "<u2", "<u8", "u1"):
    np.save(out / f"{dtype.replace('<', 'le').replace('>', 'be')}.npy", DATA.astype(dtype))
np.save(out / "fortran.npy", np.asfortranarray(DATA.astype("f4")))
np.save(out / "tall.npy", np.ascontiguousarray(DATA.T))
np.save(out / "tall_fortran.npy", DATA.T.astype(float))
for version in (2, 3):
    with open(out / f"version{version}.npy", "wb") as f:
        np.lib.format.write_array(f, DATA.astype(float), version=(version, 0))
np.savez(out / "stored.npz", data=DATA.astype(float), sf=100, chan=LABELS, times=np.arange(1000))
np.savez_compressed(out / "deflated.npz", x=DATA.T.astype("i2"), sfreq=100.0, ch_names=np.array(LABELS, "S"), note="kept")

np.save(out / "bad_pickled.npy", np.array([{}, []], dtype=object))
np.save(out / "bad_complex.npy", DATA.astype(complex))
np.save(out / "bad_structured.npy", np.zeros(99, "f4,i4"))
np.save(out / "bad_epochs.npy", np.zeros((2, 3, 99)))
np.save(out / "bad_square.npy", np.zeros((64, 100)))
np.savez(out / "bad_two.npz", first=DATA, second=DATA)

with h5py.File(out / "lzf.h5", "w") as h:
    signal = h.create_dataset("session/eeg", data=DATA.astype("f4"), compression="lzf", shuffle=True, chunks=(2, 300))
    signal.attrs.update({"Sampling Rate": "100 Hz", "labels": LABELS})
    h["session/times"], h["session/loop"] = np.arange(1000), h["/"]
with h5py.File(out / "tall.h5", "w") as h:
    h.create_dataset("timeseries", data=DATA.T.astype(">i2"), compression="gzip", fletcher32=True)
    h["samplerate"], h["names"] = 100, np.array(LABELS, "S8")
    h.attrs["empty"] = h5py.Empty("f")
with h5py.File(out / "each.h5", "w") as h:
    for name, row in zip(("ch2", "ch10", "ch11"), DATA):
        h.create_dataset(name, data=row.astype(float)).attrs["fs"] = 100
with h5py.File(out / "bad_several.h5", "w") as h:
    h["a"], h["b/c"] = DATA, DATA
with h5py.File(out / "bad_link.h5", "w") as h:
    h["eeg"] = h5py.ExternalLink(str(out / "tall.h5"), "timeseries")
with h5py.File(out / "external.h5", "w") as h:
    h.create_dataset("eeg", data=DATA.astype(float), external=[(str(out / "external.raw"), 0, DATA.size * 8)]).attrs["fs"] = 100


def nwb(name: str, data: np.ndarray, timestamps: bool) -> None:
    with h5py.File(out / name, "w") as h:
        h.attrs.update(neurodata_type="NWBFile", nwb_version="2.6.0")
        h["session_start_time"] = "2021-03-04T06:06:00+01:00"
        table = h.create_group("general/extracellular_ephys/electrodes")
        table["id"], table["channel_name"] = np.arange(4), ["unused"] + LABELS[::-1]
        series = h.create_group("processing/ecephys/LFP/series")
        series.attrs["neurodata_type"] = "ElectricalSeries"
        series.create_dataset("data", data=data, compression="gzip").attrs.update(unit="volts", conversion=0.25, offset=-8.0)
        series["channel_conversion"] = [2.0, 2.0, 2.0]
        series.create_dataset("electrodes", data=[3, 2, 1]).attrs["table"] = table.ref
        if timestamps:
            series["timestamps"] = 7 + np.arange(1000) / 100 + 30 * (np.arange(1000) >= 600)
        else:
            series.create_dataset("starting_time", data=7.0).attrs["rate"] = 100.0
        h["intervals/invalid_times/start_time"], h["intervals/invalid_times/stop_time"] = [8.0], [8.5]


nwb("digital.nwb", (2 * DATA.T + 16).astype("i2"), False)
nwb("gap.nwb", (2 * DATA.T + 16).astype("f4"), True)


def matlab(group: h5py.Group, name: str, value: object) -> h5py.Dataset:
    if isinstance(value, str):
        dataset, kind = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")), "char"
    elif isinstance(value, list):
        refs = group.file.require_group("#refs#")
        cells: Sequence[h5py.Reference] = [matlab(refs, str(len(refs)), item).ref for item in value]
        dataset, kind = group.create_dataset(name, data=[cells], dtype=h5py.ref_dtype), "cell"
    else:
        dataset, kind = group.create_dataset(name, data=np.atleast_2d(np.asarray(value, float)).T), "double"
    dataset.attrs["MATLAB_class"] = np.bytes_(kind)
    return dataset


def mat_file(name: str, fields: dict[str, object]) -> None:
    with h5py.File(out / name, "w", userblock_size=512) as h:
        for path, value in fields.items():
            matlab(h, path, value)
    with open(out / name, "r+b") as f:
        f.write(b"MATLAB 7.3 MAT-file")


mat_file("fieldtrip.mat", {"ft/trial": [DATA[:, :600], DATA[:, 600:]], "ft/label": LABELS, "ft/fsample": 100,
                           "ft/sampleinfo": np.array([[11, 610], [3611, 4010]])})
HEAD: dict[str, object] = {"srate": 100, "nbchan": 3, "pnts": 1000, "chanlocs/labels": LABELS}
mat_file("eeglab.set", {f"EEG/{k}": v for k, v in {**HEAD, "data": DATA, "event/latency": [101, 600.5], "event/type": [7, "boundary"]}.items()})
mat_file("epochs.set", {**HEAD, "data": DATA.reshape(3, 2, 500).transpose(0, 2, 1)})
mat_file("bad_fdt.set", {**HEAD, "data": "samples.fdt"})
