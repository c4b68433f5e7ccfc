"""`cophase.diff`."""

import subprocess
import sys
from pathlib import Path

import anndata
import cophase
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

pytestmark = pytest.mark.filterwarnings("ignore::cophase.CophaseWarning")

HOURS = np.repeat(np.arange(0, 24, 4), 3)
GENES = [f"gene{number}" for number in range(80)]
LOST, LATE = GENES[:8], GENES[8:14]


def make_table(is_knockout: bool) -> pd.DataFrame:
    """Thirty genes cycle. In the knockout `LOST` do not, and `LATE` peak 6 hours later."""
    values = np.random.default_rng(int(is_knockout)).normal(8, 0.15, (len(GENES), len(HOURS)))
    for row, gene in enumerate(GENES[:30]):
        if not (is_knockout and gene in LOST):
            values[row] += np.cos(2 * np.pi * (HOURS - 5 * row - 6 * (is_knockout and gene in LATE)) / 24)
    return pd.DataFrame(values, index=GENES, columns=[f"ZT{h}_{at % 3 + 1}" for at, h in enumerate(HOURS)])


TABLES = {"WT": make_table(False), "KO": make_table(True)}
KEYS = {"period": 24, "values": "log2", "normalise": False, "progress": False}


@pytest.fixture(scope="module")
def result() -> cophase.DiffResult:
    return cophase.diff(TABLES, **KEYS)


def test_a_figure_of_several_genes_takes_aliases_given_late(tmp_path: Path) -> None:
    result = cophase.diff(TABLES, **KEYS)
    (tmp_path / "symbols.tsv").write_text("alias\tgene\nDbp\tgene0\n")
    result.add_aliases(tmp_path / "symbols.tsv")
    figure = result.plot_genes(["Dbp", "gene9"], dark="12:24")
    assert all(f">{text}<" in figure.svg for text in ["gene9", "WT", "KO", "Dark"])
    figure.save(tmp_path / "clock.pdf")
    assert (tmp_path / "clock.pdf").read_bytes().startswith(b"%PDF")
    assert ">KO<" not in result.plot_genes(heatmap=True, conditions=["WT"]).svg


def assert_lost_genes_are(name: str, result: cophase.DiffResult) -> None:
    """The false discovery rate leaves room for one more."""
    found = set(result.differences["gene"][result.differences["class"] == name])
    assert set(LOST) <= found and len(found) <= len(LOST) + 1


def test_planted_changes_come_back(result: cophase.DiffResult) -> None:
    assert_lost_genes_are("loss", result)
    assert result.differences.set_index("gene")["peak_shift"][LATE].tolist() == pytest.approx([6] * 6, abs=1)
    assert result.conditions["condition"].tolist() == ["WT", "KO"]
    assert len(result.rhythms) == 160
    assert (
        repr(result) == f"<cophase.DiffResult: {result.genes['differs'].sum()} of 80 genes differ in rhythm>"
    )
    assert "KO: loss" in result.plot("GENE0").svg


def test_a_column_of_obs_parts_the_conditions_and_the_reference_can_be_named() -> None:
    obs = pd.DataFrame({"time": np.tile(HOURS, 2), "genotype": np.repeat(["WT", "KO"], len(HOURS))})
    values = np.hstack(list(TABLES.values())).T
    mice = anndata.AnnData(values, obs=obs.rename(index="mouse{}".format), var=pd.DataFrame(index=GENES))
    assert_lost_genes_are("gain", cophase.diff(mice, by="genotype", reference="KO", **KEYS))


def test_the_numbers_are_the_command_s(result: cophase.DiffResult, tmp_path: Path) -> None:
    for name, table in TABLES.items():
        table.to_csv(tmp_path / f"{name}.csv")
    line = "diff WT.csv KO.csv --period 24 --values log2 --normalise false --no-report --quiet -o out"
    subprocess.run([sys.executable, "-m", "cophase", *line.split()], cwd=tmp_path, check=True)
    assert_frame_equal(cophase.load_diff(tmp_path / "out").differences, result.differences)


def test_sets_are_saved_with_the_report(result: cophase.DiffResult, tmp_path: Path) -> None:
    sets = result.enrich({"kept": GENES[14:30], "lost": LOST})
    assert sets["set"].tolist() == ["lost", "kept"] and sets["loss_q_value"][0] < 1e-4
    result.save(tmp_path)
    assert "rich in lost rhythms" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert_frame_equal(cophase.load_diff(tmp_path).gene_sets, sets)
    with pytest.raises(cophase.InputError, match="holds a comparison"):
        cophase.load(tmp_path)


@pytest.mark.parametrize(("name", "value"), [("reference", "mutant"), ("clock", "mine"), ("by", "diet")])
def test_a_wrong_choice_is_named(name: str, value: str) -> None:
    with pytest.raises(cophase.InputError, match=value):
        cophase.diff(TABLES, **KEYS, **{name: value})


def test_two_factors_interact_where_one_combination_stands_out() -> None:
    noise = np.random.default_rng(3)
    groups = [(genotype, diet) for diet in ("chow", "fat") for genotype in ("WT", "KO")]
    clean = {name: table.T.groupby(HOURS).transform("mean").T for name, table in TABLES.items()}
    # The tables' own noise would be an interaction too, so only the changed genes come from the knockout.
    changed = clean["WT"].copy()
    changed.loc[LOST + LATE] = clean["KO"].loc[LOST + LATE]
    means = np.hstack([changed if group == ("KO", "fat") else clean["WT"] for group in groups])
    sheet = pd.DataFrame(
        [(hour, *group) for group in groups for hour in HOURS], columns=["time", "genotype", "diet"]
    )
    sheet.insert(0, "sample", [f"lib{at}x" for at in sheet.index])
    table = pd.DataFrame(means + noise.normal(0, 0.15, means.shape), index=GENES, columns=sheet["sample"])

    result = cophase.diff(table, samples=sheet, by=["genotype", "diet"], pairs="all", **KEYS)
    assert result.interactions is not None
    found = set(result.interactions["gene"][result.interactions["q_value"] < 0.05])
    assert set(LOST + LATE) <= found and len(found) <= len(LOST + LATE) + 3
    assert len(result.differences) == 6 * len(GENES)
