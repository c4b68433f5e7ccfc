"""Python and R, given a file's table as a data frame, get what the command gets from the file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import cophase
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::cophase.CophaseWarning")

R_SOURCES = Path(__file__).parents[2] / "r" / "R"
QUICK = {"period": 24, "chains": 2, "warmup": 40, "draws": 40, "seed": 3}
HOURS = np.repeat(np.arange(0, 24, 4), 2)
GENES = 40
LOGS = pd.DataFrame(
    np.cos((HOURS - np.arange(GENES)[:, None]) * np.pi / 12)
    + np.random.default_rng(1).normal(8, 0.3, (GENES, 12)),
    index=pd.Index([f"g{number}" for number in range(GENES)], name="gene"),
    columns=[f"ZT{hour}_{index % 2 + 1}" for index, hour in enumerate(HOURS)],
).round(3)
LONG = LOGS.reset_index().melt("gene", var_name="name").assign(time=np.repeat(HOURS, GENES))
LIBRARIES = [f"lib{number}" for number in range(12)]
SHEET = pd.DataFrame(
    {"library": LIBRARIES, "ZT": HOURS, "group": ["a", "b"] * 6, "batch": ["x", "y", "y", "x"] * 3}
)
COUNTS = (2**LOGS).round().astype(int).set_axis(LIBRARIES, axis="columns")
INTENSITIES = (2 ** (LOGS + 15)).round().add_prefix("LFQ intensity ").mask(np.eye(GENES, 12, dtype=bool), 0)

# A table as its file has it, and the keys that it needs.
CASES = {
    "wide": (LOGS.reset_index(), {}),
    "numeric ids": (LOGS.set_axis(pd.Index(1000 + 7 * np.arange(GENES), name="gene")).reset_index(), {}),
    "entrez ids": (LOGS.set_axis(pd.Index(37 * np.arange(1, GENES + 1) % 101, name="ID")).reset_index(), {}),
    "long": (LONG.drop(columns="time"), {}),
    "named columns": (
        LONG.set_axis(["what", "name", "much", "when"], axis="columns"),
        {"time_column": "when", "value_column": "much", "gene_column": "what", "sample_column": "name"},
    ),
    "qPCR": (LONG.drop(columns="name").rename(columns={"value": "Ct"}), {"reference_genes": "g0"}),
    "samples in rows": (LOGS.T.rename_axis("sample").reset_index(), {}),
    "MaxQuant": (
        INTENSITIES.rename_axis("Protein IDs").reset_index().assign(Reverse=[""] * (GENES - 1) + ["+"]),
        {},
    ),
    "words for gaps": (
        LOGS.astype(object).mask(np.eye(GENES, 12, dtype=bool), "lost").reset_index(),
        {"missing": "lost"},
    ),
    "where": (COUNTS.reset_index(), {"samples": SHEET, "where": {"group": "a"}, "min_count": 250}),
    "adjust": (
        COUNTS.reset_index(),
        {"samples": SHEET, "adjust": "batch", "sampling": "independent", "factors": 0},
    ),
}


def results(folder):
    return [(folder / name).read_text() for name in ("genes.tsv", "series.tsv", "skipped.tsv")]


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    """The folder with the case's files, its keys, and what the command makes of them."""
    folder, (table, keys) = tmp_path_factory.mktemp("case"), CASES[request.param]
    table.to_csv(folder / "a.csv", index=False)
    SHEET.to_csv(folder / "sheet.csv", index=False)
    flags = []
    for key, value in {**keys, **QUICK}.items():
        spelled = {"samples": "sheet.csv", "where": "group=a"}.get(key, value)
        flags += ["--" + key.replace("_", "-"), str(spelled)]
    words = [sys.executable, "-m", "cophase", "run", "a.csv", "--no-report", "-o", "command", *flags]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return folder, {**keys, **QUICK}, results(folder / "command")


@pytest.mark.parametrize("index_column", [None, 0])
def test_python_reads_as_the_command_does(case, index_column):
    folder, keys, expected = case
    frame = pd.read_csv(folder / "a.csv", index_col=index_column, float_precision="round_trip")
    cophase.run({"a": frame}, progress=False, **keys).save(folder / f"python{index_column}", report=False)
    assert results(folder / f"python{index_column}") == expected


def test_r_reads_as_the_command_does(case):
    if not (shutil.which("Rscript") and os.environ.get("COPHASE")):
        pytest.skip("needs R, and the command in COPHASE")
    folder, keys, expected = case
    in_r = {"samples": 'read.csv("sheet.csv")', "where": 'c(group = "a")'}
    arguments = ", ".join(f"{key} = {in_r.get(key) or json.dumps(value)}" for key, value in keys.items())
    script = f"""
        for (file in list.files({json.dumps(str(R_SOURCES))}, full.names = TRUE)) source(file)
        cophase_run(list(a = read.csv("a.csv")), output = "r", report = FALSE, {arguments})
    """
    done = subprocess.run(["Rscript", "-e", script], cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert results(folder / "r") == expected
