"""Times a Rhai snippet and a Python peer on the same input, one thread each."""

import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("CONNECTOLAB_BINARY", ROOT / "target" / "release" / "connectolab"))
DATA = Path(os.environ.get("CONNECTOLAB_TEST_DATA", ROOT.parent / "shared" / "data"))
# Every job takes longer than this if it does its work.
SHORTEST_SECONDS = 4e-4


@dataclass(frozen=True)
class Job:
    """One comparison. Each side does `units` pieces of the same work, and times are given for one piece."""

    name: str
    peer_name: str
    # Prepares the peer, compilation included, and returns the call to time.
    peer: Callable[[], Callable[[], object]]
    # Rhai that prepares our side, and Rhai that is timed. Both run afresh for each repeat.
    setup: str
    timed: str
    target: float | None = None
    units: int = 1
    peer_units: int = 1
    # Fewer repeats for a peer that takes minutes.
    peer_repeats: int | None = None


def rhai(code: str, threads: int = 1) -> str:
    """Runs a script and returns what it printed."""
    environment = {**os.environ, "CONNECTOLAB_DATA": str(DATA / "downloads")}
    command = [str(BINARY), "run", "--threads", str(threads), "-e", code]
    result = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if result.returncode != 0:
        raise RuntimeError(result.stderr)
    return result.stdout


def time_ours(job: Job, repeats: int, threads: int = 1) -> list[float]:
    """Seconds for each repeat. Each is a new process, so that no decomposition is cached."""
    code = f"{job.setup}; let started = timestamp(); {job.timed}; print(started.elapsed);"
    seconds = [float(rhai(code, threads).split()[-1]) for _ in range(repeats)]
    if min(seconds) < SHORTEST_SECONDS:
        raise RuntimeError(f"`{job.timed}` took {min(seconds):.1e} s: does it put its work off until later?")
    return [total / job.units for total in seconds]


def time_peer(job: Job, repeats: int) -> list[float]:
    """Seconds for each repeat."""
    call = job.peer()
    seconds = []
    for _ in range(min(repeats, job.peer_repeats or repeats)):
        started = time.perf_counter()
        call()
        seconds.append((time.perf_counter() - started) / job.peer_units)
    return seconds
