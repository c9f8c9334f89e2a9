"""MNE-Python's ICA, with the components to remove chosen automatically or against the truth."""

import warnings

import mne
import numpy as np

from measures import FRONTAL
from recordings import MICROVOLTS_PER_VOLT, Recording

# Hertz. ICA is fitted on a high-passed copy, since slow drifts spoil it, and is then applied to the recording itself.
FIT_HIGH_PASS = 1
SEED = 0


class Decomposition:
    """A recording's independent components, by MNE's defaults: FastICA, with as many components as the rank."""

    def __init__(self, eeg: Recording) -> None:
        info = mne.create_info(eeg.labels, eeg.rate, "eeg")
        self.raw = mne.io.RawArray(eeg.samples / MICROVOLTS_PER_VOLT, info)
        self.ica = mne.preprocessing.ICA(random_state=SEED)
        with warnings.catch_warnings():
            # Components that are nearly Gaussian never settle, so FastICA often runs to its limit of iterations.
            warnings.filterwarnings("ignore", message="FastICA did not converge")
            self.ica.fit(self.raw.copy().filter(FIT_HIGH_PASS, None))

    def without(self, components: list[int]) -> np.ndarray:
        """Return the recording's samples, in microvolts, with some components removed."""
        return self.ica.apply(self.raw.copy(), exclude=components).get_data() * MICROVOLTS_PER_VOLT

    def automatic_choice(self) -> list[int]:
        """Return the components that MNE takes for the eyes'. The most frontal channels stand in for an EOG."""
        frontal = [self.raw.ch_names[row] for row in FRONTAL]
        components, _ = self.ica.find_bads_eog(self.raw, ch_name=frontal)
        return list(components)

    def best_choice(self, truth: np.ndarray) -> list[int]:
        """Return the components whose removal leaves the least error on the frontal channels."""
        whole = self.without([])[FRONTAL]
        parts = [whole - self.without([component])[FRONTAL] for component in range(self.ica.n_components_)]
        artifact = whole - truth[FRONTAL]
        return closest_subset(np.array([part.ravel() for part in parts]), artifact.ravel())


def closest_subset(parts: np.ndarray, target: np.ndarray) -> list[int]:
    """Return the rows of parts whose sum is closest to target. It tries every subset, so it suits up to about 20."""
    count = len(parts)
    # Row n holds the binary digits of n: a 1 for each part that is in subset n.
    subsets = (np.arange(2**count)[:, np.newaxis] >> np.arange(count)) & 1

    # For a subset s of the parts P, |sP - t|² = s(PP')s' - 2s(Pt) + |t|², whose last term is the same for all.
    squared_sizes = np.sum((subsets @ (parts @ parts.T)) * subsets, axis=1)
    overlaps = subsets @ (parts @ target)
    best = subsets[np.argmin(squared_sizes - 2 * overlaps)]
    return [row for row in range(count) if best[row]]
