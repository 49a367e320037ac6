"""Executes notebooks with a real Jupyter kernel, and fails on the first error."""

import argparse
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient


def is_lasting(output: dict[str, Any]) -> bool:
    """False for a progress bar that has gone, and for Cargo's and evcxr's account of the build."""
    is_log = output.get("text", "").lstrip().startswith(("Compiling", "Loading startup"))
    return not is_log and output.get("data", {}).get("text/html") != ""


def execute(path: Path, write: bool) -> None:
    notebook = nbformat.read(path, as_version=4)
    marks = [time.monotonic()]

    def mark(**_: object) -> None:
        marks.append(time.monotonic())

    client = NotebookClient(
        notebook,
        timeout=None,
        startup_timeout=600,
        record_timing=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
        on_cell_executed=mark,
    )
    client.execute()
    # evcxr prints an error that `?` returns, and carries on.
    is_rust = notebook.metadata.kernelspec.language == "rust"
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        if is_rust and output.get("name") == "stderr" and is_lasting(output):
            raise SystemExit(f"{path.name}: {output.text}")
    waits = ", ".join(f"{end - start:.1f}" for start, end in pairwise(marks))
    print(f"{path.name}: seconds a cell: {waits}")
    if write:
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [output for output in cell.outputs if is_lasting(output)]
                # The PNG is smaller, and shows in a notebook that its reader has not yet trusted.
                for output in cell.outputs:
                    if "image/png" in output.get("data", {}):
                        output.data.pop("image/svg+xml", None)
        nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="keep the new outputs")
    parser.add_argument("notebooks", nargs="+", type=Path)
    arguments = parser.parse_args()
    for notebook_path in arguments.notebooks:
        execute(notebook_path, arguments.write)
