"""Writes tests/fixtures/embedding: PecanPy and gensim on a synthetic graph, and saved embeddings of version 1.

It needs the packages of benches/requirements-pecanpy.txt.
"""

import json
import zipfile
from pathlib import Path

import numpy as np
from gensim.models import Word2Vec
from pecanpy.pecanpy import PreComp

OUT = Path(__file__).parent.parent / "fixtures" / "embedding"
REGIONS = 40


def peer_cosines():
    rng = np.random.default_rng(0)
    points = rng.uniform(size=(REGIONS, 3))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    sc = np.triu(np.exp(rng.normal(size=distances.shape) - 5 * distances) * (distances < 0.6), 1).astype("f4")
    sc += sc.T
    np.save(OUT / "sc.npy", sc)
    names = [str(region) for region in range(REGIONS)]
    walks = PreComp.from_mat(sc, names, p=0.1, q=1.6, workers=1, random_state=0).simulate_walks(800, 19)
    for name, skip_gram in [("cbow", 0), ("skip_gram", 1)]:
        model = Word2Vec(walks, vector_size=30, window=3, min_count=0, sg=skip_gram, epochs=1, workers=1, seed=0)
        unit = model.wv[names] / np.linalg.norm(model.wv[names], axis=1, keepdims=True)
        np.save(OUT / f"gensim_{name}.npy", unit @ unit.T)


def save(name, kind, values, **arrays):
    np.savez(OUT / name, **arrays)
    with zipfile.ZipFile(OUT / name, "a") as archive:
        archive.writestr("metadata.json", json.dumps({"format": kind, "version": 1, "values": values}))


def version_1():
    options = {
        "method": "exact", "dimensions": 2, "p": 0.5, "q": 1.6, "length": 20, "window": 3, "negatives": 5,
        "penalty": 0.01, "steps": 120, "walks": 800, "architecture": "cbow", "epochs": 1, "subsample": 0.001,
        "fits": 1, "seed": 0,
    }  # fmt: skip
    vectors = np.array([[1, 0], [0, 2], [3, 4], [np.nan, np.nan]])
    output = np.array([[1, 1], [0, 1], [2, -1], [np.nan, np.nan]])
    save("one_v1.npz", "embedding", {"options": options}, input=vectors, output=output)
    # The second person is the first with the axes exchanged.
    scans = {"ids": ["a", "b"], "sessions": [None, None], "regions": list("wxyz"), "synthetic": True}
    save(
        "many_v1.npz",
        "cohort embeddings",
        {"scans": scans, "options": options, "reference_options": options},
        aligned=np.array([vectors, vectors]),
        input=np.array([vectors, vectors[:, ::-1]]),
        output=np.array([output, output[:, ::-1]]),
        reference_input=vectors,
        reference_output=output,
    )


OUT.mkdir(exist_ok=True)
peer_cosines()
version_1()
