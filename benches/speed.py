"""Measures cophase and its peers on this machine, and prints the tables of docs/speed.md.

Two commands are compared by running them in turn, and each figure is the median of its runs.
A peer that is not installed is shown as skipped. Nothing else should be running.

COPHASE names the command to measure; without it, a release build is made.
COPHASE_STUDIES names the folder of docs/public-studies.md.
JTK_RSCRIPT names an Rscript that has MetaCycle, if the one on the PATH does not.
"""

import argparse
import csv
import gzip
import itertools
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import tomllib

ROOT = Path(__file__).resolve().parent.parent
STUDIES = Path(os.environ.get("COPHASE_STUDIES", ROOT.parent / "shared" / "data"))
KNOCKOUT_STUDY = [STUDIES / "per_knockout" / f"{name}.tsv.gz" for name in ["wild_type", "knockout"]]
PEERS = ROOT / "benches" / "peers"
BUILT = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "cophase"
COPHASE = os.environ.get("COPHASE", BUILT)
JTK_RSCRIPT = os.environ.get("JTK_RSCRIPT", "Rscript")
JAGS_ITERATIONS = 3000
NUMPYRO_DRAWS = 300
# Enough genes to time what JTK_CYCLE does once for each experiment.
JTK_SETUP_GENES = 10
MERGED_FEATURES = 1_000_000
MERGED_SHARDS = 8


@dataclass
class Usage:
    cpu: float
    wall: float
    megabytes: float
    output: str = ""


@dataclass
class Trial:
    """A scratch folder, and how hard to measure."""

    work: Path
    pairs: int
    jtk_every: int

    def cophase(self, *arguments: object, simd: str = "") -> Usage:
        shutil.rmtree(self.work / "out", ignore_errors=True)
        return measure(COPHASE, *arguments, "-o", self.work / "out", "--quiet", simd=simd)

    def simulated(self, *flags: object) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self.work))
        measure(COPHASE, "simulate", "-o", folder, "--quiet", *flags)
        return folder / "study.toml"

    def in_turn(self, *jobs: Callable[[], Usage]) -> list[Usage]:
        """Each job's median usage. Taking turns spreads any drift of the machine over all of them."""
        rounds = [[job() for job in jobs] for _ in range(self.pairs)]
        return [
            Usage(*(median(getattr(run, field) for run in runs) for field in ["cpu", "wall", "megabytes"]))
            for runs in zip(*rounds, strict=True)
        ]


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


def cpu_row(name: str, ours: Usage, other_name: str, other: Usage) -> None:
    ratio = ours.cpu / other.cpu
    shown = f"{ratio:.2f} ×" if ratio > 0.2 else f"1/{1 / ratio:.1f}"
    row(f"{name}: CPU-seconds", f"{ours.cpu:.2f}", f"{other_name}: {other.cpu:.2f}", shown)


def prepared(study: Path) -> str:
    return measure(COPHASE, "check", study, "--table", "--quiet").output


def limma_voom(trial: Trial, *tables: Path) -> Usage:
    return measure("Rscript", PEERS / "limma_voom.R", trial.work / "limma.tsv", *tables)


def has_limma() -> bool:
    installed = succeeds("Rscript", "-e", "library(edgeR)")
    if not installed:
        row("limma-voom", "", "skipped", "")
    return installed


def first_day(table: Path, work: Path) -> Path:
    """The first three mice of each time before 24 hours."""
    with gzip.open(table, "rt") as file:
        lines = [line.rstrip("\n").split("\t") for line in file]
    columns: dict[int, list[int]] = defaultdict(list)
    for column, header in enumerate(lines[0][1:], 1):
        columns[int(re.findall(r"CT(\d+)", header)[0])].append(column)
    kept = [0, *(column for hour in columns if hour < 24 for column in columns[hour][:3])]
    (work / "day.tsv").write_text("".join("\t".join(line[at] for at in kept) + "\n" for line in lines))
    return work / "day.tsv"


def limma(trial: Trial) -> None:
    if has_limma():
        table = first_day(KNOCKOUT_STUDY[0], trial.work)
        run = partial(trial.cophase, "run", table, "--period", 24)
        bare, peer, whole = trial.in_turn(partial(run, "--no-report"), partial(limma_voom, trial, table), run)
        cpu_row("one day of liver, `run --no-report`", bare, "limma-voom", peer)
        cpu_row("the same with the report", whole, "limma-voom", peer)


def diff(trial: Trial) -> None:
    flags = ["--period", 24, "--no-report"]
    jobs = [partial(trial.cophase, "diff", *KNOCKOUT_STUDY, *flags)]
    jobs += [partial(trial.cophase, "run", table, *flags) for table in KNOCKOUT_STUDY]
    if has_limma():
        jobs.append(partial(limma_voom, trial, *KNOCKOUT_STUDY))
    ours, first, second, *peers = trial.in_turn(*jobs)
    name = "wild type and knockout, `diff --no-report`"
    for peer in peers:
        cpu_row(name, ours, "limma-voom's interaction", peer)
    cpu_row(name, ours, "`run` on each alone", Usage(first.cpu + second.cpu, 0, 0))


def mucosa(trial: Trial) -> None:
    """Every other person goes to the second group."""
    table, sheet = STUDIES / "mucosa" / "expression.tsv", trial.work / "groups.tsv"
    with (STUDIES / "mucosa" / "samples.tsv").open() as file:
        samples = [(it["sample"], it["time"], it["subject"]) for it in csv.DictReader(file, delimiter="\t")]
    people = sorted({subject for *_, subject in samples})
    lines = [(*sample, "ab"[people.index(sample[2]) % 2]) for sample in samples]
    sheet.write_text(
        "".join("\t".join(line) + "\n" for line in [("sample", "time", "subject", "group"), *lines])
    )
    flags = ["--samples", sheet, "--period", 24, "--by", "group", "--subject", "subject", "--no-report"]
    if has_limma():
        peer = partial(measure, "Rscript", PEERS / "limma_subjects.R", trial.work / "limma.tsv", table, sheet)
        ours, theirs = trial.in_turn(partial(trial.cophase, "diff", table, *flags), peer)
        cpu_row(
            "ten people in two groups, `diff --no-report`", ours, "limma with `duplicateCorrelation`", theirs
        )


def organs(trial: Trial) -> None:
    tables, flags = sorted((STUDIES / "organs").glob("*.tsv")), ["--period", 24, "--no-report"]
    alone = [partial(trial.cophase, "run", table, *flags) for table in tables]
    ours, *each = trial.in_turn(partial(trial.cophase, "diff", *tables, *flags), *alone)
    name = f"{len(tables)} organs, `diff --no-report`"
    cpu_row(name, ours, "`run` on each alone", Usage(sum(usage.cpu for usage in each), 0, 0))


def jtk_cycle(study: Path, trial: Trial) -> Callable[[], Usage]:
    """Gives JTK_CYCLE each experiment's prepared values, with gaps where its even grid has no sample."""
    values: dict[str, dict[str, dict[int, str]]] = defaultdict(lambda: defaultdict(dict))
    for line in prepared(study).splitlines()[1:]:
        experiment, gene, sample_time, value = line.split("\t")
        values[experiment][gene][round(float(sample_time))] = value
    periods = tomllib.loads(study.read_text())["period"]

    def timed(chosen: slice) -> tuple[int, float]:
        """The number of series that were tested, and the CPU-seconds."""
        count = 0
        for experiment, genes in values.items():
            times = sorted({sample_time for series in genes.values() for sample_time in series})
            grid = range(times[0], times[-1] + 1, min(b - a for a, b in itertools.pairwise(times)))
            with (trial.work / f"{experiment}.txt").open("w") as table:
                print("gene", *grid, sep="\t", file=table)
                for gene, series in list(genes.items())[chosen]:
                    print(gene, *(series.get(at, "NA") for at in grid), sep="\t", file=table)
                    count += 1
        tables = [trial.work / f"{name}.txt" for name in values]
        return count, sum(map(float, measure(JTK_RSCRIPT, PEERS / "jtk.R", *periods, *tables).output.split()))

    def job() -> Usage:
        some, seconds = timed(slice(None, None, trial.jtk_every))
        if trial.jtk_every > 1:
            # It tests one series after another, so its time is a straight line in their number.
            few, setup = timed(slice(JTK_SETUP_GENES))
            seconds += (seconds - setup) / (some - few) * (sum(map(len, values.values())) - some)
        return Usage(seconds, 0, 0)

    return job


def jtk(name: str, trial: Trial) -> None:
    study = STUDIES / name / "study.toml"
    alone = trial.cophase("run", study)
    row(f"{name}, `run`: peak memory, MB", f"{alone.megabytes:.0f}", "", "")
    if not succeeds(JTK_RSCRIPT, "-e", "library(MetaCycle)"):
        return row(f"{name}, `run`: CPU-seconds", f"{alone.cpu:.2f}", "JTK_CYCLE: skipped", "")
    ours, peer = trial.in_turn(partial(trial.cophase, "run", study), jtk_cycle(study, trial))
    share = f", scaled from 1 gene in {trial.jtk_every}" if trial.jtk_every > 1 else ""
    cpu_row(f"{name}, `run`", ours, f"JTK_CYCLE{share}", peer)


def threads(trial: Trial) -> None:
    for name, arguments in [
        ("yeast, `run`", ["run", STUDIES / "yeast" / "study.toml"]),
        ("wild type and knockout, `diff`", ["diff", *KNOCKOUT_STUDY, "--period", 24]),
    ]:
        run = partial(trial.cophase, *arguments, "--threads")
        two, one = trial.in_turn(partial(run, 2), partial(run, 1))
        ratio = f"{one.wall / two.wall:.2f} × faster"
        row(f"{name}: seconds on two threads", f"{two.wall:.2f}", f"one thread: {one.wall:.2f}", ratio)


def simd(trial: Trial) -> None:
    run = partial(trial.cophase, "run", trial.simulated("--genes", 100, "--experiments", 1, "--noise", "red"))
    bare = partial(run, "--no-report")
    whole, wide, narrow = trial.in_turn(run, bare, partial(bare, simd="portable"))
    row("100 genes in one experiment, `run`: CPU-seconds", f"{whole.cpu:.2f}", "", "")
    cpu_row("the same with no report, widest SIMD", wide, "one lane", narrow)


def tenfold(what: str, count: int, flags: str, command: str, trial: Trial) -> None:
    """Ten times the `count` that `flags` end in asking `simulate` for. `what` has a place for the count."""
    studies = [trial.simulated(*flags.split(), size) for size in [count, 10 * count]]
    small, large = trial.in_turn(*(partial(trial.cophase, *command.split(), study) for study in studies))
    name = f"{what.format(10 * count)}, `{command}`"
    cpu_row(name, large, what.format(count), small)
    row(f"{name}: peak memory, MB", f"{large.megabytes:,.0f}", f"{small.megabytes:,.0f}", "")


def merge(what: str, design: str, fit_flags: str, trial: Trial) -> None:
    study = trial.simulated("--genes", MERGED_FEATURES, *design.split())
    fit, shards = trial.work / "fit", [trial.work / f"shard{number}" for number in range(MERGED_SHARDS)]
    measure(COPHASE, "fit", study, *fit_flags.split(), "-o", fit, "--quiet")
    for number, shard in enumerate(shards, 1):
        share = f"{number}/{MERGED_SHARDS}"
        measure(COPHASE, "score", study, "--fit", fit, "--shard", share, "-o", shard, "--quiet")
    megabytes = trial.cophase("merge", *shards).megabytes
    row(f"{MERGED_FEATURES:,} features in {what}, `merge`: peak memory, MB", f"{megabytes:,.0f}", "", "")


def mixing(trial: Trial) -> None:
    study, work = STUDIES / "oracle" / "study.toml", trial.work
    seconds = trial.cophase("fit", study, "--model", "paper", "--threads", 1).cpu
    with (work / "out" / "experiments.tsv").open() as table:
        ours = min(float(line["ess"]) for line in csv.DictReader(table, delimiter="\t")) / seconds
    (work / "oracle.tsv").write_text(prepared(study))
    jags = ["Rscript", STUDIES.parent / "baselines" / "paper_model.R", study.parent, 50, 100, JAGS_ITERATIONS]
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


def sampler(_trial: Trial) -> None:
    study = STUDIES / "oracle" / "study.toml"
    bench = ["cargo", "bench", "--quiet", "--manifest-path", ROOT / "Cargo.toml", "--bench", "sampler"]
    print("\n" + measure(*bench, "--", study).output)


ONE_DAY = "--design one-day --factors 3"
SIMULATED_PARTS: dict[str, Callable[[Trial], None]] = {
    "simd": simd,
    "genes": partial(tenfold, "{:,} genes in 10 experiments", 5000, "--noise red --genes", "run"),
    "experiments": partial(
        tenfold, "5,000 genes in {} experiments", 10, "--noise red --genes 5000 --experiments", "run"
    ),
    "samples": partial(tenfold, "one day with {} animals a time", 3, f"{ONE_DAY} --replicates", "run"),
    "conditions": partial(
        tenfold, "one day in {} conditions", 2, f"{ONE_DAY} --conditions", "diff --by condition"
    ),
    "subjects": partial(
        tenfold, "one day with {} people", 6, f"{ONE_DAY} --subjects within --replicates", "run"
    ),
    "merge": partial(merge, "3 experiments", "--experiments 3 --noise red", ""),
    "merge-diff": partial(merge, "2 conditions", f"{ONE_DAY} --conditions 2", "--by condition"),
}
PARTS: dict[str, Callable[[Trial], None]] = {
    "limma": limma,
    "diff": diff,
    "mucosa": mucosa,
    "organs": organs,
    "yeast": partial(jtk, "yeast"),
    "liver": partial(jtk, "liver"),
    "threads": threads,
    **SIMULATED_PARTS,
    "mixing": mixing,
    "sampler": sampler,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{' '.join(PARTS)} (default: all)")
    parser.add_argument("--pairs", type=int, default=3, help="runs of each command (default: 3)")
    parser.add_argument(
        "--jtk-every", type=int, default=5, metavar="N", help="time JTK_CYCLE on 1 gene in N (default: 5)"
    )
    options = parser.parse_args()
    if not set(options.parts) <= set(PARTS) or options.pairs < 1 or not 1 <= options.jtk_every <= 100:
        parser.error(f"the parts are {', '.join(PARTS)}; --pairs is at least 1, and --jtk-every 1 to 100")
    if "COPHASE" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--quiet", "--bin", "cophase"], check=True, cwd=ROOT)
    print("| measure | cophase | against | ratio |\n|---|---|---|---|", flush=True)
    for name in options.parts or PARTS:
        if name not in SIMULATED_PARTS and not STUDIES.is_dir():
            row(name, "skipped: needs COPHASE_STUDIES", "", "")
            continue
        # A command's peak memory counts that of the process that starts it, so each part gets a new one.
        with tempfile.TemporaryDirectory() as work, ProcessPoolExecutor(1) as process:
            process.submit(PARTS[name], Trial(Path(work), options.pairs, options.jtk_every)).result()


if __name__ == "__main__":
    main()
