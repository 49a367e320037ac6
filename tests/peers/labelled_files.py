"""Writes the files of tests/fixtures/io whose lists of IDs and region names are awkward, with NumPy and SciPy.

The values follow from the formulas that tests/it/io/mod.rs repeats.
"""

from pathlib import Path

import numpy as np
import scipy.io

OUT = Path(__file__).resolve().parents[1] / "fixtures" / "io"
NAMES = np.array(["L_a", "L_b", "L_c", "R_a", "R_b", "R_c"], object)
ROW, COLUMN = np.indices((6, 6))
SC = np.stack([np.where((ROW != COLUMN) & ((ROW + COLUMN) % 4 != 0), (ROW + 1) * (COLUMN + 1) + s, 0.0) for s in range(3)])
FC = np.stack([np.where(ROW != COLUMN, (ROW * COLUMN + ROW + COLUMN - 8 + s) / 32, 1.0) for s in range(3)])
ORDER = np.array([3, 0, 5, 1, 4, 2])

np.savez_compressed(OUT / "object_ids.npz", sc=SC, fc=FC, subjects=np.array(["a", "b", "c"], object))
np.savez_compressed(OUT / "other_ids.npz", sc=SC, fc=FC, cases=np.array(["a", "b", "c"]))
np.savez_compressed(OUT / "two_unnamed.npz", first=SC, second=FC)
scipy.io.savemat(OUT / "mixed_ids.mat", {"sc": SC, "fc": FC, "subjects": np.array(["a", 2, "c"], object)}, do_compression=True)
two_atlases = {
    "atlas_a_region_labels": NAMES,
    "atlas_a_count_connectivity": SC[2],
    "atlas_b_region_labels": NAMES[ORDER],
    "atlas_b_count_connectivity": SC[0][np.ix_(ORDER, ORDER)],
    "atlas_b_meanlength_connectivity": SC[1][np.ix_(ORDER, ORDER)],
}
scipy.io.savemat(OUT / "two_atlases.mat", two_atlases, long_field_names=True, do_compression=True)
