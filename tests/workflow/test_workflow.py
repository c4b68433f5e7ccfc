"""The Snakemake workflow, run locally with the real command."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COPHASE = os.environ.get("COPHASE", str(ROOT / "target/debug/cophase"))
FLAGS = "--seed 3 --chains 2 --warmup 50 --draws 50"


def snakemake(folder: Path, **config: object) -> subprocess.CompletedProcess[str]:
    (folder / "config.json").write_text(json.dumps(config))
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "workflow/Snakefile"]
    command += ["--configfile", "config.json", "--cores", "2", "--keep-going", "--scheduler", "greedy"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def cophase(folder: Path, *arguments: str) -> None:
    subprocess.run([COPHASE, *arguments, "--quiet"], cwd=folder, check=True)


def test_a_killed_shard_is_redone_alone_and_the_merge_equals_a_run(tmp_path: Path) -> None:
    for name, seed in [("first study", "1"), ("second", "2")]:
        cophase(tmp_path, "simulate", "--genes", "60", "--experiments", "2", "--seed", seed, "-o", name)
    # Logs each job, and kills the one for shard 2/3 while the marker is there.
    wrapper = tmp_path / "logged-cophase"
    wrapper.write_text(
        '#!/bin/sh\necho "$*" >> calls\n'
        'case "$*" in *"--shard 2/3"*) [ -e marker ] && kill -9 $$;; esac\n'
        f'exec "{COPHASE}" "$@"\n'
    )
    wrapper.chmod(0o755)
    (tmp_path / "marker").touch()
    studies = {"a": "first study/study.toml", "b": {"file": "second/study.toml", "shards": 1}}
    config = {"studies": studies, "shards": 3, "flags": FLAGS, "cophase": str(wrapper), "report": False}

    interrupted = snakemake(tmp_path, output="out", **config)
    assert interrupted.returncode != 0
    assert (tmp_path / "out/b/results/genes.tsv").exists(), interrupted.stderr
    assert not (tmp_path / "out/a/results").exists()

    (tmp_path / "marker").unlink()
    (tmp_path / "calls").unlink()
    resumed = snakemake(tmp_path, output="out", **config)
    assert resumed.returncode == 0, resumed.stderr
    score, merge = (tmp_path / "calls").read_text().splitlines()
    assert "--shard 2/3" in score
    assert merge.startswith("merge")

    cophase(tmp_path, "run", "first study/study.toml", *FLAGS.split(), "--no-report", "-o", "whole")
    assert (tmp_path / "out/a/results/genes.tsv").read_text() == (tmp_path / "whole/genes.tsv").read_text()


def test_a_comparison_in_shards_equals_diff(tmp_path: Path) -> None:
    cophase(tmp_path, "simulate", "--genes", "200", "--conditions", "2", "-o", "mice")
    study = {"file": "mice/study.toml", "by": "condition", "reference": "condition2"}
    finished = snakemake(tmp_path, studies={"a": study}, shards=2, cophase=COPHASE, output="out")
    assert finished.returncode == 0, finished.stderr

    cophase(tmp_path, "diff", "mice/study.toml", "--by=condition", "--reference=condition2", "-o", "whole")
    for name in ["differences.tsv", "report.html"]:
        assert (tmp_path / "out/a/results" / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()


def test_an_experiment_may_list_the_files_of_its_samples(tmp_path: Path) -> None:
    names = [f"ZT{hour}.txt" for hour in range(0, 24, 3)]
    for sample, name in enumerate(names):
        counts = (100 + (gene + 3) * (sample + 5) ** 2 % 47 for gene in range(30))
        (tmp_path / name).write_text("".join(f"g{gene}\t{count}\n" for gene, count in enumerate(counts)))
    (tmp_path / "study.toml").write_text(f"period = 24\n[[experiment]]\nfile = {json.dumps(names)}\n")
    config = {"studies": {"a": "study.toml"}, "shards": 1, "cophase": COPHASE, "report": False}
    finished = snakemake(tmp_path, output="out", **config)
    assert finished.returncode == 0, finished.stderr
    assert len((tmp_path / "out/a/results/genes.tsv").read_text().splitlines()) == 31


def test_a_misspelt_key_is_refused(tmp_path: Path) -> None:
    refused = snakemake(tmp_path, studies={"a": "study.toml"}, shard=3)
    assert refused.returncode != 0
    assert "'shard' was unexpected" in refused.stdout + refused.stderr
