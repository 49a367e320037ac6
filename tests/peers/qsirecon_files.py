"""Writes synthetic MAT-files with the variables of QSIRecon into tests/fixtures/io/qsirecon, by SciPy as it does.

The weights follow from the formula that tests/it/io/mod.rs repeats.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.io import savemat

FOLDER = Path(__file__).resolve().parent.parent / "fixtures" / "io" / "qsirecon"
NAMES = ["L_a", "L_b", "L_c", "R_a", "R_b", "R_c"]
MRTRIX = {"sift_invnodevol_radius2_count": 0.5, "radius2_meanlength": 8, "radius2_count": 2, "sift_radius2_count": 1}
DSI_STUDIO = {"count_end": 1, "count_pass": 2, "mean_length_end": 8, "mean_length_pass": 16}


def sc(subject: int) -> NDArray[np.float64]:
    i, j = np.indices((6, 6))
    return np.where((i != j) & ((i + j) % 4 != 0), (i + 1) * (j + 1) + subject, 0).astype(float)


def atlas(prefix: str, labels: NDArray[np.generic], subject: int, factors: Mapping[str, float]) -> dict[str, object]:
    size = len(labels)
    matrices = {f"{prefix}_{name}_connectivity": factor * sc(subject)[:size, :size] for name, factor in factors.items()}
    return {f"{prefix}_region_ids": np.arange(1, size + 1), f"{prefix}_region_labels": labels, **matrices}


def save(name: str, variables: dict[str, object]) -> None:
    savemat(FOLDER / name, {**variables, "command": "synthetic"}, long_field_names=True, do_compression=True)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    cells = np.array(NAMES, object)
    for subject in range(3):
        both = atlas("atlas_4S156Parcels", cells, subject, MRTRIX) | atlas("atlas_AAL116", cells[:4], subject, MRTRIX)
        save(f"mrtrix_{subject}.mat", both)
    # QSIPrep has no prefix, and its labels are a matrix of characters.
    save("qsiprep.mat", atlas("my_atlas", np.array(NAMES), 0, DSI_STUDIO))


if __name__ == "__main__":
    main()
