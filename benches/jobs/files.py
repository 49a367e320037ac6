"""Reading delimited text, beside numpy.loadtxt."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from harness import ROOT, Job

FOLDER = ROOT / "target" / "bench-files"


def text_file(name: str, regions: int, form: str, separator: str) -> Path:
    """About 100 MB of a synthetic matrix, written once. Blocks of rows repeat, which saves time in writing."""
    path = FOLDER / name
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        random = np.random.default_rng(0)
        block = random.lognormal(11, 2, (100, regions)) if form == "%d" else random.uniform(-1, 1, (100, regions))
        text = "".join(separator.join(form % value for value in row) + "\n" for row in block)
        partial_path = path.with_suffix(".partial")
        partial_path.write_text(text * (regions // 100))
        partial_path.rename(path)
    return path


def job(what: str, name: str, regions: int, form: str, separator: str) -> Job:
    path = text_file(name, regions, form, separator)

    def peer() -> Callable[[], object]:
        return partial(np.loadtxt, path, delimiter=separator.strip(" ") or None)

    title = f"Read {path.stat().st_size / 1e6:.0f} MB of text, {what}"
    return Job(title, "numpy.loadtxt", peer, setup="let m = ()", timed=f"m = read_matrix(`{path}`)", target=1)


def jobs() -> list[Job]:
    return [
        job("full precision", "precise.txt", 2000, "%.18e", " "),
        job("six decimals", "decimals.csv", 3200, "%.6f", ","),
        job("counts", "counts.tsv", 4000, "%d", "\t"),
    ]
