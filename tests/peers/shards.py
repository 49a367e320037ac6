"""Writes tests/fixtures/shards/v1 with the `connectolab` on the PATH: two shards of a tiny synthetic evaluation.

The files stand for what users stored with format version 1, so they are never written again.
"""

import io
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import numpy as np

OUT = Path(__file__).parents[1] / "fixtures" / "shards" / "v1"

with tempfile.TemporaryDirectory() as scratch:
    rng = np.random.default_rng(0)
    weights = rng.random((8, 6, 6))
    sc = weights + weights.mT
    np.save(f"{scratch}/sc.npy", sc)
    np.save(f"{scratch}/fc.npy", 0.2 * sc + 0.1 * np.sin(40 * sc))
    cohort = f"{scratch}/synthetic"
    mark = f'cohort("{scratch}").named("synthetic").save("{cohort}");'
    subprocess.run(["connectolab", "run", "-e", mark], check=True)
    job = ["connectolab", "evaluate", cohort, "--model", "direct", "--train", "4"]
    for shard in ["1/2", "2/2"]:
        subprocess.run([*job, "--shard", shard, "--out", OUT], check=True)
    subprocess.run([*job, "--out", f"{scratch}/whole"], check=True)
    shutil.copy(f"{scratch}/whole/summary.tsv", OUT)

# Compress both, and let the second claim another back end, for the test of the note on a mix of machines.
for path, backend in zip(sorted(OUT.glob("*.npz")), [b'"faer"', b'"lapack"'], strict=True):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            member = old.read(name)
            new.writestr(name, member if name.endswith(".npy") else member.replace(b'"faer"', backend))
