"""Writes tests/fixtures/networks/decoupling.json: the decoupling index of synthetic signals, filtered in time."""

import json
from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.stats import zscore

REGIONS, VOLUMES, SCANS = 12, 30, 3
rng = np.random.default_rng(0)
upper = np.triu(rng.lognormal(size=(SCANS, REGIONS, REGIONS)) * (rng.random((REGIONS, REGIONS)) < 0.5), 1).round(3)
scs = upper + upper.transpose(0, 2, 1)
signals = rng.normal(size=(SCANS, VOLUMES, REGIONS)) @ (np.eye(REGIONS) + 0.1 * scs)
signals = (signals * rng.uniform(1, 5, REGIONS) + 10).round(3)

sc = scs.mean(axis=0)
strength = sc.sum(axis=1)
eigenvalues, harmonics = np.linalg.eigh(np.eye(REGIONS) - sc / np.sqrt(np.outer(strength, strength)))
coefficients = zscore(signals, axis=1) @ harmonics
energy = (coefficients**2).mean(axis=(0, 1))
area = cumulative_trapezoid(energy, initial=0)
cutoff = int(np.argmax(area >= area[-1] / 2)) + 1
coupled = np.linalg.norm(coefficients[..., :cutoff] @ harmonics[:, :cutoff].T, axis=1)
decoupled = np.linalg.norm(coefficients[..., cutoff:] @ harmonics[:, cutoff:].T, axis=1)

values = {
    "scs": scs.reshape(-1, REGIONS),
    "signals": signals.reshape(-1, REGIONS),
    "eigenvalue": eigenvalues,
    "energy": energy,
    "cutoff": np.array(cutoff),
    "scans": np.log2(decoupled / coupled),
    "index": np.log2(decoupled.mean(axis=0) / coupled.mean(axis=0)),
}
path = Path(__file__).parent.parent / "fixtures" / "networks" / "decoupling.json"
lines = [f'"{name}": {json.dumps(np.atleast_2d(value).round(10).tolist())}' for name, value in values.items()]
path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
