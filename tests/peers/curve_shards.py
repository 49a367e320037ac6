"""Writes the shards of a tiny synthetic learning curve and controls to tests/fixtures/shards, each with the table of
one whole run. It takes the `connectolab` on the PATH.

The files stand for what users have stored, so they are never written again.
"""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

OUT = Path(__file__).parents[1] / "fixtures" / "shards"

with tempfile.TemporaryDirectory() as scratch:
    cohort = Path(scratch) / "synthetic"
    cohort.mkdir()
    weights = np.random.default_rng(0).random((8, 6, 6))
    sc = weights + weights.mT
    np.save(cohort / "sc.npy", sc)
    np.save(cohort / "fc.npy", 0.2 * sc + 0.1 * np.sin(40 * sc))
    # The regions have no coordinates, so the shards also record that `distance` is left out.
    for name, flag in [("learning_curve", "--learning-curve=3,4"), ("controls", "--controls=swapped,distance")]:
        job = ["connectolab", "evaluate", cohort, "--model", "direct", "--folds", "2", flag]
        for shard in ["1/2", "2/2"]:
            subprocess.run([*job, "--shard", shard, "--out", OUT / name], check=True)
        subprocess.run([*job, "--out", f"{scratch}/{name}"], check=True)
        shutil.copy(f"{scratch}/{name}/{name}.tsv", OUT / name)
