"""Writes tests/fixtures/io with NumPy, SciPy, h5py, nibabel, NetworkX and pandas.

Every value follows from a formula that tests/it/io/mod.rs repeats. With a folder as its argument, this script
instead has Connectolab write into it, and reads those files back with the same libraries.
"""

import bz2
import subprocess
import sys
import zipfile
from pathlib import Path

import h5py
import networkx as nx
import nibabel as nib
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from nibabel import cifti2, freesurfer, gifti

ROOT = Path(__file__).resolve().parents[2]
OUT = ROOT / "tests" / "fixtures" / "io"
NAMES = ["L_a", "L_b", "L_c", "R_a", "R_b", "R_c"]
IDS = ["007", "2", "10"]
GRID = 10.0 * np.arange(3)[:, None] + np.arange(4)
I, J = np.indices((6, 6))
SC = np.stack([np.where((I != J) & ((I + J) % 4 != 0), (I + 1) * (J + 1) + s, 0.0) for s in range(3)])
FC = np.stack([np.where(I != J, (I * J + I + J - 8 + s) / 32, 1.0) for s in range(3)])
SERIES = (np.arange(9)[:, None] * (np.arange(6) + 2) % 11) / 4
OCTAHEDRON = np.array([[1, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0], [0, -1, 0], [0, 0, -1]], np.float32)
FACES = np.array([[a, b, c] for a in (0, 3) for b in (1, 4) for c in (2, 5)], np.int32)


def numpy_files():
    codes = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8", "g"]
    arrays = {
        f"{code}_{end}_{order}": np.array(GRID, dtype=mark + code, order=order)
        for code in codes
        for end, mark in [("little", "<"), ("big", ">")]
        for order in "CF"
        if (code, end) != ("g", "big")
    }
    np.savez_compressed(OUT / "types.npz", flags=GRID > 11, complex=GRID + 1j, **arrays)
    np.save(OUT / "first_c.npy", SC.astype("u2"))
    np.save(OUT / "first_f.npy", np.asfortranarray(SC, "f4"))
    np.save(OUT / "last_c.npy", np.ascontiguousarray(SC.transpose(1, 2, 0), ">i2"))
    np.save(OUT / "last_f.npy", np.asfortranarray(SC.transpose(1, 2, 0), "u1"))
    with open(OUT / "version3.npy", "wb") as file:
        np.lib.format.write_array(file, GRID, version=(3, 0))
    np.save(OUT / "pickled.npy", np.array([{"a": 1}], dtype=object))
    np.savez(OUT / "cohort.npz", sc=SC, fc=FC, subject_ids=IDS, labels=NAMES)
    np.savetxt(OUT / "savetxt.txt.gz", SC[0], header="streamlines")


def cells(items):
    array = np.empty((len(items), 1), dtype=object)
    for at, item in enumerate(items):
        array[at, 0] = item
    return array


def matlab_files():
    people = np.zeros(3, dtype=[("id", object), ("sc", object), ("fc", object)])
    for s in range(3):
        people[s] = (IDS[s], scipy.sparse.csc_matrix(SC[s]), FC[s])
    scipy.io.savemat(OUT / "structs.mat", {"people": people, "labels": NAMES}, do_compression=True)
    scipy.io.savemat(OUT / "cells.mat", {"SC": cells(SC), "FC": FC.transpose(1, 2, 0), "subjects": cells(IDS)})
    mixed = {
        "grid": GRID.astype("i2"),
        "sparse": scipy.sparse.csc_matrix(GRID),
        "mask": scipy.sparse.csc_matrix(GRID > 11),
        "outer": {"inner": {"grid": GRID}, "note": "text"},
        "odds": cells([GRID, "text"]),
        "complex": GRID + 1j,
    }
    scipy.io.savemat(OUT / "mixed.mat", mixed)

    # Version 7.3, laid out as MATLAB does it: axes reversed, cells as references into #refs#.
    with h5py.File(OUT / "v73.mat", "w", userblock_size=512) as file:

        def put(group, name, array, kind, **options):
            dataset = group.create_dataset(name, data=array.T, **options)
            dataset.attrs["MATLAB_class"] = np.bytes_(kind)
            return dataset

        def put_cells(name, arrays, kind):
            refs = [put(file.require_group("#refs#"), f"{name}{at}", a, kind).ref for at, a in enumerate(arrays)]
            put(file, name, np.array([refs], dtype=h5py.ref_dtype).T, "cell")

        put_cells("SC", SC, "double")
        put_cells("subjects", [np.array([[ord(c) for c in text]], "u2") for text in IDS], "char")
        put(file, "FC", FC.transpose(1, 2, 0), "double", compression="gzip")
        outer = file.create_group("outer")
        outer.attrs["MATLAB_class"] = np.bytes_("struct")
        put(outer, "grid", GRID.astype("f4"), "single")
        sparse, columns = outer.create_group("sparse"), scipy.sparse.csc_matrix(GRID)
        sparse.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(3))
        sparse.update(data=columns.data, ir=columns.indices.astype("u8"), jc=columns.indptr.astype("u8"))
    with open(OUT / "v73.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def surface_files():
    models = [cifti2.BrainModelAxis.from_surface([vertex], 6, "CortexLeft") for vertex in range(6)]
    parcels = cifti2.ParcelsAxis.from_brain_models(list(zip(NAMES, models, strict=True)))
    nib.Cifti2Image(FC[0].astype("f4"), (parcels, parcels)).to_filename(OUT / "fc.pconn.nii")
    time = cifti2.SeriesAxis(0, 0.72, len(SERIES))
    nib.Cifti2Image(SERIES.astype("f4"), (time, parcels)).to_filename(OUT / "bold.ptseries.nii")

    def mesh(name, vertices, **options):
        arrays = [gifti.GiftiDataArray(vertices, "pointset", **options), gifti.GiftiDataArray(FACES, "triangle", **options)]
        gifti.GiftiImage(darrays=arrays).to_filename(OUT / name)

    right = np.float32([30, 0, 0])
    freesurfer.write_geometry(OUT / "lh.pial", 10 * OCTAHEDRON - right, FACES, create_stamp="synthetic")
    mesh("right.surf.gii", 10 * OCTAHEDRON + right, ordering="F")
    mesh("sphere_ascii.surf.gii", 100 * OCTAHEDRON, encoding="ASCII")
    mesh("sphere_base64.surf.gii", 100 * OCTAHEDRON, encoding="B64BIN")
    keys, names = np.int32([1, 1, 2, 2, 0, 0]), ["Medial_Wall", "front", "back", "unused"]
    colours = np.array([[1, 1, 1, 0], [200, 0, 0, 0], [0, 200, 9, 0], [5, 5, 5, 0]])
    freesurfer.write_annot(OUT / "lh.two.annot", keys, colours, names)
    table = gifti.GiftiLabelTable()
    for key, name in enumerate(names):
        table.labels.append(gifti.GiftiLabel(key))
        table.labels[-1].label = name
    gifti.GiftiImage(labeltable=table, darrays=[gifti.GiftiDataArray(keys, "label")]).to_filename(OUT / "right.label.gii")
    freesurfer.write_morph_data(OUT / "lh.thickness", np.arange(6) / 2)


def table_files():
    labelled = pd.DataFrame(SC[0], index=NAMES, columns=NAMES)
    labelled.to_csv(OUT / "pandas_names.csv")
    labelled.to_excel(OUT / "matrix.xlsx", startrow=1, startcol=1)
    pd.DataFrame(SC[0].astype(int)).to_csv(OUT / "pandas_index.csv")
    pd.DataFrame(SC[0].astype(int)).to_csv(OUT / "pandas_header.csv", index=False)
    people = pd.DataFrame({"Subject": IDS, "Age": [41.5, None, 9], "note": ["a,b", 'say "x"', None]})
    people.to_csv(OUT / "people.csv", index=False)
    with pd.ExcelWriter(OUT / "people.xlsx") as workbook:
        people.to_excel(workbook, sheet_name="people", index=False)
        pd.DataFrame(GRID).to_excel(workbook, sheet_name="grid", index=False, header=False)

    graph = nx.from_numpy_array(SC[0])
    for node, name in enumerate(NAMES):
        graph.nodes[node].update(name=name, x=float(node), y=0.0, z=1.0)
    nx.set_edge_attributes(graph, 2.5, "fiber_length")
    nx.write_graphml(graph, OUT / "graph.graphml")
    nx.write_weighted_edgelist(graph, OUT / "edges.txt")
    nx.to_pandas_edgelist(nx.relabel_nodes(graph, dict(enumerate(NAMES)))).to_csv(OUT / "edges.csv", index=False)

    def text(matrix):
        return "\n".join(" ".join(map(str, row)) for row in matrix).encode()

    with zipfile.ZipFile(OUT / "tvb.zip", "w") as archive:
        archive.writestr("weights.txt.bz2", bz2.compress(text(SC[0])))
        archive.writestr("tract_lengths.txt", text(2.5 * (SC[0] > 0)))
        archive.writestr("centres.txt", text([name, at, 0, 1] for at, name in enumerate(NAMES)))


def read_back(folder):
    script = f"""
        let grid = matrix({GRID.tolist()});
        for ending in ["npy", "npz", "mat", "csv", "tsv.gz"] {{ grid.save(`grid.${{ending}}`); }}
        write_stack("stack.mat", [grid, grid * 2]);
        let c = demo_cohort(#{{ subjects: 4, regions: 30 }});
        c.save("cohort");
        write_map("x.func.gii", c.atlas.regions["x"], c.atlas);
    """
    subprocess.run([ROOT / "target" / "release" / "connectolab", "run", "-e", script], cwd=folder, check=True)
    found = [
        np.load(folder / "grid.npy"),
        np.load(folder / "grid.npz")["matrix"],
        scipy.io.loadmat(folder / "grid.mat")["matrix"],
        np.loadtxt(folder / "grid.csv", delimiter=","),
        np.loadtxt(folder / "grid.tsv.gz"),
        scipy.io.loadmat(folder / "stack.mat")["stack"][1] / 2,
    ]
    assert all(np.array_equal(matrix, GRID) for matrix in found)
    regions, surfaces = pd.read_csv(folder / "cohort" / "regions.tsv", sep="\t"), np.load(folder / "cohort" / "surfaces.npz")
    labels = surfaces["labels_0"].astype(int)
    expected = np.where(labels < 0, np.nan, regions["x"].to_numpy()[labels])
    assert np.allclose(nib.load(folder / "x.L.func.gii").agg_data(), expected, equal_nan=True)
    assert np.load(folder / "cohort" / "sc.npy").shape == (4, 30, 30)
    print("the peers read every file")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        read_back(Path(sys.argv[1]))
    else:
        OUT.mkdir(parents=True, exist_ok=True)
        numpy_files()
        matlab_files()
        surface_files()
        table_files()
