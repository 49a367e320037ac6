"""Writes tests/fixtures/networks: synthetic inputs, and what the field's Python tools make of them."""

import json
import runpy
from pathlib import Path

import bct
import numpy as np
import statsmodels.api as sm
from brainsmash.mapgen.base import Base
from brainspace.gradient import GradientMaps
from brainspace.gradient.alignment import procrustes
from brainspace.gradient.kernels import compute_affinity
from brainspace.null_models.moran import compute_mem
from netneurotools import metrics, networks
from neuromaps.nulls.spins import _gen_rotation, gen_spinsamples
from scipy.optimize import curve_fit
from scipy.spatial.distance import cdist

FOLDER = Path(__file__).resolve().parent.parent / "fixtures" / "networks"
rng = np.random.default_rng(0)


def write(name, **arrays):
    """Each array as a list of rows, to 9 digits, with null for what is not finite."""
    rows = {
        key: [[float(f"{x:.9g}") if np.isfinite(x) else None for x in row] for row in np.atleast_2d(array)]
        for key, array in arrays.items()
    }
    lines = [f'"{key}":{json.dumps(value, separators=(",", ":"))}' for key, value in rows.items()]
    (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def brain(n):
    """Centroids whose first half is the left hemisphere, and their distances."""
    points = rng.uniform([5, -80, -40], [65, 60, 60], size=(n, 3)).round(2)
    points[: n // 2, 0] *= -1
    return points, cdist(points, points)


def connectome(distances, reach):
    present = rng.random(distances.shape) < np.exp(-distances / reach)
    upper = np.triu(present * (0.1 + rng.lognormal(size=distances.shape)).round(3), 1)
    return upper + upper.T


def communication():
    # bctpy 0.6 returns a path as a column, which its own path_transitivity cannot index under NumPy 2.
    bct.algorithms.clustering.retrieve_shortest_path = lambda *args: bct.retrieve_shortest_path(*args).ravel()
    points, distances = brain(16)
    sc = connectome(distances, 70)
    lengths = bct.invert(sc)
    _, _, travelled, hops, _ = metrics.navigation_wu(distances, sc)
    write(
        "communication",
        points=points,
        sc=sc,
        shortest_paths=bct.distance_wei(lengths)[0],
        communicability=metrics.communicability_wei(sc),
        search_information=np.nan_to_num(metrics.search_information(sc, lengths)),
        path_transitivity=bct.path_transitivity(sc, transform="inv"),
        mean_first_passage_time=metrics.mean_first_passage_time(sc),
        flow_graph=metrics.flow_graph(sc, t=2.5) * (1 - np.eye(16)),
        matching_index=metrics.matching_ind_und((sc > 0).astype(float)),
        navigation_hops=hops,
        navigation_distances=travelled,
    )


def consensus():
    points, distances = brain(24)
    scs = np.stack([connectome(distances, 70) for _ in range(7)], axis=2)
    sides = (points[:, :1] > 0).astype(int)
    upper = np.triu_indices(24, 1)
    group = networks.struct_consensus(scs, distances, sides, weighted=True)
    write("consensus", points=points, scs=scs[upper].T, consensus=group[upper])


def gradients():
    n = 40
    axes = rng.uniform(size=(n, 2)) * [3, 1.3]
    noise = 0.02 * rng.normal(size=(n, n))
    fc = (np.exp(-cdist(axes, axes)) + noise + noise.T).round(4) * (1 - np.eye(n))
    # BrainSpace rounds the number kept down, so this is 12 of 40.
    sparsity = 0.699
    found = {}
    for approach, kernel in [("dm", "normalized_angle"), ("le", "cosine"), ("le", "gaussian"), ("pca", "spearman")]:
        affinity = compute_affinity(fc, kernel=kernel, sparsity=sparsity)
        maps = GradientMaps(n_components=3, approach=approach, kernel=None, random_state=0)
        maps.fit(affinity, sparsity=None)
        found[f"{approach}_{kernel}"] = maps.gradients_.T
        found[f"{approach}_{kernel}_values"] = maps.lambdas_
    reference = rng.normal(size=(n, 3)).round(3)
    aligned = procrustes(found["pca_spearman"].T, reference)
    write("gradients", fc=fc[np.triu_indices(n, 1)], reference=reference, aligned=aligned, **found)


def null_maps():
    n = 60
    points, distances = brain(n)
    sphere = rng.normal(size=(n, 3)).round(3)
    unit, sides = sphere / np.linalg.norm(sphere, axis=1, keepdims=True), (points[:, 0] > 0).astype(int)
    spins = {
        method: gen_spinsamples(unit, sides, n_rotate=1, method=method, seed=5).T
        for method in ["original", "vasa", "hungarian"]
    }
    x, y = (np.linalg.cholesky(np.exp(-distances / 60)) @ rng.normal(size=(n, 2))).T.round(4)
    modes, _ = compute_mem(bct.invert(distances), tol=1e-6)
    smash = Base(x, distances, seed=0)
    surrogates = smash(4000, batch_size=500)
    write(
        "null_maps",
        points=points,
        sphere=sphere,
        rotation=_gen_rotation(seed=5)[0],
        x=x,
        y=y,
        smoothest_modes=modes[:, :5].T,
        variogram_sd=surrogates.std(axis=1).mean(),
        variogram_r_sd=np.corrcoef(surrogates, y)[-1, :-1].std(),
        **spins,
    )


def regression():
    # netneurotools 0.3's package `stats` does not import under SciPy 1.17, though this file of it runs.
    peer = runpy.run_path(str(Path(metrics.__file__).parent.parent / "stats" / "regression.py"))
    x = (rng.normal(size=(30, 4)) @ rng.normal(size=(4, 4))).round(3)
    y = (x @ [1, -0.5, 0, 0.3] + rng.normal(size=30)).round(3)
    group = np.arange(30) % 3 == 0
    ols = sm.OLS(y, sm.add_constant(np.c_[group, x[:, :2]])).fit()
    curve = (2 * np.exp(0.4 * x[:, 0]) + rng.normal(size=30)).round(3)
    (height, rate), _ = curve_fit(lambda x, a, b: a * np.exp(b * x), x[:, 0], curve, xtol=1e-14, ftol=1e-14)
    write(
        "regression",
        x=x,
        y=y,
        dominance=peer["get_dominance_stats"](x, y)[0]["total_dominance"],
        group=group.astype(float),
        contrast=[ols.params[1], *ols.conf_int()[1], ols.tvalues[1], ols.pvalues[1]],
        curve=curve,
        exponential=[height, rate],
    )


for part in [communication, consensus, gradients, null_maps, regression]:
    part()
