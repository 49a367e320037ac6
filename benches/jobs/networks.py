"""Null networks, null maps, consensus and communication, at 200 and 400 regions.

The input is the HCP group connectome on Schaefer's atlas.
The consensus needs subjects, so it gets the synthetic cohort.
"""

import contextlib
import io
import tempfile
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import Job, rhai

Array = NDArray[np.float64]
Call = Callable[[], object]

STEPS = 100_000
LENGTH_SWAPS = 1000
SUBJECTS = 20


def group(regions: int) -> str:
    return f'let c = dataset("hcp_schaefer{regions}"); let s = c.sc(0); let a = c.atlas; let x = s.strength()'


def subjects(regions: int) -> str:
    return f"let c = demo_cohort(#{{ subjects: {SUBJECTS}, regions: {regions}, extras: false }}); let a = c.atlas"


@cache
def exported(setup: str, *expressions: str) -> list[Array]:
    """The values of Rhai expressions, so that both sides have the same input."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{index}.npy" for index in range(len(expressions))]
        rhai(setup + "".join(f'; ({value}).save("{path}")' for value, path in zip(expressions, paths, strict=True)))
        return [np.load(path) for path in paths]


RIGHT = 'choose(a.regions["hemisphere"].is_in(["R"]), 1, 0)'


def inputs(regions: int) -> list[Array]:
    """The SC, the distances, the sphere and the hemispheres."""
    sphere = 'a.regions.select(["sphere_x", "sphere_y", "sphere_z"]).to_matrix()'
    return exported(group(regions), "s.matrix", "a.distances()", sphere, RIGHT)


def silently(function: Callable[..., object], *arguments: Any, **options: Any) -> Call:
    def call() -> object:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            return function(*arguments, **options)

    return call


def degree(regions: int) -> Call:
    from netneurotools.networks import randmio_und

    sc = inputs(regions)[0]
    randmio_und(sc, 1)
    return lambda: [randmio_und(sc, 10) for _ in range(20)]


def strength(regions: int, variant: str) -> Call:
    from netneurotools import networks

    sc = inputs(regions)[0]
    # The peer gets its rewired graph for free.
    return silently(getattr(networks, variant), sc, niter=STEPS // 100, R=networks.randmio_und(sc, 10)[0], seed=0)


def length(regions: int) -> Call:
    from netneurotools.networks import match_length_degree_distribution

    return silently(match_length_degree_distribution, *inputs(regions)[:2], nswap=LENGTH_SWAPS, seed=0)


def consensus(regions: int) -> Call:
    from netneurotools.networks import struct_consensus

    matrices = [f"c.sc({index}).matrix" for index in range(SUBJECTS)]
    distances, right, *scs = exported(subjects(regions), "a.distances()", RIGHT, *matrices)
    return partial(struct_consensus, np.stack(scs, axis=2), distances, right.reshape(-1, 1), weighted=True)


def search(regions: int) -> Call:
    from netneurotools.metrics import search_information

    sc = inputs(regions)[0]
    return partial(search_information, sc, np.divide(1, sc, out=np.zeros_like(sc), where=sc > 0))


def navigation(regions: int) -> Call:
    from netneurotools.metrics import navigation_wu

    sc, distances = inputs(regions)[:2]
    return partial(navigation_wu, distances, sc)


def spins(regions: int, method: str, count: int) -> Call:
    from neuromaps.nulls.spins import gen_spinsamples

    sphere, right = inputs(regions)[2:]
    return partial(gen_spinsamples, sphere, right, n_rotate=count, method=method, check_duplicates=False, seed=0)


def variogram(regions: int) -> Call:
    from brainsmash.mapgen.base import Base

    sc, distances = inputs(regions)[:2]
    return lambda: Base(sc.sum(axis=1), distances, seed=0)(100, batch_size=100)


def sized(regions: int) -> Iterator[Job]:
    def job(name: str, peer_name: str, peer: Callable[[], Call], timed: str, target: float | None, **sizes: int) -> Job:
        setup = subjects(regions) if name.startswith("Consensus") else group(regions)
        return Job(f"{name}, {regions} regions", peer_name, peer, setup, timed, target, **sizes)

    def ensemble(options: str) -> str:
        return f"null_networks(s, {options}).summary"

    annealing = ensemble(f'#{{ preserve: "strength", steps: {STEPS}, n: 50 }}')
    binning = ensemble(f'a, #{{ preserve: "length", swaps: {LENGTH_SWAPS} / (s.degree().sum() / 2), n: 50 }}')
    tools, anneal = "netneurotools", "strength_preserving_rand_sa"
    yield job(
        "Degree null",
        f"{tools} with numba",
        partial(degree, regions),
        ensemble("#{ n: 100 }"),
        15,
        units=100,
        peer_units=20,
    )
    name = f"Strength null of {STEPS:,} steps"
    yield job(name, tools, partial(strength, regions, anneal), annealing, 200, units=50, peer_repeats=1)
    fast = partial(strength, regions, f"{anneal}_mse_opt")
    yield job(name, f"{tools}, its `mse_opt` variant", fast, annealing, None, units=50, peer_repeats=1)
    yield job(f"Length null of {LENGTH_SWAPS:,} swaps", tools, partial(length, regions), binning, 20, units=50)
    name = f"Consensus of {SUBJECTS} synthetic subjects"
    yield job(name, tools, partial(consensus, regions), "c.consensus_sc()", 20, peer_repeats=1)
    yield job("Search information", tools, partial(search, regions), "search_information(s)", 20, peer_repeats=1)
    yield job("Navigation", tools, partial(navigation, regions), "navigation(s, a)", 20, peer_repeats=1)
    nearest, vasa = partial(spins, regions, "original", 500), partial(spins, regions, "vasa", 30)
    # Spins are drawn only when there is a map to turn.
    spun = "spins(a, #{ n: 2000 }).surrogates(x)"
    yield job("Nearest spin", "neuromaps", nearest, spun, 40 if regions == 200 else 25, units=2000, peer_units=500)
    spun = 'spins(a, #{ method: "vasa" }).surrogates(x)'
    yield job("Váša spin", "neuromaps", vasa, spun, 10, units=1000, peer_units=30)
    surrogates = "variogram(a).surrogates(x)"
    yield job(
        "Variogram null", "BrainSMASH, batched", partial(variogram, regions), surrogates, 10, units=1000, peer_units=100
    )


def jobs() -> list[Job]:
    return [job for regions in (200, 400) for job in sized(regions)]
