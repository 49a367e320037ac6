"""Scores a model that is written in Python with Connectolab's splits, baselines, tests and report.

    python examples/external_model.py COHORT OUT

COHORT is a folder with sc.npy, fc.npy and participants.tsv, such as `c.save(path)` writes.
"""

import argparse
import csv
import json
import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

# Scans × regions × regions.
Stack = NDArray[np.float64]


def fit_and_predict(train_sc: Stack, train_fc: Stack, test_sc: Stack) -> Stack:
    """Ridge regression of FC on the square roots of SC.

    Your model goes here. With PyTorch, build a new network, train it on `torch.from_numpy(train_sc)` and `train_fc`,
    and return `network(torch.from_numpy(test_sc)).detach().numpy()`. Take any validation set from the training scans.
    """
    train, test = (np.sqrt(sc).reshape(len(sc), -1) for sc in (train_sc, test_sc))
    centre, mean_fc = train.mean(axis=0), train_fc.mean(axis=0)
    train, test = train - centre, test - centre
    kernel = train @ train.T
    penalty = 3 * kernel.diagonal().mean() * np.eye(len(kernel))
    weights = np.linalg.solve(kernel + penalty, train @ test.T).T
    return mean_fc + np.tensordot(weights, train_fc - mean_fc, axes=1)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def scan_name(row: dict[str, str]) -> str:
    """The scan's name in BIDS, by which Connectolab pairs a file with it."""
    name = "sub-" + row["participant_id"].removeprefix("sub-")
    session = row.get("session", "n/a")
    return name if session == "n/a" else f"{name}_ses-{session.removeprefix('ses-')}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cohort", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    cohort, out = arguments.cohort, arguments.out
    splits, predictions = out / "splits.tsv", out / "predictions"

    # 1. Connectolab draws the splits. Add `--groups COLUMN` to both commands if the cohort has relatives.
    out.mkdir(parents=True, exist_ok=True)
    subprocess.run(["connectolab", "splits", cohort, "--repeats", "2", "--out", splits], check=True)

    # 2. A new model is trained for each split, and its predictions go to that split's folder.
    sc, fc = (np.load(cohort / name).astype(float) for name in ("sc.npy", "fc.npy"))
    index = {scan_name(row): place for place, row in enumerate(read_rows(cohort / "participants.tsv"))}
    members: dict[str, dict[str, list[str]]] = {}
    for row in read_rows(splits):
        members.setdefault(row["split"], {"train": [], "test": []})[row["role"]].append(scan_name(row))
    for split, scans in members.items():
        train, test = ([index[scan] for scan in scans[role]] for role in ("train", "test"))
        (predictions / split).mkdir(parents=True, exist_ok=True)
        for scan, predicted in zip(scans["test"], fit_and_predict(sc[train], fc[train], sc[test]), strict=True):
            np.save(predictions / split / f"{scan}.npy", (predicted + predicted.T) / 2)

    # 3. Connectolab scores them on the same splits, beside its baselines and a model of its own.
    model = f'precomputed({json.dumps(str(predictions), ensure_ascii=False)}).named("my_model")'
    flags = ["--splits", splits, "--model", model, "--model", "residual", "--out", out / "report"]
    subprocess.run(["connectolab", "evaluate", cohort, *flags], check=True)


if __name__ == "__main__":
    main()
