"""Permutation tests and ComBat for every edge of `abide`, beside nilearn, tfnbs and neuroCombat.

Both sides start from Fisher z in memory. Our cohort's checks, which run once for all analyses, come before the clock
starts. Each side's time includes the fit to the observed data.
"""

import io
import os
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache, partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from harness import DATA, Job

ABIDE = DATA / "cohorts" / "abide"
PERMUTATIONS = int(os.environ.get("CONNECTOLAB_BENCH_PERMUTATIONS", "1000"))
THRESHOLD = 3.1
# A first model makes the cohort check its matrices.
SETUP = f'let c = cohort(`{ABIDE}`).to_z(); glm(c, "fc", "age", #{{ permutations: 0 }})'


@cache
def study() -> tuple[NDArray[np.float64], pd.DataFrame]:
    """People × regions × regions as Fisher z, and the participants."""
    fc = np.load(ABIDE / "fc.npy").astype(float)
    diagonal = np.arange(fc.shape[1])
    fc[:, diagonal, diagonal] = 0
    return (fc if np.abs(fc).max() >= 1 else np.arctanh(fc)), pd.read_csv(ABIDE / "participants.tsv", sep="\t")


def maximum_statistic() -> Callable[[], object]:
    from nilearn.mass_univariate import permuted_ols

    fc, people = study()
    rows, columns = np.triu_indices(fc.shape[1], 1)
    tested = (people[["group"]] == "autism").to_numpy(float)
    nuisance = pd.get_dummies(people[["age", "sex", "mean_fd", "site"]], drop_first=True).to_numpy(float)
    return partial(permuted_ols, tested, fc[:, rows, columns], nuisance, n_perm=PERMUTATIONS, random_state=0, n_jobs=1)


def network_statistic(method: str) -> Callable[[], object]:
    """tfnbs compares two groups without covariates, which is less work than ours."""
    from tfnbs import compute_p_val

    fc, people = study()
    autism = (people["group"] == "autism").to_numpy()
    settings = {"test_type": "two-sample", "method": method, "threshold": THRESHOLD, "use_mp": False}
    return partial(compute_p_val, fc[~autism], fc[autism], PERMUTATIONS, random_state=0, **settings)


def combat() -> Callable[[], object]:
    """neuroCombat does not test the sites before and after, as ours does."""
    from neuroCombat import neuroCombat

    fc, people = study()
    rows, columns = np.triu_indices(fc.shape[1], 1)
    edges = np.ascontiguousarray(fc[:, rows, columns].T)

    def run() -> object:
        with redirect_stdout(io.StringIO()):
            return neuroCombat(edges, people, "site", categorical_cols=["sex"], continuous_cols=["age"])

    return run


def job(what: str, option: str, peer_name: str, peer: Callable[[], Callable[[], object]], target: float | None) -> Job:
    options = f'#{{ test: "group", permutations: {PERMUTATIONS}, {option} }}'
    timed = f'glm(c, "fc", "group + age + sex + mean_fd + site", {options})'
    name = f"{what}, {PERMUTATIONS:,} permutations of abide"
    return Job(name, peer_name, peer, SETUP, timed, target, peer_repeats=1)


def jobs() -> list[Job]:
    nbs, tfce = partial(network_statistic, "nbs"), partial(network_statistic, "tfnbs")
    return [
        job("Maximum statistic", "", "nilearn's permuted_ols", maximum_statistic, 40),
        job("Network-based statistic", f"threshold: {THRESHOLD}", "tfnbs's NBS", nbs, 50),
        job("Threshold-free statistic", "tfce: true", "tfnbs's TFNBS", tfce, None),
        Job("ComBat of abide", "neuroCombat", combat, SETUP, 'harmonise(c, "site", #{ keep: ["age", "sex"] })'),
    ]
