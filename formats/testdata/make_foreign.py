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
    np.save(out / "bad_epochs.npy", np.zeros((2, 2, 3, 99)))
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

    with h5py.File(out / "unlabelled.h5", "w") as file:
        file.create_dataset("eeg", data=DATA.astype(float)).attrs["fs"] = RATE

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
        file["identifier"] = "session 1"
        file.create_dataset("file_create_date", data=["2021-03-05T00:00:00+01:00"], dtype=h5py.string_dtype("ascii"))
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


class StructArray(list[dict[str, object]]):
    """Structs with the same fields, of which there are at least two."""


def put_cells(group: h5py.Group, name: str, items: list[object]) -> h5py.Dataset:
    refs = group.file.require_group("#refs#")
    cells = [[put_matlab(refs, str(len(refs)), item).ref] for item in items]
    return group.create_dataset(name, data=cells, dtype=h5py.ref_dtype)


def put_raw_attribute(
    node: h5py.HLObject, name: str, datatype: h5py.h5t.TypeID, shape: tuple[int, ...], raw: object
) -> None:
    """Writes bytes unconverted. MATLAB's strings claim to end in a zero but have none, which h5py would not write."""
    attribute = h5py.h5a.create(node.id, name.encode(), datatype, h5py.h5s.create_simple(shape))
    attribute.write(np.asarray(raw), mtype=datatype)


def set_class(node: h5py.HLObject, matlab_class: str) -> None:
    datatype = h5py.h5t.C_S1.copy()
    datatype.set_size(len(matlab_class))
    put_raw_attribute(node, "MATLAB_class", datatype, (), matlab_class.encode())


def list_fields(struct: h5py.Group, names: list[str]) -> None:
    spelled = [np.frombuffer(name.encode(), "u1") for name in names]
    sequences = np.array([(len(name), name.ctypes.data) for name in spelled], "uintp,uintp")
    put_raw_attribute(struct, "MATLAB_fields", h5py.h5t.vlen_create(h5py.h5t.C_S1), (len(names),), sequences)


def put_matlab(group: h5py.Group, name: str, value: object) -> h5py.HLObject:
    """Stores a str as a char array, a dict as a struct, a list as a cell array, None as [], and the rest as doubles."""
    if isinstance(value, str):
        matlab_class = "char"
        node = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2"))
        node.attrs["MATLAB_int_decode"] = np.int32(2)
    elif isinstance(value, dict):
        matlab_class = "struct"
        node = group.create_group(name)
        for field, content in value.items():
            put_matlab(node, field, content)
        list_fields(node, list(value))
    elif isinstance(value, StructArray):
        matlab_class = "struct"
        node = group.create_group(name)
        for field in value[0]:
            put_cells(node, field, [element[field] for element in value])
        list_fields(node, list(value[0]))
    elif isinstance(value, list):
        matlab_class = "cell"
        node = put_cells(group, name, value)
    elif value is None:
        matlab_class = "double"
        node = group.create_dataset(name, data=np.zeros(2, "u8"))
        node.attrs["MATLAB_empty"] = np.uint8(1)
    else:
        matlab_class = "double"
        node = group.create_dataset(name, data=np.atleast_2d(np.asarray(value, float)).T)
    set_class(node, matlab_class)
    return node


def write_mat(path: Path, variables: dict[str, object]) -> None:
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put_matlab(file, name, value)
    with open(path, "r+b") as file:
        version_and_byte_order = b"\x00\x02IM"
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + version_and_byte_order)


def write_matlab_files(out: Path) -> None:
    write_mat(out / "variables.mat", {"eeg": DATA, "fs": RATE, "labels": LABELS})
    write_mat(out / "unlabelled.mat", {"eeg": DATA, "fs": RATE})

    fieldtrip: dict[str, object] = {
        "trial": [DATA[:, :AFTER_GAP], DATA[:, AFTER_GAP:]],
        "label": LABELS,
        "fsample": RATE,
        "sampleinfo": np.array([[11, 610], [3611, 4010]]),
    }
    write_mat(out / "fieldtrip.mat", {"ft": {**fieldtrip, "cfg": {"demean": "no", "channel": LABELS}}})
    write_mat(out / "no_cfg.mat", {"ft": fieldtrip})


def write_eeglab_sets(out: Path) -> None:
    chanlocs = StructArray({"labels": label, "type": None} for label in LABELS)
    eeglab: dict[str, object] = {"srate": RATE, "nbchan": len(LABELS), "pnts": SAMPLES, "chanlocs": chanlocs}
    tone: dict[str, object] = {"type": 7, "latency": 101, "urevent": 1}
    events = StructArray([tone, {"type": "boundary", "latency": 600.5, "urevent": None}])
    two_epochs = DATA.reshape(len(LABELS), 2, SAMPLES // 2).transpose(0, 2, 1)
    write_mat(out / "eeglab.set", {"EEG": {**eeglab, "data": DATA, "event": events, "etc": {"version": "2021"}}})
    write_mat(out / "one_event.set", {"EEG": {**eeglab, "data": DATA, "event": tone, "etc": None}})
    write_mat(out / "epochs.set", {**eeglab, "data": two_epochs, "event": None})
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
    write_eeglab_sets(out)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
