"""Opening a large folder of derivatives, beside a walk in Python that reads the same matrices."""

import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

from harness import ROOT, Job

FOLDER = ROOT / "target" / "bench-files" / "derivatives"
SUBJECTS, FILES_EACH, REGIONS = 1000, 100, 20
NAMES = [f"region_{index}" for index in range(REGIONS)]
VARIABLE = "atlas_A0_radius2_count_connectivity"


def write_subject(root: Path, subject: str, random: np.random.Generator) -> None:
    """Two synthetic matrices that are wanted, among pipes. A pipe cannot be read, so reading one spoils the job."""
    dwi, func = root / "qsirecon" / subject / "dwi", root / "xcp_d" / subject / "func"
    dwi.mkdir(parents=True)
    func.mkdir(parents=True)
    counts = np.triu(random.integers(0, 99, (REGIONS, REGIONS)), 1).astype(float)
    variables = {VARIABLE: counts + counts.T, "atlas_A0_region_labels": np.array(NAMES, object)}
    savemat(dwi / f"{subject}_space-ACPC_connectivity.mat", variables, long_field_names=True, do_compression=True)
    os.mkfifo(dwi / f"{subject}_space-ACPC_model-sift2_streamlineweights.csv")
    fc = np.corrcoef(random.normal(size=(REGIONS, 100)))
    start = f"{subject}_task-rest_space-fsLR_atlas-"
    matrix = "stat-pearsoncorrelation_relmat.tsv"
    np.savetxt(func / f"{start}A0_{matrix}", fc, "%.6f", "\t", header="\t".join(NAMES), comments="")
    endings = [matrix, "stat-mean_timeseries.tsv", "stat-mean_timeseries.json", "stat-coverage_bold.tsv"]
    for index in range(FILES_EACH - 3):
        os.mkfifo(func / f"{start}A{1 + index // len(endings)}_{endings[index % len(endings)]}")


def write_folder() -> None:
    if not FOLDER.exists():
        partial, random = FOLDER.with_suffix(f".{os.getpid()}"), np.random.default_rng(0)
        for number in range(SUBJECTS):
            write_subject(partial, f"sub-{number:04}", random)
        partial.rename(FOLDER)


def peer() -> Callable[[], object]:
    """It is told which files to take, and checks nothing."""

    def read() -> object:
        sc = [loadmat(path)[VARIABLE] for path in FOLDER.rglob("*_connectivity.mat")]
        return sc, [np.loadtxt(path, skiprows=1) for path in FOLDER.rglob("*_atlas-A0_*_relmat.tsv")]

    return read


def jobs() -> list[Job]:
    write_folder()
    title = f"Open {SUBJECTS:,} subjects among {SUBJECTS * FILES_EACH:,} files"
    timed = f"assert(cohort(`{FOLDER}`).ids.len() == {SUBJECTS})"
    return [Job(title, "Path.rglob, loadmat and loadtxt", peer, setup="let c = ()", timed=timed)]
