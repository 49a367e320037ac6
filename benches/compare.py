"""Runs each job of `benches/jobs` beside its peer, and prints a Markdown table of the ratios."""

import argparse
import importlib
import os
from pathlib import Path
from statistics import median

# One thread for every peer, and the best kernels that OpenBLAS has for this machine. NumPy reads these on import.
os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"], "1"))
for override in ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"]:
    os.environ.pop(override, None)

from harness import Job, time_ours, time_peer  # noqa: E402


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1e3:.3g} ms"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.1f}"


def row(job: Job, repeats: int) -> str:
    ours, peer = time_ours(job, repeats), time_peer(job, repeats)
    ratio = median(peer) / median(ours)
    spread = f"{times(min(peer) / max(ours))}–{times(max(peer) / min(ours))}"
    target = "" if job.target is None else f"{job.target:g}×" + ("" if ratio >= job.target else ", missed")
    cells = [
        job.name,
        duration(median(ours)),
        job.peer_name,
        duration(median(peer)),
        f"{times(ratio)}×",
        spread,
        target,
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    areas = sorted(path.stem for path in (Path(__file__).parent / "jobs").glob("[a-z]*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("areas", nargs="*", default=areas, help=f"any of: {', '.join(areas)}")
    parser.add_argument("--only", default="", help="run the jobs whose name contains this")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()

    print("| Job | Ours | Peer | Its time | Ratio | Spread | Target |\n|---|--:|---|--:|--:|--:|--:|")
    for area in arguments.areas:
        for job in importlib.import_module(f"jobs.{area}").jobs():
            if arguments.only in job.name:
                print(row(job, arguments.repeats), flush=True)


if __name__ == "__main__":
    main()
