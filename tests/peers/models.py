"""Writes tests/fixtures/models/peers.json: scikit-learn and SciPy on a small synthetic cohort."""

import json
from pathlib import Path

import numpy as np
from scipy.linalg import expm
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import ElasticNet, Ridge

SUBJECTS, REGIONS, TRAIN = 14, 7, 13
upper = np.triu_indices(REGIONS, 1)
rng = np.random.default_rng(0)


def square(edges):
    matrix = np.zeros((REGIONS, REGIONS))
    matrix[upper] = edges
    return matrix + matrix.T


def normalised(sc):
    root = np.sqrt(sc.sum(0))
    return sc / root / root[:, None]


sc_edges = np.round(rng.lognormal(size=(SUBJECTS, len(upper[0]))), 2)
scs = [square(edges) for edges in sc_edges]
fc_edges = np.round([normalised(sc)[upper] for sc in scs] + 0.1 * rng.normal(size=sc_edges.shape), 3)
values = {"sc": sc_edges, "fc": fc_edges}


def heat_kernels(sc):
    laplacian = np.eye(REGIONS) - normalised(sc)
    reference = np.linalg.eigvalsh(laplacian)[1]
    return np.hstack([expm(np.log(a) / reference * laplacian) for a in np.linspace(0.01, 0.95, 16)])


kernels = [heat_kernels(sc) for sc in scs]
design = np.vstack(kernels[:TRAIN])
target = np.vstack([square(edges) + np.eye(REGIONS) for edges in fc_edges[:TRAIN]])
regressions = {
    "mkl ridge": Ridge(alpha=0.05 * TRAIN, fit_intercept=False),
    "mkl elastic net": ElasticNet(0.05 / REGIONS, l1_ratio=0.3, fit_intercept=False, tol=1e-12, max_iter=10**6),
}
for name, regression in regressions.items():
    prediction = regression.fit(design, target).predict(kernels[TRAIN])
    values[name] = (prediction + prediction.T)[upper] / 2

families = [
    np.array([np.sqrt(normalised(sc))[upper] for sc in scs]),
    np.array([np.sqrt(np.linalg.matrix_power(normalised(sc), 4))[upper] for sc in scs]),
    np.array([np.log(sc.sum(0) + sc.sum(0).mean() / 1000) for sc in scs]),
]
centred = [family - family[:TRAIN].mean(0) for family in families]
features = np.hstack([family / np.sqrt(3 * (family[:TRAIN] ** 2).sum(1).mean()) for family in centred])
mean = fc_edges[:TRAIN].mean(0)
ridge = KernelRidge(alpha=0.5).fit(features[:TRAIN], fc_edges[:TRAIN] - mean)
values["residual"] = mean + ridge.predict(features[TRAIN:])[0]


def held_out_error(penalty, people):
    """Refits without each person in turn."""
    total = 0.0
    for person in np.unique(people):
        out = people == person
        fit = Ridge(alpha=penalty).fit(features[:TRAIN][~out], fc_edges[:TRAIN][~out])
        total += (fit.predict(features[:TRAIN][out]) - fc_edges[:TRAIN][out]).var(axis=1).sum()
    return total


penalties = 10 ** np.arange(-2, 3.01, 0.25)
groupings = (np.arange(TRAIN), np.arange(TRAIN) // 5)
values["residual penalties"] = [min(penalties, key=lambda p, g=g: held_out_error(p, g)) for g in groupings]

path = Path(__file__).parent.parent / "fixtures" / "models" / "peers.json"
lines = [f'"{name}": {json.dumps(np.round(value, 10).ravel().tolist())}' for name, value in values.items()]
path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
