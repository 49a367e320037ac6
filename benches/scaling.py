"""Wall time and peak memory of whole commands: by threads on real data, and by size on synthetic cohorts."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from harness import BINARY, DATA, rhai

DEFAULT_MODELS = ["diffusion", "spectral", "mkl", "riemannian", "residual"]
LARGE_COHORT_MODELS = ["group_mean", "riemannian", "residual"]


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Seconds and peak MiB of one run of the command."""
    started = time.perf_counter()
    process = subprocess.Popen([BINARY, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(process.communicate()[1])
    return time.perf_counter() - started, usage.ru_maxrss / 1024


def cell(seconds: float, mebibytes: float) -> str:
    return f"{seconds:.3g} s, {mebibytes:,.0f} MiB"


def threads() -> None:
    nki = ["evaluate", str(DATA / "cohorts" / "nki")]
    print("| Command | One thread | Two threads | Speed-up |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for name, arguments, repeats in [
            ("evaluate nki --model riemannian --train 50", [*nki, "--model", "riemannian", "--train", "50"], 7),
            ("evaluate nki", nki, 3),
            ("demo", ["demo", "--out", scratch], 3),
        ]:
            runs = [[measure(*arguments, "--threads", count) for count in "12"] for _ in range(repeats)]
            one, two = (sorted(column)[repeats // 2] for column in zip(*runs, strict=True))
            print(f"| `{name}` | {cell(*one)} | {cell(*two)} | {one[0] / two[0]:.2f}× |", flush=True)


def sizes(shapes: list[tuple[int, int]], models: list[str]) -> None:
    print(f"| Subjects × regions | {' | '.join(f'`{model}`' for model in models)} |\n|---{'|--:' * len(models)}|")
    for subjects, regions in shapes:
        with tempfile.TemporaryDirectory() as cohort:
            options = f"#{{ subjects: {subjects}, regions: {regions}, volumes: 120, extras: false }}"
            rhai(f"demo_cohort({options}).save({json.dumps(cohort)});", threads=2)
            job = ["evaluate", cohort, "--covariates", "", "--threads", "2"]
            cells = [cell(*measure(*job, "--model", model)) for model in models]
            print(f"| {subjects:,} × {regions:,} | {' | '.join(cells)} |", flush=True)


PARTS = {
    "threads": threads,
    "subjects": lambda: sizes([(200, 200), (2000, 200)], LARGE_COHORT_MODELS),
    "regions": lambda: sizes([(50, 100), (50, 400), (50, 1000)], DEFAULT_MODELS),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=f"any of: {', '.join(PARTS)}")
    for part in parser.parse_args().parts:
        PARTS[part]()
        print()
