"""Writes the fixtures of tests/it/io/smaller_formats.rs with SciPy, h5py and nibabel, from the formulas of file_formats.py."""

import h5py
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from file_formats import GRID, NAMES, OUT, SC
from nibabel import cifti2, gifti


def sparse_files() -> None:
    for name in ["csr", "csc", "coo", "dia"]:
        scipy.sparse.save_npz(OUT / f"sparse_{name}.npz", scipy.sparse.coo_matrix(GRID).asformat(name))
    scipy.sparse.save_npz(OUT / "sparse_bsr.npz", scipy.sparse.bsr_matrix(GRID, blocksize=(3, 2)))


def matlab_and_hdf5_files() -> None:
    arrays = {"grid": GRID.astype("f4"), "complex": GRID + 1j, "sparse": scipy.sparse.csc_matrix(GRID)}
    scipy.io.savemat(OUT / "version4.mat", arrays | {"sc": SC[0].astype("i2"), "labels": np.array(NAMES)}, format="4")
    with h5py.File(OUT / "lzf.h5", "w") as file:
        file.create_dataset("tiled", data=np.tile(GRID, (20, 5)), compression="lzf", shuffle=True, chunks=(30, 20))


def map_files() -> None:
    vertices = cifti2.BrainModelAxis.from_mask(np.ones(4, bool), name="cortex_left")
    parcels = cifti2.ParcelsAxis.from_brain_models([(name, vertices[i : i + 1]) for i, name in enumerate(NAMES[:4])])
    axes = (cifti2.ScalarAxis(["myelin", "thickness", "curvature"]), parcels)
    cifti2.Cifti2Image(GRID.astype("f4"), axes).to_filename(OUT / "maps.pscalar.nii")
    table = gifti.GiftiLabelTable()
    for key, name in enumerate(["???", "front", "back", "whole"]):
        table.labels.append(gifti.GiftiLabel(key))
        table.labels[-1].label = name
    maps = {"fine": [1, 1, 0, 2, 2, 0], "coarse": [3, 3, 3, 3, 3, 0]}
    arrays = [gifti.GiftiDataArray(np.array(keys, "i4"), "NIFTI_INTENT_LABEL", meta={"Name": name}) for name, keys in maps.items()]
    gifti.GiftiImage(labeltable=table, darrays=arrays).to_filename(OUT / "two_maps.label.gii")


def workbook() -> None:
    with pd.ExcelWriter(OUT / "two_sheets.xlsx") as book:
        for sheet, values in [("coarse", [7.0, 8.0]), ("fine", [0.5, 1.5, 2.5])]:
            pd.DataFrame({"contrast": "a", "name": NAMES[: len(values)], "d": values}).to_excel(book, sheet_name=sheet, index=False)


if __name__ == "__main__":
    sparse_files()
    matlab_and_hdf5_files()
    map_files()
    workbook()
