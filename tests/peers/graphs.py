"""Writes tests/fixtures/graphs/peers.json: bctpy's and igraph's measures of synthetic graphs."""

import json
from pathlib import Path

import bct
import igraph
import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
REGIONS, RESOLUTION = 36, 1.3
random = np.random.default_rng(0)
labels = np.arange(REGIONS) % 4
together = labels[:, None] == labels


def symmetric(values: Matrix) -> Matrix:
    return np.triu(values, 1) + np.triu(values, 1).T


def listed(values: Matrix) -> list[float | None]:
    return [None if np.isnan(value) else float(value) for value in np.ravel(values)]


def measures(weights: Matrix) -> dict[str, list[float | None]]:
    positive = np.maximum(weights, 0)
    lengths = bct.invert(positive)
    graph = igraph.Graph.Weighted_Adjacency(lengths, mode="undirected")
    rule = "negative_asym" if weights.min() < 0 else "modularity"
    found, q = bct.community_louvain(weights, gamma=RESOLUTION, B=rule, seed=0)
    values = {
        "weights": weights,
        "clustering": bct.clustering_coef_wu(positive / positive.max()),
        "global_efficiency": bct.efficiency_wei(positive),
        "local_efficiency": bct.efficiency_wei(positive, local=True),
        "bctpy_betweenness": bct.betweenness_wei(lengths),
        "igraph_betweenness": 2 * np.array(graph.betweenness(weights="weight")),
        "rich_club": bct.rich_club_wu(positive),
        "assortativity": bct.assortativity_wei(positive),
        "labels": found,
        "modularity": q,
        "participation": bct.participation_coef(positive, found),
        "median_q": np.median([bct.community_louvain(weights, B=rule, seed=seed)[1] for seed in range(51)]),
    }
    return {name: listed(value) for name, value in values.items()}


present = random.random(together.shape) < np.where(together, 0.45, 0.25)
weighted = symmetric(present * random.lognormal(size=together.shape).round(4))
pieces = weighted * ((np.arange(REGIONS) < 20)[:, None] == (np.arange(REGIONS) < 20))
pieces[5] = pieces[:, 5] = 0
graphs = {
    "weighted": weighted,
    "disconnected": pieces,
    "binary": symmetric(present * 1.0),
    "signed": symmetric((random.normal(0, 0.25, together.shape) + 0.1 * together).round(4)),
    # Sums of these weights' inverses often tie, and rounding hides some of the ties.
    "counts": symmetric(present * random.choice([5.0, 6, 10, 15, 30], together.shape, p=[0.3, 0.3, 0.2, 0.15, 0.05])),
}
path = Path(__file__).parent.parent / "fixtures" / "graphs" / "peers.json"
path.parent.mkdir(exist_ok=True)
with np.errstate(invalid="ignore"):
    lines = [f'"{name}": {json.dumps(measures(graph), separators=(",", ":"))}' for name, graph in graphs.items()]
path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
