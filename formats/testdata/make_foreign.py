"""Writes one small signal into a folder, in the layouts that other programs use.

Sample n of channel c is 100 c + n % 50, at 100 Hz. Files whose names start with bad_ cannot be opened as they are.
"""

import sys
from pathlib import Path

import h5py
import numpy as np

LABELS = ["Fp1", "Fp2", "Cz"]
SAMPLES = 1000
RATE = 100
DATA = 100 * np.arange(len(LABELS))[:, None] + np.arange(SAMPLES) % 50
# In the layouts that can have a gap, 30 s are missing before this sample.
AFTER_GAP = 600


def write_arrays(out: Path) -> None:
    for dtype in ("<f8", ">f8", "<f4", ">f4", "<f2", ">i2", "<i4", ">i8", "<u2", "<u8", "u1"):
        name = dtype.replace("<", "le").replace(">", "be")
        np.save(out / f"{name}.npy", DATA.astype(dtype))
    np.save(out / "fortran.npy", np.asfortranarray(DATA.astype("f4")))
    np.save(out / "tall.npy", np.ascontiguousarray(DATA.T))
    np.save(out / "tall_fortran.npy", DATA.T.astype(float))
    for version in (2, 3):
        with open(out / f"version{version}.npy", "wb") as file:
            np.lib.format.write_array(file, DATA.astype(float), version=(version, 0))

    np.savez(out / "stored.npz", data=DATA.astype(float), sf=RATE, chan=LABELS, times=np.arange(SAMPLES))
    np.savez_compressed(
        out / "deflated.npz", x=DATA.T.astype("i2"), sfreq=float(RATE), ch_names=np.array(LABELS, "S"), note="kept"
    )


def write_bad_arrays(out: Path) -> None:
    np.save(out / "bad_pickled.npy", np.array([{}, []], dtype=object))
    np.save(out / "bad_complex.npy", DATA.astype(complex))
    np.save(out / "bad_structured.npy", np.zeros(99, "f4,i4"))
    np.save(out / "bad_epochs.npy", np.zeros((2, 3, 99)))
    np.save(out / "bad_square.npy", np.zeros((64, 100)))
    np.savez(out / "bad_two.npz", first=DATA, second=DATA)


def write_plain_hdf5(out: Path) -> None:
    with h5py.File(out / "lzf.h5", "w") as file:
        signal = file.create_dataset(
            "session/eeg", data=DATA.astype("f4"), compression="lzf", shuffle=True, chunks=(2, 300)
        )
        signal.attrs.update({"Sampling Rate": f"{RATE} Hz", "labels": LABELS})
        file["session/times"] = np.arange(SAMPLES)
        file["session/loop"] = file["/"]

    with h5py.File(out / "tall.h5", "w") as file:
        file.create_dataset("timeseries", data=DATA.T.astype(">i2"), compression="gzip", fletcher32=True)
        file["samplerate"] = RATE
        file["names"] = np.array(LABELS, "S8")
        file.attrs["empty"] = h5py.Empty("f")

    with h5py.File(out / "each.h5", "w") as file:
        for name, row in zip(("ch2", "ch10", "ch11"), DATA):
            file.create_dataset(name, data=row.astype(float)).attrs["fs"] = RATE

    with h5py.File(out / "bad_several.h5", "w") as file:
        file["a"] = DATA
        file["b/c"] = DATA

    with h5py.File(out / "bad_link.h5", "w") as file:
        file["eeg"] = h5py.ExternalLink(str(out / "tall.h5"), "timeseries")


def write_uncopyable_hdf5(out: Path) -> None:
    """Writes files that can be read, but in which samples cannot be replaced without harm."""
    with h5py.File(out / "external.h5", "w") as file:
        data = DATA.astype(float)
        signal = file.create_dataset("eeg", data=data, external=[(str(out / "external.raw"), 0, data.nbytes)])
        signal.attrs["fs"] = RATE

    with h5py.File(out / "lossy.h5", "w") as file:
        file.create_dataset("eeg", data=DATA.astype(float), scaleoffset=2).attrs["fs"] = RATE


def write_nwb(path: Path, dtype: str, with_gap: bool) -> None:
    session_time = 7.0  # of the first sample
    with h5py.File(path, "w") as file:
        file.attrs.update(neurodata_type="NWBFile", nwb_version="2.6.0")
        file["session_start_time"] = "2021-03-04T06:06:00+01:00"
        table = file.create_group("general/extracellular_ephys/electrodes")
        table["id"] = np.arange(4)
        table["channel_name"] = ["unused"] + LABELS[::-1]

        series = file.create_group("processing/ecephys/LFP/series")
        series.attrs["neurodata_type"] = "ElectricalSeries"
        data = series.create_dataset("data", data=(2 * DATA.T + 16).astype(dtype), compression="gzip")
        data.attrs.update(unit="volts", conversion=0.25, offset=-8.0)
        series["channel_conversion"] = [2.0, 2.0, 2.0]
        series.create_dataset("electrodes", data=[3, 2, 1]).attrs["table"] = table.ref
        if with_gap:
            sample = np.arange(SAMPLES)
            series["timestamps"] = session_time + sample / RATE + 30 * (sample >= AFTER_GAP)
        else:
            series.create_dataset("starting_time", data=session_time).attrs["rate"] = float(RATE)

        file["intervals/invalid_times/start_time"] = [8.0]
        file["intervals/invalid_times/stop_time"] = [8.5]


def write_mcs(path: Path) -> None:
    """Writes a stream of Multi Channel Systems whose table lists the rows backwards."""
    text = h5py.string_dtype()
    columns = [
        ("Label", text), ("Unit", text), ("RowIndex", "i4"), ("Tick", "i8"),
        ("ADZero", "i4"), ("ConversionFactor", "i8"), ("Exponent", "i4"),
    ]
    tick = 1_000_000 // RATE  # microseconds
    entries = [(label, "V", row, tick, 16, 5, -1) for row, label in enumerate(LABELS)]

    with h5py.File(path, "w") as file:
        stream = file.create_group("Data/Recording_0/AnalogStream/Stream_0")
        stream.attrs["DataSubType"] = "Electrode"
        stream["ChannelData"] = (2 * DATA + 16).astype("i4")
        stream["InfoChannel"] = np.array(entries[::-1], columns)
        stream["ChannelDataTimeStamps"] = [[1_000_000, 0, AFTER_GAP - 1], [37_000_000, AFTER_GAP, SAMPLES - 1]]


def put_matlab(group: h5py.Group, name: str, value: object) -> h5py.Dataset:
    """Stores a str as a char array, a list as a cell array, and anything else as doubles."""
    if isinstance(value, str):
        matlab_class = "char"
        dataset = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2"))
    elif isinstance(value, list):
        matlab_class = "cell"
        refs = group.file.require_group("#refs#")
        cells = [put_matlab(refs, str(len(refs)), item).ref for item in value]
        dataset = group.create_dataset(name, data=[cells], dtype=h5py.ref_dtype)
    else:
        matlab_class = "double"
        dataset = group.create_dataset(name, data=np.atleast_2d(np.asarray(value, float)).T)
    dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    return dataset


def write_mat(path: Path, fields: dict[str, object], struct: str = "") -> None:
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in fields.items():
            put_matlab(file, f"{struct}/{name}", value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def write_matlab_files(out: Path) -> None:
    write_mat(out / "variables.mat", {"eeg": DATA, "fs": RATE, "labels": LABELS})

    fieldtrip: dict[str, object] = {
        "trial": [DATA[:, :AFTER_GAP], DATA[:, AFTER_GAP:]],
        "label": LABELS,
        "fsample": RATE,
        "sampleinfo": np.array([[11, 610], [3611, 4010]]),
    }
    write_mat(out / "fieldtrip.mat", fieldtrip, struct="ft")

    eeglab: dict[str, object] = {"srate": RATE, "nbchan": len(LABELS), "pnts": SAMPLES, "chanlocs/labels": LABELS}
    events: dict[str, object] = {"event/latency": [101, 600.5], "event/type": [7, "boundary"]}
    two_epochs = DATA.reshape(len(LABELS), 2, SAMPLES // 2).transpose(0, 2, 1)
    write_mat(out / "eeglab.set", {**eeglab, "data": DATA, **events}, struct="EEG")
    write_mat(out / "epochs.set", {**eeglab, "data": two_epochs})
    write_mat(out / "bad_fdt.set", {**eeglab, "data": "samples.fdt"})


def main(out: Path) -> None:
    write_arrays(out)
    write_bad_arrays(out)
    write_plain_hdf5(out)
    write_uncopyable_hdf5(out)
    write_nwb(out / "digital.nwb", "i2", with_gap=False)
    write_nwb(out / "gap.nwb", "f4", with_gap=True)
    write_mcs(out / "mcs.h5")
    write_matlab_files(out)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
