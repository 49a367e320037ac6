"""The Riemannian model's whole job on `nki`: read the cohort, train on 50 subjects and score the other 90."""

import json
import sys
from collections.abc import Callable

from harness import DATA, Job
from riemannian_baseline import held_out_r

NKI = DATA / "cohorts" / "nki"


def whole_job(options: str = "") -> str:
    return f"let e = evaluate(riemannian({options}), cohort({json.dumps(str(NKI))}), #{{ train: 50, covariates: [] }})"


def baseline() -> Callable[[], None]:
    return lambda: print(f"The baseline's held-out r: {held_out_r(NKI, 50):.4f}", file=sys.stderr)


def jobs() -> list[Job]:
    peer, schedule = "NumPy and Pymanopt", "#{ early_stopping: false, steps_per_round: 5 }"
    return [
        Job("Riemannian, whole job", peer, baseline, "", whole_job(), target=60, peer_repeats=1),
        Job("Riemannian, 100 steps", peer, baseline, "", whole_job("#{ early_stopping: false }"), 8, peer_repeats=1),
        Job("Riemannian, 20 × 5 steps", peer, baseline, "", whole_job(schedule), target=8, peer_repeats=1),
    ]
