"""Installs a wheel as a user without Rust would, far from the checkout, and runs the demo and a notebook there."""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

CHECKOUT = Path(__file__).resolve().parent.parent
MOST_MEGABYTES = 30


def require(holds: bool, failure: str) -> None:
    if not holds:
        raise SystemExit(f"error: {failure}")


def try_wheel(wheel: Path, folder: Path) -> None:
    megabytes = wheel.stat().st_size / 1e6
    require(megabytes <= MOST_MEGABYTES, f"the wheel has {megabytes:.1f} MB, and may have {MOST_MEGABYTES}")

    # Neither a toolchain nor another Connectolab is in reach, and the new environment is not activated.
    hidden = ("cargo", "connectolab")
    paths = [path for path in os.get_exec_path() if not any(shutil.which(name, path=path) for name in hidden)]
    variables = {name: value for name, value in os.environ.items() if not name.startswith(("JUPYTER", "VIRTUAL_ENV"))}
    variables |= {"PATH": os.pathsep.join(paths), "JUPYTER_DATA_DIR": str(folder / "jupyter")}

    def run(*command: str | Path) -> None:
        subprocess.run(command, cwd=folder, env=variables, check=True, timeout=900)

    environment = folder / "new environment"
    scripts = environment / ("Scripts" if sys.platform == "win32" else "bin")
    pip: list[str | Path] = [scripts / "python", "-m", "pip", "--quiet", "--disable-pip-version-check"]
    run(sys.executable, "-m", "venv", environment)
    start = time.monotonic()
    run(*pip, "install", "--no-index", wheel)
    print(f"{wheel.name}: {megabytes:.1f} MB, installed in {time.monotonic() - start:.1f} s", flush=True)

    run(scripts / "connectolab", "demo")
    require((folder / "results/demo/report.html").is_file(), "the demo wrote no report")

    run(*pip, "install", "--no-compile", "nbclient")
    for file in (".ci/execute.py", "notebooks/tour_rhai.ipynb"):
        shutil.copy(CHECKOUT / file, folder)
    run(scripts / "python", "execute.py", "tour_rhai.ipynb")

    run(*pip, "uninstall", "--yes", "connectolab")
    left = [str(path) for path in environment.rglob("connectolab*")]
    require(not left, f"removing the wheel left {', '.join(left)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    with TemporaryDirectory() as scratch:
        try_wheel(parser.parse_args().wheel.resolve(), Path(scratch))
