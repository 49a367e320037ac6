"""Writes tests/fixtures/time_series/scrubbing.json: nilearn's cleaning of a synthetic signal with scrubbed spikes."""

import json
from pathlib import Path

import numpy as np
from nilearn.signal import clean
from scipy.interpolate import CubicSpline

# The same formula and jolts are in tests/it/signal/scrubbing.rs.
t = np.arange(64.0)[:, None]
k = np.arange(1.0, 5.0)
JOLTS = {"inside": [10, 13, 40], "first": [0, 5, 20], "last": [25, 58, 63], "mirrored": [20, 23, 40]}

values = {}
for name, jolts in JOLTS.items():
    x = np.sin(0.37 * k * t) + np.cos(0.011 * t * t / k) + 0.02 * k * t + k
    x[jolts] += 50
    kept = np.setdiff1d(np.arange(64), np.add.outer(jolts, [-1, 0, 1, 2]))
    if name == "mirrored":
        # nilearn 0.14.1 fails to interpolate a volume whose mirror image in time is scrubbed too, so SciPy does it.
        x = CubicSpline(kept, x[kept])(np.arange(64))
    cleaned = clean(
        x[:, :2],
        confounds=x[:, 2:],
        sample_mask=kept,
        extrapolate=False,
        detrend=True,
        standardize=None,
        low_pass=0.2,
        high_pass=0.02,
        t_r=0.8,
    )
    # nilearn regresses without an intercept.
    values[name] = cleaned - cleaned.mean(axis=0)

path = Path(__file__).parent.parent / "fixtures" / "time_series" / "scrubbing.json"
lines = [f'"{name}": {json.dumps(np.round(value, 10).ravel().tolist())}' for name, value in values.items()]
path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
