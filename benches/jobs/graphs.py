"""Graph measures of one SC of `nki`, beside bctpy and igraph.

igraph gets its graph and lengths ready-made. Its Louvain makes one search, and ours keeps the best of its default 8.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import DATA, Job

NKI = DATA / "cohorts" / "nki"
CALLS = 50


@cache
def weights() -> NDArray[np.float64]:
    return np.load(NKI / "sc.npy")[0].astype(float)


def network() -> Any:
    import igraph

    graph = igraph.Graph.Weighted_Adjacency(weights(), mode="undirected")
    graph.es["length"] = [1 / weight for weight in graph.es["weight"]]
    return graph


def local_efficiency() -> Callable[[], object]:
    import bct

    return partial(bct.efficiency_wei, weights(), local=True)


def louvain() -> Callable[[], object]:
    graph = network()
    return lambda: [graph.community_multilevel(weights="weight") for _ in range(CALLS)]


def betweenness() -> Callable[[], object]:
    graph = network()
    return lambda: [graph.betweenness(weights="length") for _ in range(CALLS)]


def jobs() -> list[Job]:
    setup = f"let sc = cohort(`{NKI}`).sc(0)"

    def job(what: str, call: str, peer_name: str, peer: Callable[[], Callable[[], object]], **rest: Any) -> Job:
        return Job(f"{what}, one SC of nki", peer_name, peer, setup, f"for i in 0..{CALLS} {{ {call}; }}", **rest)

    level = {"target": 1, "units": CALLS, "peer_units": CALLS}
    return [
        job("Local efficiency", "local_efficiency(sc)", "bctpy", local_efficiency, target=100, units=CALLS),
        job("Louvain communities", "communities(sc, #{ seed: i })", "igraph", louvain, **level),
        job("Betweenness", "betweenness(sc)", "igraph", betweenness, **level),
    ]
