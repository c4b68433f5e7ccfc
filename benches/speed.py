"""Measures cophase and its peers on this machine, and prints the tables of docs/speed.md.

Usage: python3 benches/speed.py [mixing] [runs] [scaling] [sampler]

A peer that is not installed is shown as skipped. Nothing else should be running.
"""

import csv
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import tomllib

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PEERS = ROOT / "benches" / "peers"
COPHASE = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "cophase"
JAGS_ITERATIONS = 3000
NUMPYRO_DRAWS = 300


@dataclass
class Usage:
    cpu: float
    wall: float
    megabytes: float
    output: str


def measure(*command: object, simd: str = "") -> Usage:
    began = time.monotonic()
    environment = os.environ | {"COPHASE_SIMD": simd}
    with subprocess.Popen(
        [str(part) for part in command], stdout=subprocess.PIPE, text=True, env=environment
    ) as job:
        output = job.stdout.read() if job.stdout else ""
        _, status, usage = os.wait4(job.pid, 0)
    if status:
        sys.exit(f"failed: {command}")
    return Usage(usage.ru_utime + usage.ru_stime, time.monotonic() - began, usage.ru_maxrss / 1024, output)


def succeeds(*command: str) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except FileNotFoundError:
        return False


def row(measure_name: str, ours: str, other: str, ratio: str) -> None:
    print(f"| {measure_name} | {ours} | {other} | {ratio} |", flush=True)


def cophase(command: str, study: Path, work: Path, *flags: object, simd: str = "") -> Usage:
    return measure(COPHASE, command, study, "-o", work / "out", "--quiet", *flags, simd=simd)


def simulated(work: Path, genes: int, experiments: int) -> Path:
    folder = work / f"study-{genes}-{experiments}"
    flags = ["--genes", genes, "--experiments", experiments, "--noise", "red", "--quiet"]
    measure(COPHASE, "simulate", "-o", folder, *flags)
    return folder / "study.toml"


def prepared(study: Path) -> str:
    return measure(COPHASE, "check", study, "--table", "--quiet").output


def mixing(work: Path) -> None:
    study = SHARED / "data" / "oracle" / "study.toml"
    seconds = cophase("fit", study, work, "--model", "paper", "--threads", 1).cpu
    with (work / "out" / "experiments.tsv").open() as table:
        ours = min(float(line["ess"]) for line in csv.DictReader(table, delimiter="\t")) / seconds
    (work / "oracle.tsv").write_text(prepared(study))
    jags = ["Rscript", SHARED / "baselines" / "paper_model.R", study.parent, 50, 100, JAGS_ITERATIONS]
    nuts = [
        sys.executable,
        PEERS / "numpyro_model.py",
        work / "oracle.tsv",
        NUMPYRO_DRAWS,
        50,
        100,
        61,
        85,
        61,
    ]
    for name, command, installed in [
        ("JAGS", jags, succeeds("Rscript", "-e", "library(rjags)")),
        ("NumPyro", nuts, succeeds(sys.executable, "-c", "import numpyro, pandas")),
    ]:
        other, ratio = f"{name}: skipped", ""
        if installed:
            seconds, size = map(float, measure(*command).output.split()[-2:])
            other, ratio = f"{name}: {size / seconds:.2f}", f"{ours * seconds / size:,.0f} ×"
        row("oracle, `fit --model paper`: effective samples a CPU-second", f"{ours:,.0f}", other, ratio)


def jtk_seconds(study: Path, work: Path) -> float:
    """Gives JTK_CYCLE each experiment's prepared values, with gaps where its even grid of times has no sample."""
    values: dict[str, dict[str, dict[int, str]]] = defaultdict(lambda: defaultdict(dict))
    for line in prepared(study).splitlines()[1:]:
        experiment, gene, sample_time, value = line.split("\t")
        values[experiment][gene][round(float(sample_time))] = value
    for experiment, genes in values.items():
        times = sorted({sample_time for series in genes.values() for sample_time in series})
        grid = range(times[0], times[-1] + 1, min(b - a for a, b in itertools.pairwise(times)))
        with (work / f"{experiment}.txt").open("w") as table:
            print("gene", *grid, sep="\t", file=table)
            for gene, series in genes.items():
                print(gene, *(series.get(sample_time, "NA") for sample_time in grid), sep="\t", file=table)
    periods = tomllib.loads(study.read_text())["period"]
    output = measure("Rscript", PEERS / "jtk.R", *periods, *(work / f"{name}.txt" for name in values)).output
    return sum(map(float, output.split()))


def runs(work: Path) -> None:
    cpu = {}
    for name in ["yeast", "liver"]:
        two, one = (
            cophase("run", SHARED / "data" / name / "study.toml", work, "--threads", n) for n in [2, 1]
        )
        speedup, cpu[name] = f"{one.wall / two.wall:.2f} ×", two.cpu
        row(
            f"{name}, `run`: seconds on two threads",
            f"{two.wall:.1f}",
            f"one thread: {one.wall:.1f}",
            speedup,
        )
        row(f"{name}, `run`: peak memory, MB", f"{two.megabytes:.0f}", "", "")
    small = simulated(work, 100, 1)
    wide, narrow = (cophase("run", small, work, "--no-report", simd=simd).cpu for simd in ["", "portable"])
    row("100 genes in one experiment, `run`: CPU-seconds", f"{cophase('run', small, work).cpu:.2f}", "", "")
    row(
        "the same with no report, widest SIMD",
        f"{wide:.2f}",
        f"one lane: {narrow:.2f}",
        f"{narrow / wide:.1f} ×",
    )
    for name, ours in cpu.items():
        other, ratio = "JTK_CYCLE: skipped", ""
        if succeeds("Rscript", "-e", "library(MetaCycle)"):
            seconds = jtk_seconds(SHARED / "data" / name / "study.toml", work)
            other, ratio = f"JTK_CYCLE: {seconds:.0f}", f"1/{seconds / ours:.1f}"
        row(f"{name}, `run`: CPU-seconds", f"{ours:.1f}", other, ratio)


def scaling(work: Path) -> None:
    base = cophase("run", simulated(work, 5000, 10), work).cpu
    for genes, experiments in [(50_000, 10), (5000, 100)]:
        large = cophase("run", simulated(work, genes, experiments), work)
        name = f"{genes:,} genes in {experiments} experiments, `run`: CPU-seconds"
        ours = f"{large.cpu:.0f} in {large.megabytes:,.0f} MB"
        row(name, ours, f"5,000 in 10: {base:.1f}", f"{large.cpu / base:.1f} ×")


def sampler(_work: Path) -> None:
    study = SHARED / "data" / "oracle" / "study.toml"
    print("\n" + measure("cargo", "bench", "--quiet", "--bench", "sampler", "--", study).output)


def main() -> None:
    parts = {part.__name__: part for part in [mixing, runs, scaling, sampler]}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    os.chdir(ROOT)
    subprocess.run(
        ["cargo", "build", "--release", "--quiet", "--bin", "cophase", "--bench", "sampler"], check=True
    )
    print("| measure | cophase | against | ratio |\n|---|---|---|---|")
    for name in sys.argv[1:] or parts:
        if name != "scaling" and not SHARED.is_dir():
            row(name, "skipped: needs ../shared", "", "")
            continue
        with tempfile.TemporaryDirectory() as work:
            parts[name](Path(work))


if __name__ == "__main__":
    main()
