"""Writes synthetic stacks whose IDs h5py stores in unusual ways, to tests/fixtures/io."""

from pathlib import Path

import h5py
import numpy as np

FOLDER = Path(__file__).parent.parent / "fixtures" / "io"
IDS = ["carl", "anna", "ben"]
STACK = np.array([weight * (1.0 - np.eye(4)) for weight in (3, 1, 2)])

with h5py.File(FOLDER / "ids_attribute.h5", "w") as file:
    file.create_dataset("sc", data=STACK).attrs["subjects"] = IDS

with h5py.File(FOLDER / "ids_opaque.h5", "w") as file:
    file["sc"] = STACK
    file["subjects"] = np.array(IDS, dtype="S4").view("V4")

# MATLAB stores a string array as a handle into a subsystem that only it can read.
with h5py.File(FOLDER / "ids_string_object.h5", "w") as file:
    file["sc"] = STACK
    handle = file.create_dataset("subjects", data=np.array([[0xDD000000, 2, 1, 1, 1, 1]], dtype="u4"))
    handle.attrs["MATLAB_class"] = np.bytes_("string")
    handle.attrs["MATLAB_object_decode"] = np.int32(3)
