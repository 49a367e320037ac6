"""The learning curve of `residual` on `nki`, beside the same ridge regression of edges in scikit-learn."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from harness import DATA, Job

NKI = DATA / "cohorts" / "nki"
SIZES = [22, 44, 67, 89, 112]


def mean_r(predicted: NDArray[np.float64], measured: NDArray[np.float64]) -> float:
    return float(np.mean([np.corrcoef(ours, theirs)[0, 1] for ours, theirs in zip(predicted, measured, strict=True)]))


def ridge_curve() -> Callable[[], object]:
    """The peer gets its features ready-made, has a fixed penalty, and computes r alone."""
    from sklearn.kernel_ridge import KernelRidge
    from sklearn.model_selection import KFold

    sc, fc = (np.load(NKI / name).astype(float) for name in ("sc.npy", "fc.npy"))
    rows, columns = np.triu_indices(sc.shape[1], 1)
    strength = np.maximum(sc.sum(axis=2), 1e-12)
    x, y = np.sqrt(sc[:, rows, columns] / np.sqrt(strength[:, rows] * strength[:, columns])), fc[:, rows, columns]
    penalty = 3 * x.var(axis=0).sum()

    def gain(train: NDArray[np.int64], test: NDArray[np.int64]) -> float:
        centre, mean_fc = x[train].mean(axis=0), y[train].mean(axis=0)
        ridge = KernelRidge(alpha=penalty).fit(x[train] - centre, y[train] - mean_fc)
        predicted = mean_fc + ridge.predict(x[test] - centre)
        return mean_r(predicted, y[test]) - mean_r(np.broadcast_to(mean_fc, predicted.shape), y[test])

    folds = list(KFold(5, shuffle=True, random_state=0).split(x))
    return lambda: [gain(train[:size], test) for train, test in folds for size in SIZES]


def jobs() -> list[Job]:
    timed = f"learning_curve(residual(), c, #{{ sizes: {SIZES}, covariates: [] }})"
    name = "Learning curve of nki, 5 sizes × 5 folds"
    return [Job(name, "scikit-learn, one penalty", ridge_curve, f"let c = cohort(`{NKI}`)", timed)]
