"""Node embeddings beside PecanPy with gensim, and the perceptron beside scikit-learn's."""

import functools
import subprocess
import sys
import warnings
from collections.abc import Callable

import numpy as np
from sklearn.neural_network import MLPRegressor

from harness import DATA, ROOT, Job

SC = DATA / "reference" / "cepy_subject_sc.npy"
COHORT = DATA / "cohorts" / "enki_schaefer200"
EPOCHS = 4


@functools.cache
def pecanpy_process() -> "subprocess.Popen[str]":
    """Starts the peer, which ends when this process does."""
    environment = ROOT / "target" / "pecanpy-venv"
    python, ready = environment / "bin" / "python", environment / "ready"
    if not ready.exists():
        subprocess.run([sys.executable, "-m", "venv", environment], check=True)
        requirements = ROOT / "benches" / "requirements-pecanpy.txt"
        subprocess.run([python, "-m", "pip", "install", "-q", "-r", requirements], check=True, stdout=sys.stderr)
        ready.touch()
    command = [python, ROOT / "benches" / "pecanpy_peer.py", SC]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    await_answer(process)
    return process


def await_answer(process: "subprocess.Popen[str]") -> None:
    if process.stdout is None or not process.stdout.readline():
        raise RuntimeError("the PecanPy peer stopped")


def pecanpy(skip_gram: bool) -> Callable[[], object]:
    process = pecanpy_process()

    def fit() -> None:
        print(int(skip_gram), file=process.stdin, flush=True)
        await_answer(process)

    return fit


def perceptron() -> Callable[[], object]:
    """One fold's two thirds of the pairs. The time does not depend on which vectors they are."""
    fc = np.load(COHORT / "fc.npy").mean(axis=0)
    rng = np.random.default_rng(0)
    vectors = rng.normal(size=(len(fc), 30)).astype(np.float32)
    first, second = np.triu_indices(len(fc), 1)
    kept = rng.permutation(len(first))[: 2 * len(first) // 3]
    inputs, targets = (vectors[first] * vectors[second])[kept], fc[first, second][kept]
    targets = ((targets - targets.mean()) / targets.std()).astype(np.float32)
    warnings.filterwarnings("ignore", message=".*Maximum iterations.*")
    return lambda: MLPRegressor(hidden_layer_sizes=(256,) * 4, batch_size=256, max_iter=EPOCHS, alpha=0).fit(
        inputs, targets
    )


def jobs() -> list[Job]:
    def embedding(name: str, options: str, target: float, skip_gram: bool = False) -> Job:
        return Job(
            name=f"Embedding, {name}, 200 regions",
            peer_name=f"PecanPy + gensim, {'skip-gram' if skip_gram else 'CBOW'}",
            peer=lambda: pecanpy(skip_gram),
            setup=f'let sc = read_sc("{SC}")',
            timed=f"for fit in 0..3 {{ embed(sc, #{{ {options} }}) }}",
            target=target,
            units=3,
            peer_repeats=1 if skip_gram else 2,
        )

    return [
        embedding("exact", 'method: "exact"', 50),
        embedding("sampled", 'method: "sampled"', 10),
        embedding("sampled skip-gram", 'method: "sampled", architecture: "skip_gram"', 10, skip_gram=True),
        Job(
            name="Perceptron epoch, 4 × 256, 13,267 pairs",
            peer_name="scikit-learn, f32",
            peer=perceptron,
            setup=f'let c = cohort("{COHORT}")',
            timed=f'embedding_mlp(#{{ level: "group", epochs: {EPOCHS}, patience: 0, samples: 0 }}).fit(c)',
            target=1.5,
            units=3 * EPOCHS,
            peer_units=EPOCHS,
        ),
    ]
