"""The ladder on `nki` with five folds: the mean, age, SC, and SC with age. Neither side's time includes loading."""

import json
import sys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from harness import DATA, Job

NKI = DATA / "cohorts" / "nki"
Matrix = NDArray[np.float64]
Indices = NDArray[np.intp]


def centred(kernel: Matrix, train: Indices) -> Matrix:
    """Centred on the training subjects, and scaled to a mean diagonal of 1 among them."""
    means = kernel[:, train].mean(1)
    kernel = kernel - means[:, None] - means + means[train].mean()
    return np.asarray(kernel / np.diag(kernel)[train].mean())


def weights(kernels: list[Matrix], gram: Matrix, train: Indices, test: Indices) -> Matrix:
    """Each test subject's weights on the training FCs, with the kernel and penalty of least leave-one-out error."""
    count, best, chosen = len(train), np.inf, np.zeros((len(test), len(train)))
    for kernel in kernels:
        values, vectors = np.linalg.eigh(kernel[np.ix_(train, train)])
        for penalty in 10 ** (np.arange(-8, 13) / 4):
            rest = np.eye(count) - 1 / count - (vectors * (values / (values + penalty))) @ vectors.T
            error = (((rest @ gram) * rest).sum(1) / np.diag(rest) ** 2).sum()
            if error < best:
                best, chosen = error, kernel[np.ix_(test, train)] @ (vectors / (values + penalty)) @ vectors.T
    return np.asarray(chosen - chosen.mean(1, keepdims=True) + 1 / count)


def ladder(scs: Matrix, fcs: Matrix, age: Matrix) -> Matrix:
    """The mean r of each rung. It makes none of the tests and regional scores that our side does."""
    rows, columns = np.triu_indices(scs.shape[1], 1)
    strength = np.maximum(scs.sum(2) - np.einsum("sii->si", scs), 1e-12)
    features = np.sqrt(scs[:, rows, columns] / np.sqrt(strength[:, rows] * strength[:, columns]))
    edges = fcs[:, rows, columns]
    levelled = edges - edges.mean(1, keepdims=True)
    linear, gram, squares = features @ features.T, levelled @ levelled.T, (age[:, None] - age) ** 2
    scores = np.zeros(4)
    for test in np.array_split(np.random.default_rng(0).permutation(len(scs)), 5):
        train = np.setdiff1d(np.arange(len(scs)), test)
        among = np.ix_(train, train)
        by_age = centred(np.exp(-squares / (4 * np.median(squares[among][squares[among] > 0]))), train)
        by_sc = centred(linear, train)
        rungs = [[], [by_age], [by_sc], [by_sc + share * by_age for share in (0, 0.03, 0.1, 0.3, 1)]]
        for rung, kernels in enumerate(rungs):
            predictions = np.clip(weights(kernels, gram[among], train, test) @ edges[train], -1, 1)
            scores[rung] += sum(np.corrcoef(a, b)[0, 1] for a, b in zip(predictions, edges[test], strict=True))
    return scores / len(scs)


def baseline() -> Callable[[], None]:
    scs, fcs = (np.load(NKI / name).astype(float) for name in ("sc.npy", "fc.npy"))
    age = np.loadtxt(NKI / "participants.tsv", skiprows=1, usecols=1)
    return lambda: print(f"The baseline's r at each rung: {ladder(scs, fcs, age).round(4)}", file=sys.stderr)


def jobs() -> list[Job]:
    setup = f"let c = cohort({json.dumps(str(NKI))})"
    timed = 'let e = evaluate([residual(), residual(#{ covariates: ["age"] })], c, #{ covariates: ["age"] })'
    return [Job("Ladder on nki, five folds", "NumPy, mean r only", baseline, setup, timed)]
