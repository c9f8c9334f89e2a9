"""Move recordings between eegmend and MNE-Python. Copy this file next to your script.

    raw = read_raw("night.npy")         # written by: eegmend convert night.edf -o night.npy
    write_raw(raw, "edited.npy")
    clean = correct_raw(raw, "--channels", "eeg")

The package eegmend does more, and needs no command on the PATH: see docs/mne.md.
"""

from __future__ import annotations

import json
import subprocess
import tempfile
import warnings
from datetime import datetime, timezone
from pathlib import Path

import mne
import numpy as np

TO_MNE = {"trigger": "stim", "other": "misc", "": "misc"}
FROM_MNE = {"stim": "trigger", "dbs": "seeg", **{t: t for t in ("eeg", "eog", "ecg", "emg", "ecog", "seeg")}}
VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "nv": 1e-9}
JOINT = ["BAD boundary", "EDGE boundary"]
STATUS_MASK = 2**17 - 1  # the bits that MNE's own reader keeps; BioSemi has its flags above them


def read_raw(path: str | Path) -> mne.io.RawArray:
    """Load an array and its sidecar, with channel types, date and annotations.

    MNE knows no gaps, so segments lie end to end, with a boundary annotation at each joint.
    """
    sidecar = json.loads(Path(path).with_suffix(".json").read_text(encoding="utf-8-sig"))
    if sidecar.get("format") != "eegmend-sidecar" or sidecar["version"] != 1:
        raise ValueError(f"{path} has no eegmend sidecar of version 1")
    data = np.atleast_2d(np.load(path)).astype(float, copy=False)
    if sidecar["layout"] == "channels-last":
        data = data.T
    channels = sidecar["channels"]
    types = [TO_MNE.get(c["type"], c["type"]) for c in channels]
    for k, channel in enumerate(channels):
        factor = VOLTS.get(channel["unit"].lower())
        if types[k] == "stim" and channel["label"].lower() == "status" and "original" in channel:
            data[k] = np.rint(data[k]).astype(np.int64) & STATUS_MASK
        elif factor is not None:
            data[k] *= factor
        elif types[k] in ("eeg", "ecog", "seeg") and "original" not in channel:
            raise ValueError(f"{channel['label']} has no known unit; run eegmend with --unit")
        elif types[k] != "stim":
            types[k] = "misc"  # MNE would take any other type for volts
    info = mne.create_info([c["label"] for c in channels], sidecar["rate_hz"], types)
    raw = mne.io.RawArray(data, info, verbose=False)
    raw.info["bads"] = [name for name, c in zip(raw.ch_names, channels) if c.get("bad")]
    if sidecar["start"]:
        raw.set_meas_date(np.datetime64(sidecar["start"]).astype("datetime64[us]").item().replace(tzinfo=timezone.utc))

    onsets, lengths = (np.array([s[key] for s in sidecar["segments"]]) for key in ("onset_s", "duration_s"))
    starts = np.cumsum(lengths) - lengths

    def gapless(time: float) -> float:
        k = max(0, int(np.searchsorted(onsets, time, "right")) - 1)
        is_last = k == len(onsets) - 1
        return float(starts[k] + min(time - onsets[k], np.inf if is_last else lengths[k]))

    # Annotations are appended in place, since set_annotations would drop those outside the samples.
    for a in sidecar["annotations"]:
        onset, end = gapless(a["onset_s"]), gapless(a["onset_s"] + a["duration_s"])
        labels = a.get("channels", [])
        names = [name for name, c in zip(raw.ch_names, channels) if c["label"] in labels]
        raw.annotations.append(onset, end - onset, a["text"], [names])
        if not 0 <= onset <= lengths.sum():
            warnings.warn(f"{path} has annotations outside its samples, which MNE's crop and save will drop")
    for joint in starts[1:]:
        raw.annotations.append([joint] * 2, [0, 0], JOINT)
    return raw


def write_raw(raw: mne.io.BaseRaw, path: str | Path) -> None:
    """Save a Raw as an array with a sidecar, replacing both if they exist."""
    rate, types = raw.info["sfreq"], [FROM_MNE.get(t, "other") for t in raw.get_channel_types()]
    start: datetime | None = raw.info["meas_date"]
    if start is not None:
        start = datetime.fromtimestamp(start.timestamp() + raw.first_time, timezone.utc).replace(tzinfo=None)
    # Where two recordings were joined, nothing is to be filtered across.
    joint_times = [a["onset"] - raw.first_time for a in raw.annotations if a["description"] == "EDGE boundary"]
    joints = {round(time * rate) for time in joint_times if 0 < round(time * rate) < raw.n_times}
    edges = sorted({0, int(raw.n_times)} | joints)
    # The segments stand for the annotations of the joints.
    notes = [
        a for a in raw.annotations
        if a["description"] not in JOINT or a["duration"] or round((a["onset"] - raw.first_time) * rate) not in joints
    ]
    bads = raw.info["bads"]
    sidecar = {
        "format": "eegmend-sidecar",
        "version": 1,
        "shape": [len(raw.ch_names), int(raw.n_times)],
        "layout": "channels-first",
        "rate_hz": rate,
        "start": start and start.isoformat(),
        "channels": [
            {"label": name, "type": t, "unit": "" if t in ("trigger", "other") else "V", "bad": name in bads}
            for name, t in zip(raw.ch_names, types)
        ],
        "segments": [{"onset_s": a / rate, "duration_s": (b - a) / rate} for a, b in zip(edges, edges[1:])],
        "annotations": [
            {"onset_s": a["onset"] - raw.first_time, "duration_s": a["duration"], "text": a["description"],
             "channels": list(a.get("ch_names", ()))}
            for a in notes
        ],
    }
    np.save(path, raw.get_data())
    Path(path).with_suffix(".json").write_text(json.dumps(sidecar, indent=1), encoding="utf-8")


def correct_raw(raw: mne.io.BaseRaw, *flags: str, program: str = "eegmend") -> mne.io.BaseRaw:
    """Return a corrected copy, with an annotation for each event. The flags are those of `eegmend correct`."""
    with tempfile.TemporaryDirectory() as folder:
        before, after = Path(folder, "raw.npy"), Path(folder, "corrected.npy")
        write_raw(raw, before)
        command = [program, "correct", str(before), "-o", str(after), *flags]
        printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
        mne.utils.logger.info("\n".join(line for line in printed.splitlines() if folder not in line))
        result = read_raw(after)
    if result.ch_names != raw.ch_names or result.n_times != raw.n_times:
        return result  # a montage or a new rate
    # All but the samples and the new annotations is the input's own.
    copy = raw.copy().load_data()
    copy[:, :] = result.get_data()
    known = {(a["description"], round(a["onset"] - raw.first_time, 6)) for a in raw.annotations}
    for a in result.annotations:
        is_ours = a["description"].startswith(("corrected_", "suspected_"))
        if is_ours and (a["description"], round(a["onset"], 6)) not in known:
            onset = a["onset"] + raw.first_time
            copy.annotations.append(onset, a["duration"], a["description"], [a.get("ch_names", ())])
    return copy
