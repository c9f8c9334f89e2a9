"""Stores recordings as other programs do, and finds the samples in which two such files differ.

It answers each line of JSON on its input with one on its output, so that Python starts only once for many files.
A request is the foreignRequest of promise_cases_test.go.
"""

import base64
import json
import sys
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import scipy.io

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "formats" / "testdata"))
from make_foreign import StructArray, write_mat  # noqa: E402


@dataclass
class Request:
    layout: str
    path: str
    copy: str
    dtype: str
    channels_last: bool
    fortran: bool
    compression: str
    labels: list[str]
    rate: float
    unit: str
    segments: list[dict]
    samples: str

    def data(self) -> np.ndarray:
        """Returns channels by samples, as float64."""
        return np.frombuffer(base64.b64decode(self.samples), "<f8").reshape(len(self.labels), -1)

    def oriented(self, data: np.ndarray) -> np.ndarray:
        """Turns channels by samples into the file's layout, or back."""
        return data.T if self.channels_last else data


def cast(data: np.ndarray, name: str) -> np.ndarray:
    """Returns data in a dtype, with bits that a detour through float64 would lose."""
    dtype = np.dtype(name)
    if dtype.kind in "iu":
        limits = np.iinfo(dtype)
        offset = 20_000 if dtype.kind == "u" else 0
        whole = np.nan_to_num(data, posinf=0, neginf=0).round() + offset
        return whole.clip(limits.min, limits.max).astype(dtype)
    if dtype.itemsize > 8:
        return data.astype(dtype) * (1 + 8 * np.finfo(dtype).eps)

    values = data.astype(dtype)
    bits = dtype.str.replace("f", "u")
    signalling_nan = int(np.array([np.inf], dtype).view(bits)[0]) + 1
    values.view(bits)[np.isnan(data)] = signalling_nan
    return values


class Npy:
    def write(self, r: Request) -> None:
        array = r.oriented(cast(r.data(), r.dtype))
        np.save(r.path, np.array(array, order="F" if r.fortran else "C"))

    def read(self, r: Request, path: str) -> np.ndarray:
        return r.oriented(np.load(path))


class Npz:
    def write(self, r: Request) -> None:
        save = np.savez_compressed if r.compression else np.savez
        save(r.path, eeg=r.oriented(cast(r.data(), r.dtype)), sfreq=r.rate, ch_names=r.labels, unit=r.unit)

    def read(self, r: Request, path: str) -> np.ndarray:
        with np.load(path) as archive:
            return r.oriented(archive["eeg"])


class Matrix:
    def write(self, r: Request) -> None:
        with h5py.File(r.path, "w") as file:
            array = r.oriented(cast(r.data(), r.dtype))
            signal = file.create_dataset("eeg", data=array, compression=r.compression or None)
            signal.attrs.update(fs=r.rate, labels=r.labels, unit=r.unit)

    def read(self, r: Request, path: str) -> np.ndarray:
        with h5py.File(path) as file:
            return r.oriented(file["eeg"][()])


class Vectors:
    def write(self, r: Request) -> None:
        with h5py.File(r.path, "w") as file:
            for c, row in enumerate(cast(r.data(), r.dtype)):
                vector = file.create_dataset(f"signals/ch{c + 1}", data=row, compression=r.compression or None)
                vector.attrs.update(fs=r.rate, unit=r.unit)

    def read(self, r: Request, path: str) -> np.ndarray:
        with h5py.File(path) as file:
            return np.array([file[f"signals/ch{c + 1}"][()] for c in range(len(r.labels))], r.dtype)


class Nwb:
    def write(self, r: Request) -> None:
        session_time = 7.3  # of the first sample
        gain, offset = -0.25, 40  # microvolts
        with h5py.File(r.path, "w") as file:
            file.attrs.update(neurodata_type="NWBFile", nwb_version="2.6.0")
            file["session_start_time"] = "2021-03-04T06:06:00+01:00"
            table = file.create_group("general/extracellular_ephys/electrodes")
            table["id"] = np.arange(len(r.labels))
            table["channel_name"] = r.labels

            series = file.create_group("acquisition/series")
            series.attrs["neurodata_type"] = "ElectricalSeries"
            series.create_dataset("electrodes", data=table["id"]).attrs["table"] = table.ref
            stored = cast((r.data() - offset) / gain, r.dtype).T
            data = series.create_dataset("data", data=stored, compression=r.compression or None)
            data.attrs.update(unit="volts", conversion=gain * 1e-6, offset=offset * 1e-6)
            if len(r.segments) == 1:
                series.create_dataset("starting_time", data=session_time).attrs["rate"] = float(r.rate)
            else:
                times = [s["onset"] + np.arange(s["end"] - s["start"]) / r.rate for s in r.segments]
                series["timestamps"] = session_time + np.concatenate(times)

    def read(self, r: Request, path: str) -> np.ndarray:
        with h5py.File(path) as file:
            return file["acquisition/series/data"][()].T


class MultiChannelSystems:
    stream = "Data/Recording_0/AnalogStream/Stream_0"

    def write(self, r: Request) -> None:
        text = h5py.string_dtype()
        columns = [
            ("Label", text), ("Unit", text), ("RowIndex", "i4"), ("Tick", "i8"),
            ("ADZero", "i4"), ("ConversionFactor", "i8"), ("Exponent", "i4"),
        ]
        tick = round(1e6 / r.rate)  # microseconds
        zero = 16  # in steps of 0.5 µV
        with h5py.File(r.path, "w") as file:
            stream = file.create_group(self.stream)
            stream.attrs["DataSubType"] = "Electrode"
            stream["ChannelData"] = cast(2 * r.data() + zero, "i4")
            entries = [(label, "V", row, tick, zero, 5, -7) for row, label in enumerate(r.labels)]
            stream["InfoChannel"] = np.array(entries, columns)
            stream["ChannelDataTimeStamps"] = [[round(s["onset"] * 1e6), s["start"], s["end"] - 1] for s in r.segments]

    def read(self, r: Request, path: str) -> np.ndarray:
        with h5py.File(path) as file:
            return file[self.stream]["ChannelData"][()]


class FieldTrip:
    def write(self, r: Request) -> None:
        trials = [r.data()[:, s["start"]:s["end"]] for s in r.segments]
        firsts = [round(s["onset"] * r.rate) + 1 for s in r.segments]
        bounds = np.array([[first, first + trial.shape[1] - 1] for first, trial in zip(firsts, trials)])
        fields = {"trial": trials, "label": r.labels, "fsample": r.rate, "sampleinfo": bounds}
        write_mat(r.path, {"ft": fields})

    def read(self, r: Request, path: str) -> np.ndarray:
        with h5py.File(path) as file:
            return np.concatenate([file[trial][()] for trial in file["ft/trial"][()].flat]).T


class Eeglab:
    def write(self, r: Request) -> None:
        channels, samples = r.data().shape
        chanlocs = StructArray({"labels": label} for label in r.labels)
        fields = {"data": r.data(), "srate": r.rate, "nbchan": channels, "pnts": samples, "chanlocs": chanlocs}
        write_mat(r.path, {"EEG": fields})

    def read(self, r: Request, path: str) -> np.ndarray:
        with h5py.File(path) as file:
            return file["EEG/data"][()].T


class Eeglab5:
    """A set of MAT version 5. Its samples lie within it, or with channels_last in an .fdt file."""

    def write(self, r: Request) -> None:
        samples = cast(r.data(), "<f4")
        chanlocs = np.array([(label,) for label in r.labels], [("labels", object)])
        fields = {"nbchan": len(samples), "pnts": samples.shape[1], "trials": 1, "srate": float(r.rate)}
        fields.update(chanlocs=chanlocs, event=[], data=samples)
        if r.channels_last:
            fdt = Path(r.path).with_suffix(".fdt")
            samples.T.tofile(fdt)
            fields["data"] = fdt.name
        scipy.io.savemat(r.path, {"EEG": fields} if r.fortran else fields, do_compression=bool(r.compression))

    def read(self, r: Request, path: str) -> np.ndarray:
        if r.channels_last:
            return np.fromfile(Path(path).with_suffix(".fdt"), "<f4").reshape(-1, len(r.labels)).T
        variables = scipy.io.loadmat(path)
        return variables["EEG"][0, 0]["data"] if r.fortran else variables["data"]


class BrainVision:
    def dtype(self, r: Request) -> str:
        return "<f4" if np.dtype(r.dtype).kind == "f" else "<i2"

    def write(self, r: Request) -> None:
        header = Path(r.path)
        r.oriented(cast(r.data(), self.dtype(r))).tofile(header.with_suffix(".eeg"))
        data_file = f"[Common Infos]\nCodepage=UTF-8\nDataFile={header.stem}.eeg\n"
        markers = f"Brain Vision Data Exchange Marker File, Version 1.0\n{data_file}[Marker Infos]\n"
        header.with_suffix(".vmrk").write_text(markers, "utf-8")
        lines = [
            f"Brain Vision Data Exchange Header File Version 1.0\n{data_file}MarkerFile={header.stem}.vmrk",
            "DataFormat=BINARY",
            "DataOrientation=" + ("MULTIPLEXED" if r.channels_last else "VECTORIZED"),
            f"NumberOfChannels={len(r.labels)}",
            f"SamplingInterval={1e6 / r.rate}",
            "[Binary Infos]",
            "BinaryFormat=" + ("INT_16" if self.dtype(r) == "<i2" else "IEEE_FLOAT_32"),
            "[Channel Infos]",
        ]
        for number, label in enumerate(r.labels, 1):
            name = label.replace(",", r"\1")
            lines.append(f"Ch{number}={name},,0.7,µV")
        header.write_text("\n".join(lines) + "\n", "utf-8")

    def read(self, r: Request, path: str) -> np.ndarray:
        shape = r.oriented(r.data()).shape
        return r.oriented(np.fromfile(Path(path).with_suffix(".eeg"), self.dtype(r)).reshape(shape))


LAYOUTS = {
    "npy": Npy(), "npz": Npz(), "matrix": Matrix(), "vectors": Vectors(),
    "nwb": Nwb(), "mcs": MultiChannelSystems(), "fieldtrip": FieldTrip(), "eeglab": Eeglab(),
    "eeglab5": Eeglab5(), "brainvision": BrainVision(),
}


def changed_samples(before: np.ndarray, after: np.ndarray) -> list[list[int]]:
    """Returns, for each channel, the samples whose bits differ."""
    if (before.dtype, before.shape) != (after.dtype, after.shape):
        raise ValueError(f"{before.dtype} {before.shape} has become {after.dtype} {after.shape}")
    if before.itemsize > 8:  # a long double has bytes of padding, which may hold anything
        differs = (before != after) & ~(np.isnan(before) & np.isnan(after))
    else:
        bits = f"u{before.itemsize}"
        differs = before.view(bits) != after.view(bits)
    return [np.flatnonzero(row).tolist() for row in differs]


def answer(r: Request) -> list[list[int]]:
    layout = LAYOUTS[r.layout]
    if r.copy:
        return changed_samples(layout.read(r, r.path), layout.read(r, r.copy))
    layout.write(r)
    return []


if __name__ == "__main__":
    for line in sys.stdin:
        try:
            reply = {"changed": answer(Request(**json.loads(line)))}
        except Exception as error:  # the test reports it, and goes on to look for a smaller case
            reply = {"error": repr(error)}
        print(json.dumps(reply), flush=True)
