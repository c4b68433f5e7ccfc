"""Measures `cophase time` on studies that its clock was not learned from, for docs/time-method.md.

Run it with the Python in target/venv. COPHASE and COPHASE_STUDIES are as in speed.py.
Name some of the parts to run only those: mice, learned, people, strength, lists, cost.
"""

import re
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
from speed import COPHASE, STUDIES, measure

MICE = {
    "liver": ["ageing/liver_young", "ageing/liver_aged"],
    "brown fat": ["ageing/brown_fat_young", "ageing/brown_fat_aged"],
    "liver in darkness": ["per_knockout/wild_type"],
}
SCRATCH = tempfile.TemporaryDirectory()


def wrapped(hours: pd.Series) -> pd.Series:
    return (hours + 12) % 24 - 12


def turned(errors: pd.Series) -> pd.Series:
    return wrapped(errors - np.angle(np.exp(1j * np.pi * errors.dropna() / 12).mean()) * 12 / np.pi)


def table(name: str) -> tuple[pd.DataFrame, np.ndarray]:
    values = pd.read_csv(STUDIES / f"{name}.tsv.gz", sep="\t", index_col=0)
    return values, np.array([float(re.findall(r"[ZC]T(\d+)", header)[0]) for header in values])


def cophase(command: str, *arguments: object) -> Path:
    folder = Path(tempfile.mkdtemp(dir=SCRATCH.name))
    line = [COPHASE, command, *arguments, "--no-report", "--quiet", "-o", folder]
    subprocess.run([str(word) for word in line], check=True, capture_output=True)
    return folder


def saved(frame: pd.DataFrame) -> Path:
    path = Path(tempfile.mkdtemp(dir=SCRATCH.name)) / "table.tsv"
    frame.to_csv(path, sep="\t")
    return path


def told(*arguments: object) -> pd.DataFrame:
    return pd.read_csv(cophase("time", *arguments) / "times.tsv", sep="\t")


def told_blind(values: pd.DataFrame, hours: np.ndarray, batches: Iterable[np.ndarray]) -> list[pd.DataFrame]:
    """Each batch is a file of its own, with no times in it."""

    def one(batch: np.ndarray) -> pd.DataFrame:
        hidden = values.iloc[:, batch].set_axis([f"sample{place}" for place in batch], axis=1)
        return told(saved(hidden)).assign(time=hours[batch])

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(one, batches))


def accuracy(times: pd.DataFrame) -> str:
    """A sample with no fitted time counts as a guess, whose interval is the whole day."""
    error = wrapped(times.fitted_time - times.time).abs().fillna(6)
    width = ((times.fitted_time_high - times.fitted_time_low) % 24).fillna(24)
    holds = ((times.time - times.fitted_time_low) % 24).fillna(0) <= width
    untold = times.fitted_time.isna().mean()
    return f"{len(times)} | {error.median():.2f} | {holds.mean():.0%} | {width.median():.1f} | {untold:.0%}"


def mice() -> None:
    for tissue, names in MICE.items():
        designs: dict[str, list[pd.DataFrame]] = {"a whole day": [], "nine hours": [], "one sample": []}
        for values, hours in map(table, names):
            places = np.arange(len(hours))
            windows = [places[(hours - start) % 24 <= 9] for start in range(0, 24, 4)]
            for frames, batches in zip(designs.values(), [[places], windows, places[:, None]], strict=True):
                frames += told_blind(values, hours, batches)
        for design, frames in designs.items():
            print(f"| {tissue}, {design} | {accuracy(pd.concat(frames))} |", flush=True)


def learned() -> None:
    for source, target in [
        ("ageing/liver_young", "ageing/brown_fat_young"),
        ("ageing/brown_fat_young", "per_knockout/wild_type"),
        ("per_knockout/wild_type", "ageing/liver_aged"),
        ("per_knockout/wild_type", "ageing/brown_fat_aged"),
        ("ageing/liver_young", "per_knockout/knockout"),
    ]:
        clock = cophase("run", STUDIES / f"{source}.tsv.gz", "--period", 24)
        times = told(STUDIES / f"{target}.tsv.gz", "--like", clock)
        print(f"| {source} to {target} | {accuracy(times)} | {times.clock_strength.median():.2f} |")


def blood(name: str) -> list[object]:
    folder = STUDIES / "blood"
    return [folder / f"{name}.tsv", "--samples", folder / f"{name}_samples.tsv", "--subject", "subject"]


def people() -> None:
    clock = cophase("run", *blood("sleep_loss"), "--period", 24, "--adjust", "condition")
    times = told(*blood("mistimed_sleep"), "--like", clock)
    print(f"| blood, with subjects | {accuracy(times)} |")
    sheet = pd.read_csv(STUDIES / "blood/sleep_loss_samples.tsv", sep="\t")
    rise = (
        np.angle(np.exp(1j * np.pi * (sheet.time - sheet.melatonin_phase).dropna() / 12).mean()) * 12 / np.pi
    )
    by_melatonin = times.assign(time=times.melatonin_phase + rise).dropna(subset="time")
    print(f"| the same, against melatonin | {accuracy(by_melatonin)} |")
    values = pd.read_csv(STUDIES / "blood/mistimed_sleep.tsv", sep="\t", index_col=0)
    alone = [told(saved(values[[name]]), "--like", clock) for name in times["sample"][::12]]
    print(f"| blood, one sample | {accuracy(pd.concat(alone).assign(time=times.time[::12].to_numpy()))} |")

    folder = STUDIES / "mucosa"
    sheet = pd.read_csv(folder / "samples.tsv", sep="\t", index_col=0)
    for design, flags in [("with subjects", ["--subject", "subject"]), ("without", [])]:
        hidden = ["--samples", saved(sheet[["subject"]]), "--aliases", folder / "symbols.tsv"]
        times = told(folder / "expression.tsv", *hidden, *flags)
        errors = wrapped(times.fitted_time - sheet.time[times["sample"]].to_numpy())
        print(
            f"| mucosa once turned, {design} | {accuracy(times.assign(time=times.fitted_time - turned(errors)))} |"
        )
    print(f"\nThe mucosa is ahead of the wall's clock by {(errors - turned(errors)).median() % 24:.1f} h.\n")


def strength() -> None:
    def row(name: str, study: str, sets: Iterable[Iterable[int]]) -> None:
        values, hours = table(study)
        batches = [np.flatnonzero(np.isin(hours, list(times))) for times in sets]
        medians = pd.DataFrame(it.median(numeric_only=True) for it in told_blind(values, hours, batches))
        found, is_weak = medians.clock_strength, medians.clock_strength_high < 0.5
        spread = f"{found.median():.2f} | {found.min():.2f} to {found.max():.2f}"
        print(f"| {name} | {len(found)} | {spread} | {is_weak.sum()} |")

    for name, study in [("wild type", "per_knockout/wild_type"), ("Per knockout", "per_knockout/knockout")]:
        row(f"{name}, all", study, [range(48)])
        row(f"{name}, two adjacent times", study, [(first, first + 4) for first in range(0, 44, 4)])
        row(f"{name}, one time", study, [[first] for first in range(0, 48, 4)])
        row(f"{name}, one hour of both days", study, [(first, first + 24) for first in range(0, 24, 4)])


def calls(*arguments: object) -> set[str] | None:
    try:
        genes = pd.read_csv(cophase("run", *arguments, "--period", 24) / "genes.tsv", sep="\t")
    except subprocess.CalledProcessError:
        return None
    return set(genes.gene[genes.periodic])


def lists() -> None:
    """A run on fitted times. Dealing each gene's values anew leaves no rhythm, but for the clock's own genes."""
    wild_type = STUDIES / "per_knockout/wild_type.tsv.gz"
    values, _ = table("per_knockout/wild_type")
    clock = pd.read_csv(cophase("time", wild_type) / "clock_genes.tsv", sep="\t").gene
    sizes = values.sum() / values.sum().mean()
    dealt = (
        np.random.default_rng(1).permuted((values / sizes).to_numpy(), axis=1) * sizes.to_numpy()
    ).round()
    dealt = pd.DataFrame(dealt, values.index, values.columns)
    cohorts = {
        "wild type": wild_type,
        "Per knockout": STUDIES / "per_knockout/knockout.tsv.gz",
        "wild type, all genes dealt anew": saved(dealt),
        "the same, but for the clock's genes": saved(pd.concat([values.loc[clock], dealt.drop(clock)])),
    }
    for name, path in cohorts.items():
        sheet = cophase("time", path) / "times.tsv"
        timed = pd.read_csv(sheet, sep="\t").fitted_time.notna()
        fitted, stated = calls(path, "--samples", sheet), calls(path) or set()
        found = "refused | " if fitted is None else f"{len(fitted)} | {len(fitted & stated)}"
        print(f"| {name} | {timed.sum()} of {len(timed)} | {found} | {len(stated)} |")


def cost() -> None:
    values, hours = table("per_knockout/wild_type")
    random = np.random.default_rng(1)
    for samples in [100, 1000]:
        drawn = random.integers(len(hours), size=samples)
        counts = random.poisson(
            values.to_numpy()[:, drawn] * random.lognormal(0, 0.1, (len(values), samples))
        )
        headers = [f"ZT{hours[source]:.0f}_{place}" for place, source in enumerate(drawn)]
        path = saved(pd.DataFrame(counts, values.index, headers))
        flags = [path, "--no-report", "--quiet", "-o", path.with_name("out")]
        ours, run = measure(COPHASE, "time", *flags).cpu, measure(COPHASE, "run", "--period", 24, *flags).cpu
        print(f"| {samples} samples | {ours:.2f} | {run:.2f} | {ours / run:.2f} |")


if __name__ == "__main__":
    for part in [mice, learned, people, strength, lists, cost]:
        if part.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            print(f"\n{part.__name__}\n")
            part()
