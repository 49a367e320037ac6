"""The Riemannian model in NumPy and Pymanopt, in f64: the stated baseline.

It fits walks 1-4 at once on the authors' schedule of 20 rounds of 5 conjugate-gradient steps, with our start and
our exact gradient. Run it alone as `python riemannian_baseline.py COHORT TRAIN` to see its held-out r.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pymanopt
from numpy.typing import NDArray
from scipy.optimize import nnls

Array = NDArray[np.float64]
WALKS, COMPONENTS, MU1, ROUNDS, STEPS = 4, 50, 0.01, 20, 5


def diffusion_maps(sc: Array) -> Array:
    """Walks x regions x components."""
    strength = sc.sum(axis=1)
    scale = np.divide(1, np.sqrt(strength), out=np.zeros_like(strength), where=strength > 0)
    values, vectors = np.linalg.eigh(sc * scale * scale[:, None])
    leading = np.argsort(-np.abs(values))[:COMPONENTS]
    return vectors[:, leading] * values[leading] ** np.arange(1, WALKS + 1)[:, None, None]


@dataclass
class Kernels:
    """One subject's rotated maps, and their squared distances and kernels over the pairs of regions."""

    points: Array
    distances: Array
    gamma: Array
    values: Array

    def fused(self, weights: Array) -> Array:
        return weights[:-1] @ self.values + weights[-1]


class Model:
    def __init__(self, scs: Array, fcs: Array) -> None:
        self.regions = n = scs.shape[1]
        self.rows, self.columns = np.triu_indices(n, 1)
        self.upper = self.rows * n + self.columns
        self.maps = [diffusion_maps(sc) for sc in scs]
        self.targets = [(fc.take(self.upper) + 1) / 2 for fc in fcs]
        self.rotations = self.spectral_start(fcs.mean(axis=0) + np.eye(n))
        self.weights = self.best_weights(np.repeat(np.eye(2), [WALKS, 1], axis=0))

    def spectral_start(self, mean_fc: Array) -> Array:
        centring = np.eye(self.regions) - 1 / self.regions
        function = np.linalg.eigh(centring @ mean_fc @ centring)[1]
        structures = np.linalg.eigh(np.sum([maps @ maps.mT for maps in self.maps], axis=0))[1]
        structures[:, :, 0] *= np.sign(np.linalg.det(function @ structures.mT))[:, None]
        return function @ structures.mT

    def kernels(self, maps: Array, rotations: Array) -> Kernels:
        points = rotations @ maps
        gram = points @ points.mT
        norms = np.diagonal(gram, axis1=1, axis2=2)
        distances = (norms[:, :, None] + norms[:, None, :] - 2 * gram).reshape(WALKS, -1).take(self.upper, axis=1)
        gamma = 1 / distances.std(axis=1, keepdims=True)
        return Kernels(points, distances, gamma, np.exp(-gamma * distances))

    def cost(self, rotations: Array) -> float:
        pairs = zip(self.maps, self.targets, strict=True)
        residuals = (self.kernels(maps, rotations).fused(self.weights) - target for maps, target in pairs)
        return float(np.mean([residual @ residual for residual in residuals]))

    def gradient(self, rotations: Array) -> Array:
        total = np.zeros_like(rotations)
        upper = np.zeros((WALKS, self.regions**2))
        for maps, target in zip(self.maps, self.targets, strict=True):
            k = self.kernels(maps, rotations)
            pull = 2 * self.weights[:-1, None] * (k.fused(self.weights) - target) * k.values
            through_gamma = k.gamma**3 * (pull * k.distances).mean(axis=1, keepdims=True)
            upper[:, self.upper] = (
                through_gamma * (k.distances - k.distances.mean(axis=1, keepdims=True)) - k.gamma * pull
            )
            slopes = upper.reshape(rotations.shape)
            slopes = slopes + slopes.mT
            total += 2 * (slopes.sum(axis=2, keepdims=True) * k.points - slopes @ k.points) @ maps.mT
        return total / len(self.maps)

    def best_weights(self, tie: Array) -> Array:
        """The non-negative ridge weights among the combinations of `tie`'s columns."""
        gram, moment = MU1 * np.eye(WALKS + 1), np.zeros(WALKS + 1)
        for maps, target in zip(self.maps, self.targets, strict=True):
            design = np.vstack([self.kernels(maps, self.rotations).values, np.ones_like(target)])
            gram += design @ design.T / len(self.maps)
            moment += design @ target / len(self.maps)
        lower = np.linalg.cholesky(tie.T @ gram @ tie)
        return tie @ nnls(lower.T, np.linalg.solve(lower, tie.T @ moment))[0]

    def fit(self) -> None:
        manifold = pymanopt.manifolds.SpecialOrthogonalGroup(self.regions, k=WALKS)
        on_manifold = pymanopt.function.numpy(manifold)
        cost, gradient = on_manifold(lambda x: self.cost(x)), on_manifold(lambda x: self.gradient(x))
        problem = pymanopt.Problem(manifold, cost, euclidean_gradient=gradient)
        # Pymanopt counts the final check as an iteration.
        optimiser = pymanopt.optimizers.ConjugateGradient(max_iterations=STEPS + 1, verbosity=0)
        for _ in range(ROUNDS):
            self.rotations = optimiser.run(problem, initial_point=self.rotations).point
            self.weights = self.best_weights(np.eye(WALKS + 1))

    def score(self, sc: Array, fc: Array) -> float:
        prediction = self.kernels(diffusion_maps(sc), self.rotations).fused(self.weights)
        return float(np.corrcoef(prediction, fc.take(self.upper))[0, 1])


def held_out_r(cohort: Path, train: int) -> float:
    """The whole job: read the cohort, fit to the first subjects and score the rest."""
    scs, fcs = (np.load(cohort / name).astype(np.float64) for name in ["sc.npy", "fc.npy"])
    model = Model(scs[:train], fcs[:train])
    model.fit()
    return float(np.mean([model.score(sc, fc) for sc, fc in zip(scs[train:], fcs[train:], strict=True)]))


if __name__ == "__main__":
    print(held_out_r(Path(sys.argv[1]), int(sys.argv[2])))
