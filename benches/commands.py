"""Runs whole commands for their time and peak memory, and keeps the synthetic cohorts that they read."""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import BINARY, ROOT, rhai

# A build of the release, which `benches/run` makes.
RELEASE = Path(os.environ.get("CONNECTOLAB_RELEASE_BINARY", ROOT / "target/baseline/target/release/connectolab"))
COHORTS = Path(os.environ.get("CONNECTOLAB_BENCH_COHORTS", ROOT / "target" / "cohorts"))


@dataclass(frozen=True)
class Command:
    arguments: Sequence[str | Path]
    threads: int = 1
    binary: Path = BINARY


@dataclass(frozen=True)
class Run:
    """What one run took, and what it printed. Times are in seconds, and CPU time includes the system's."""

    wall: float
    cpu: float
    mebibytes: float
    output: str


def run(command: Command) -> Run:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        words = [command.binary, *command.arguments, "--threads", str(command.threads)]
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            raise RuntimeError(f"{words} ended with {process.returncode}: {errors.read()}")
        return Run(wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, output.read())


def medians(commands: Sequence[Command], repeats: int) -> list[Run]:
    """Each command's run of median wall time. They take turns, so that a drift in speed touches all alike."""
    rounds = [[run(command) for command in commands] for _ in range(repeats)]
    return [sorted(runs, key=lambda own: own.wall)[repeats // 2] for runs in zip(*rounds, strict=True)]


def quoted(path: Path) -> str:
    """A path as a Rhai string."""
    return json.dumps(str(path))


def synthetic(subjects: int, regions: int, volumes: int = 400, sites: int = 0) -> Path:
    """The folder of a demo cohort, which is generated the first time that it is wanted."""
    folder = COHORTS / f"{subjects}x{regions}-{volumes}-volumes-{sites}-sites"
    if not (folder / "cohort.json").exists():
        options = f"subjects: {subjects}, regions: {regions}, volumes: {volumes}, sites: {sites}, extras: false"
        rhai(f"demo_cohort(#{{ {options} }}).save({quoted(folder)});", threads=os.cpu_count() or 1)
    return folder


def table_file(rows: int, columns: int) -> Path:
    """A table of IDs and numbers, which is written the first time that it is wanted."""
    path = COHORTS / f"table-{rows}x{columns}.tsv"
    if not path.exists():
        COHORTS.mkdir(parents=True, exist_ok=True)
        with path.open("w") as file:
            print("participant_id", *(f"c{column}" for column in range(1, columns)), sep="\t", file=file)
            file.writelines(f"s{row}" + f"\t{row % 97 + 0.5}" * (columns - 1) + "\n" for row in range(rows))
    return path
