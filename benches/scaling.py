"""Time and peak memory of whole commands: beside the release, by threads, and by size on synthetic cohorts."""

import argparse
import re
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from commands import RELEASE, Command, Run, medians, quoted, synthetic, table_file
from harness import DATA

NKI = DATA / "cohorts" / "nki"
RIEMANNIAN_JOB = ["--model", "riemannian", "--train", "50"]
DEFAULT_MODELS = ["diffusion", "spectral", "mkl", "riemannian", "residual"]
OTHER_MODELS = ["series", "sar", "ornstein_uhlenbeck", "communication", "embedding_cosine", "embedding_mlp"]
LADDER = ["--model", "residual", "--model", 'residual(#{ covariates: ["age", "sex"] })', "--covariates", "age,sex"]

# A row's name, and what measures its other cells.
Row = tuple[str, Callable[[], list[str]]]
# The header of a table, and its rows.
Table = tuple[list[str], Iterator[Row]]


@dataclass(frozen=True)
class Settings:
    # Every synthetic cohort and table is so many times smaller than usual.
    shrink: int
    repeats: int | None

    def size(self, usual: int) -> int:
        return max(usual // self.shrink, 10)

    def measure(self, *commands: Command, repeats: int = 1) -> list[Run]:
        return medians(commands, self.repeats or repeats)


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value < 1000 else f"{value:,.0f} s"


def cost(run: Run) -> str:
    return f"{seconds(run.wall)}, {run.mebibytes:,.0f} MiB"


def evaluation(model: str, cohort: Path, *flags: str) -> list[str | Path]:
    """The command that scores one model beside the group mean."""
    return ["evaluate", cohort, "--model", model, "--covariates", "", *flags]


def scored(model: str, cohort: Path) -> list[str | Path]:
    """The same as a script, which prints the model's held-out r with all its digits."""
    summary = f"evaluate({model}(), cohort({quoted(cohort)}), #{{ covariates: [] }}).summary"
    return ["run", "-e", f"print(`{model} ${{{summary}.r[1]}}`)"]


def held_out_r(model: str, run: Run) -> str:
    """The first number in the model's row of a summary."""
    found = re.search(rf"^\W*{model}\W+?(-?\d\.\d+)", run.output, re.MULTILINE)
    if found is None:
        raise RuntimeError(f"no r of `{model}` in:\n{run.output}")
    return f"{float(found[1]):.4f}"


def release(settings: Settings) -> Table:
    """CPU time on one thread, beside a build of the release."""

    def cells(model: str, arguments: Callable[[], list[str | Path]], repeats: int) -> list[str]:
        command = Command(arguments())
        ours, theirs = settings.measure(command, replace(command, binary=RELEASE), repeats=repeats)
        times = [seconds(ours.cpu), seconds(theirs.cpu), f"{theirs.cpu / ours.cpu:.2f}×"]
        return [*times, held_out_r(model, ours), held_out_r(model, theirs)]

    def at_size(model: str, people: int) -> list[str | Path]:
        return scored(model, synthetic(people, 100))

    def rows() -> Iterator[Row]:
        job = partial(cells, "riemannian", lambda: ["evaluate", NKI, *RIEMANNIAN_JOB], 7)
        yield f"`evaluate nki {' '.join(RIEMANNIAN_JOB)}`", job
        yield "`evaluate nki`, with the r of `riemannian`", partial(cells, "riemannian", lambda: ["evaluate", NKI], 3)
        people = settings.size(1000)
        for model in ["residual", "riemannian"]:
            yield f"`{model}`, {people:,} people", partial(cells, model, partial(at_size, model, people), 1)

    return ["Job", "Ours", "The release", "Ratio", "Our r", "Its r"], rows()


def growth(settings: Settings) -> Table:
    """CPU time on one thread, for an input and for one ten times its size."""

    def cells(usual: int, arguments: Callable[[int], list[str | Path]]) -> list[str]:
        size = settings.size(usual)
        (small,) = settings.measure(Command(arguments(size)), repeats=3)
        (large,) = settings.measure(Command(arguments(10 * size)))
        sizes = f"{size:,} to {10 * size:,}"
        return [sizes, seconds(small.cpu), seconds(large.cpu), f"{large.cpu / small.cpu:.1f}×"]

    def model(name: str, flags: list[str], people: int) -> list[str | Path]:
        return evaluation(name, synthetic(people, 100), *flags)

    def analysis(call: str, people: int) -> list[str | Path]:
        return ["run", "-e", f"let c = cohort({quoted(synthetic(people, 100, sites=3))}); {call};"]

    def reading(path: Path) -> list[str | Path]:
        return ["run", "-e", f"read_table({quoted(path)}).len"]

    def rows() -> Iterator[Row]:
        for name in ["group_mean", "direct", *DEFAULT_MODELS, *OTHER_MODELS]:
            yield f"`{name}`", partial(cells, 100, partial(model, name, []))
        for name in ["group_mean", "direct"]:
            yield f"Leave-one-out, `{name}`", partial(cells, 100, partial(model, name, ["--leave-one-out"]))
        glm = 'glm(c, "fc", "age + sex + site", #{ permutations: 1000 })'
        yield "`glm`, 1,000 permutations", partial(cells, 100, partial(analysis, glm))
        yield "`harmonise`", partial(cells, 100, partial(analysis, 'harmonise(c, "site", #{ keep: ["age", "sex"] })'))
        yield "A wide table, by columns", partial(cells, 2000, lambda columns: reading(table_file(100, columns)))
        yield "A long table, by rows", partial(cells, 100_000, lambda rows: reading(table_file(rows, 4)))

    return ["Job", "Size", "The smaller", "The larger", "Growth"], rows()


def large(settings: Settings) -> Table:
    """Five folds of ten thousand people from disk, on two threads."""
    people = settings.size(10_000)

    def cells(verb: str, flags: list[str]) -> list[str]:
        (run,) = settings.measure(Command([verb, synthetic(people, 200), *flags], threads=2))
        return [seconds(run.wall), seconds(run.cpu), f"{run.mebibytes / 1024:.2f} GiB"]

    def rows() -> Iterator[Row]:
        yield "Reading and checking", partial(cells, "check", [])
        yield "The ladder", partial(cells, "evaluate", LADDER)
        yield "`riemannian`", partial(cells, "evaluate", ["--model", "riemannian", "--covariates", ""])

    return [f"{people:,} people × 200 regions", "Wall time", "CPU time", "Peak memory"], rows()


def threads(settings: Settings) -> Table:
    """Wall time on two threads against one."""

    def cells(arguments: list[str | Path], repeats: int) -> list[str]:
        one, two = settings.measure(Command(arguments), Command(arguments, threads=2), repeats=repeats)
        return [cost(one), cost(two), f"{one.wall / two.wall:.2f}×"]

    def rows() -> Iterator[Row]:
        yield f"`evaluate nki {' '.join(RIEMANNIAN_JOB)}`", partial(cells, ["evaluate", NKI, *RIEMANNIAN_JOB], 7)
        yield "`evaluate nki`", partial(cells, ["evaluate", NKI], 3)
        with tempfile.TemporaryDirectory() as scratch:
            yield "`demo`", partial(cells, ["demo", "--out", scratch], 3)

    return ["Command", "One thread", "Two threads", "Speed-up"], rows()


def sizes(shapes: list[tuple[int, int]], models: list[str], settings: Settings) -> Table:
    """Wall time and peak memory on two threads, for cohorts of these shapes."""

    def cells(subjects: int, regions: int) -> list[str]:
        cohort = synthetic(subjects, regions, volumes=120)
        runs = settings.measure(*(Command(evaluation(model, cohort), threads=2) for model in models))
        return [cost(run) for run in runs]

    def rows() -> Iterator[Row]:
        for usual, regions in shapes:
            subjects = settings.size(usual)
            yield f"{subjects:,} × {regions:,}", partial(cells, subjects, regions)

    return ["Subjects × regions", *(f"`{model}`" for model in models)], rows()


TABLES: dict[str, Callable[[Settings], Table]] = {
    "release": release,
    "threads": threads,
    "growth": growth,
    "subjects": partial(sizes, [(200, 200), (2000, 200)], ["group_mean", "riemannian", "residual"]),
    "regions": partial(sizes, [(50, 100), (50, 400), (50, 1000)], DEFAULT_MODELS),
    "large": large,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(TABLES), help=f"any of: {', '.join(TABLES)}")
    parser.add_argument("--only", default="", help="run the rows whose name matches this regular expression")
    parser.add_argument("--repeats", type=int, help="the runs of each command, in place of each row's own number")
    parser.add_argument("--shrink", type=int, default=1, help="divide each synthetic input's size by this, as a trial")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(TABLES):
        parser.error(f"there is no table {', '.join(sorted(unknown))}")
    if "release" in arguments.tables and not RELEASE.exists():
        parser.error(f"there is no {RELEASE}: run benches/build-release, or set CONNECTOLAB_RELEASE_BINARY")

    for table in arguments.tables:
        header, rows = TABLES[table](Settings(arguments.shrink, arguments.repeats))
        print(f"| {' | '.join(header)} |\n|---{'|--:' * (len(header) - 1)}|")
        for name, cells in rows:
            if re.search(arguments.only, name):
                print(f"| {' | '.join([name, *cells()])} |", flush=True)
        print()


if __name__ == "__main__":
    main()
