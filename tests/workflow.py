"""The Snakemake workflow, with the `connectolab` on the PATH, on a tiny synthetic cohort."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

EVERYTHING = {"inputs": 1, "shard": 2, "merge": 1}
MODEL = 'fn model() { direct().named("first") }'


class Workflow(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.run_command("connectolab", "workflow")

    def run_command(self, *command, status=0):
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done.stdout + done.stderr

    def snakemake(self, *arguments, status=0):
        return self.run_command(sys.executable, "-m", "snakemake", "--cores=2", "--scheduler=greedy", *arguments, status=status)

    def jobs(self, *arguments):
        """How many jobs of each rule Snakemake takes on."""
        counts = re.findall(r"^(inputs|shard|merge) +(\d+)$", self.snakemake(*arguments), re.MULTILINE)
        return {rule: int(count) for rule, count in counts}

    def write_subject(self, cohort, number, seed=0):
        weights = np.random.default_rng([number, seed]).random((8, 8))
        sc = weights + weights.T
        for kind, matrix in [("sc", sc), ("fc", 0.2 * sc + 0.1 * np.sin(40 * sc))]:
            (self.folder / cohort / kind).mkdir(parents=True, exist_ok=True)
            np.save(self.folder / cohort / kind / f"sub-{number}.npy", matrix)

    def write_cohort(self, name):
        for number in range(6):
            self.write_subject(name, number)

    def assert_as_one_run(self, out, cohort, arguments):
        self.run_command("connectolab", "evaluate", *arguments, "--out=whole", "--", cohort)
        whole = self.folder / "whole"
        for file in (file for file in whole.rglob("*") if file.is_file() and file.name != "run.json"):
            self.assertTrue(file.read_bytes() == (self.folder / out / file.relative_to(whole)).read_bytes(), file.name)

    def test_a_change_reruns_what_depends_on_it_and_nothing_else(self) -> None:
        folder = self.folder
        self.write_cohort("2024_01")
        # The FC lies behind a link to a folder, and the model in a script that imports another.
        (folder / "2024_01/fc").rename(folder / "elsewhere")
        (folder / "2024_01/fc").symlink_to("../elsewhere")
        (folder / "mine.rhai").write_text('fn model() { import "inner" as inner; inner::model() }')
        (folder / "inner.rhai").write_text(MODEL)
        (folder / "people.tsv").write_text("participant_id\n" + "".join(f"sub-{number}\n" for number in range(7)))
        (folder / "2024_01/connectolab.json").write_text('{"participants": "people.tsv"}')
        self.run_command("connectolab", "splits", "2024_01", "--folds=2", "--out=folds.tsv")
        arguments = ["--splits", "folds.tsv", "--model=riemannian", "--model=residual", "--model", 'import "mine" as mine; mine::model()']
        config = ["--config", "cohort=2024_01", "shards=2", f"arguments={shlex.join(arguments)}"]
        self.assertEqual(self.jobs(*config), EVERYTHING)
        self.assert_as_one_run("results", "2024_01", arguments)

        def planned(*more):
            return self.jobs("--dry-run", *config, *more)

        def undone_after(path, change):
            """The jobs that a change to a file calls for. The file then is as it was."""
            kept = (path.read_bytes(), path.stat()) if path.exists() else None
            change(path)
            jobs = planned()
            path.unlink(missing_ok=True)
            if kept:
                path.write_bytes(kept[0])
                os.utime(path, ns=(kept[1].st_atime_ns, kept[1].st_mtime_ns))
            return jobs

        def append(path):
            path.write_bytes(path.read_bytes() + b"\n")

        def replace_by_older(path):
            shutil.copy(path.with_name("sub-0.npy"), path)
            os.utime(path, (1e9, 1e9))

        for name, change, expected in [
            ("elsewhere/sub-1.npy", replace_by_older, EVERYTHING),
            ("2024_01/sc/sub-6.npy", replace_by_older, EVERYTHING),
            ("2024_01/sc/sub-5.npy", Path.unlink, EVERYTHING),
            ("2024_01/connectolab.json", append, EVERYTHING),
            ("people.tsv", append, EVERYTHING),
            ("folds.tsv", append, EVERYTHING),
            ("results/report.html", Path.unlink, {"merge": 1}),
            ("2024_01/README.md", Path.touch, {}),
        ]:
            with self.subTest(name):
                self.assertEqual(undone_after(folder / name, change), expected)
        self.assertEqual(planned(f"arguments={shlex.join([*arguments, '--seed=1'])}"), EVERYTHING)
        self.assertEqual(planned("shards=3"), {"shard": 3, "merge": 1})
        self.assertEqual(planned("threads=2"), {})

        (folder / "inner.rhai").write_text(MODEL.replace("first", "second"))
        self.assertEqual(self.jobs(*config), EVERYTHING)
        self.assertIn("\nsecond\t", (folder / "results/summary.tsv").read_text())

    def test_text_reaches_the_jobs_of_a_cluster_as_it_was_written(self) -> None:
        cohort, out = "-it's {a} $HOME study", "my results"
        self.write_cohort(cohort)
        model = """series(#{order: 2}).named("it's $HOME `b` {c}")"""
        arguments = ["--folds", "2", "--learning-curve=2,3", "--covariates", "", "--model", model]
        # The cluster is a shell on this machine, which gets the job's script as SLURM would.
        cluster = ["--executor=cluster-generic", "--cluster-generic-submit-cmd=sh", "--jobs=2", "--seconds-between-status-checks=1"]
        self.snakemake(*cluster, "--config", f"cohort={cohort}", f"out={out}", "shards=1", f"arguments={shlex.join(arguments)}")
        self.assert_as_one_run(out, cohort, arguments)
        self.assertIn("it's $HOME `b` {c}", (self.folder / out / "learning_curve.tsv").read_text())

    def test_names_that_look_like_other_values_stay_names(self) -> None:
        for cohort, out, is_in_file in [("True", "1e3", False), ("no", "1.10", True), ("2024_01", "0x1F", True)]:
            with self.subTest(cohort):
                self.write_cohort(cohort)
                (self.folder / "config.yaml").write_text(f"cohort: {cohort}\nout: {out}\narguments: [--seed, 010]\n")
                settings = ["--configfile=config.yaml"] if is_in_file else ["--config", f"cohort={cohort}", f"out={out}"]
                plan = self.snakemake("--dry-run", "--printshellcmds", *settings)
                self.assertIn(f"--out={out}/shards --shard 1/10 --threads 1 -- {cohort}\n", plan)
                self.assertEqual("--seed 010" in plan, is_in_file)

    def test_a_mistake_is_told_before_any_job_starts(self) -> None:
        self.write_cohort("study")
        for settings, says in [(["cohort=studdy"], "did you mean `study`"), (["cohort=study", "arguments=--fold 3"], "--folds")]:
            self.assertIn(says, self.snakemake("--config", *settings, status=1))
        self.assertFalse((self.folder / "results").exists())

    def test_an_edited_profile_is_kept(self) -> None:
        profile = self.folder / "workflow/slurm/config.yaml"
        profile.write_text(edited := profile.read_text() + "  slurm_account: ours\n")
        self.assertIn("Kept", self.run_command("connectolab", "workflow"))
        self.assertEqual(profile.read_text(), edited)


if __name__ == "__main__":
    unittest.main()
