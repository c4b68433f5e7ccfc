"""The page of a comparison, as a biologist uses it."""

import csv
import json
import math
import random
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest
from conftest import BREAKOUT, COPHASE, MARKUP
from playwright.sync_api import Page, expect

TIMES = [4 * (sample // 3) for sample in range(18)]
KNOCKOUT = f"knockout {MARKUP}"
LOST = [BREAKOUT, "=1+1", *(f"lost{index}" for index in range(8))]
LATE = [f"late{index}" for index in range(10)]
KEPT = [f"kept{index}" for index in range(30)]
FLAT = [f"flat{index}" for index in range(100)]


def compare(folder: Path, conditions: list[str]) -> Path:
    """Only the knockout differs: it loses the rhythms of `LOST`, and those of `LATE` peak 6 hours later."""
    noise = random.Random(1)
    study = 'time_unit = "h"\nperiod = 24\nnormalise = false\n'
    for index, name in enumerate(conditions):
        rows: list[list[object]] = [["gene", *(f"ZT{time}_{at % 3 + 1}" for at, time in enumerate(TIMES))]]
        for place, gene in enumerate(LOST + LATE + KEPT + FLAT):
            amplitude = 0 if gene in FLAT or (gene in LOST and name == KNOCKOUT) else 1
            peak = 5 * place + (6 if gene in LATE and name == KNOCKOUT else 0)
            rhythm = [amplitude * math.cos(math.tau * (time - peak) / 24) for time in TIMES]
            rows.append([gene, *(round(8 + value + noise.gauss(0, 0.15), 3) for value in rhythm)])
        (folder / f"{index}.tsv").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
        study += f'[[experiment]]\nname = {json.dumps(name)}\nfile = "{index}.tsv"\nvalues = "log2"\n'
        study += f"tags = {{ group = {json.dumps(name)} }}\n"
    (folder / "study.toml").write_text(study)
    sets = {MARKUP: LOST, "late": LATE, "flat": FLAT[:20]}
    (folder / "sets.gmt").write_text("\n".join("\t".join([name, BREAKOUT, *sets[name]]) for name in sets))
    for line in ["diff study.toml --by group -o out --no-report", "enrich out --sets sets.gmt"]:
        subprocess.run([COPHASE, *line.split(), "--quiet"], cwd=folder, check=True)
    return folder / "out/report.html"


@pytest.fixture(scope="module")
def pair(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return compare(tmp_path_factory.mktemp("pair"), ["wild type", KNOCKOUT])


def lost(report: Path) -> list[str]:
    """The knockout's losses in the folder's table, which may hold a false call or two."""
    with report.with_name("differences.tsv").open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["condition"] == KNOCKOUT]
    genes = sorted(row["gene"].removeprefix("'") for row in rows if row["class"] == "loss")
    assert set(LOST) <= set(genes) and len(genes) <= len(LOST) + 2
    return genes


def listed(page: Page) -> list[str]:
    return sorted(text.strip() for text in page.locator("#gene-table td:first-child").all_text_contents())


def test_a_class_s_tile_filters_the_table_and_its_download(visit: Callable[[Path], Page], pair: Path) -> None:
    page = visit(pair)
    expect(page.locator("#answer .lead")).to_contain_text(
        f"In {KNOCKOUT}, {len(lost(pair))} rhythms are lost"
    )
    page.locator('[data-show="loss"]').click()
    assert listed(page) == lost(pair)
    with page.expect_download() as download:
        page.locator("#download").click()
    with download.value.path().open(newline="", encoding="utf-8") as file:
        rows = {row["gene"]: row for row in csv.DictReader(file, delimiter="\t")}
    assert len(rows) == len(lost(pair)) and rows["'=1+1"]["class"] == "loss"
    assert float(rows["lost0"]["amplitude_change"]) == pytest.approx(-1, abs=0.25)


def test_a_gene_shows_its_shift_and_both_curves(visit: Callable[[Path], Page], pair: Path) -> None:
    page = visit(pair)
    page.locator("#search").fill("LATE3")
    shift = page.locator("#gene dl div", has_text="Shift of the cosine").locator("b").inner_text()
    assert float(shift.removesuffix(" h later")) == pytest.approx(6, abs=0.8)
    expect(page.locator("#gene .panel").first.locator("circle")).to_have_count(36)


def test_sets_and_the_heatmap_lead_to_their_genes(visit: Callable[[Path], Page], pair: Path) -> None:
    page = visit(pair)
    page.locator("#set-table").get_by_role("button", name=MARKUP).click()
    page.locator("#set").get_by_role("button", name=BREAKOUT).click()
    expect(page.locator("dialog .name")).to_have_text(BREAKOUT)
    page.keyboard.press("Escape")
    page.locator('[data-name="heatmap"] img').click(position={"x": 400, "y": 70})
    expect(page.locator("dialog .badge")).to_have_text("loss")


def test_among_many_conditions_the_table_follows_the_chosen_one(
    visit: Callable[[Path], Page], tmp_path: Path
) -> None:
    report = compare(tmp_path, ["a", "b", "c", "d", KNOCKOUT])
    page = visit(report)
    page.locator('[data-show="loss"][data-condition="4"]').click()
    assert listed(page) == lost(report)
    page.locator("#search").fill("lost0")
    expect(page.locator("#gene .breadth")).to_contain_text("Periodic in 4 of 5: a, b, c, d.")
    expect(page.locator("#gene .panel")).to_have_count(6)
    page.locator("#condition").select_option("b")
    assert not set(listed(page)) & set(LOST)


def test_collected_genes_become_one_figure_and_a_pdf(visit: Callable[[Path], Page], pair: Path) -> None:
    page = visit(pair)
    page.fill("#search", "kept3, late2")
    page.click("#collect-shown")
    page.fill("#search", "lost7")
    page.locator("#gene .collect").click()
    titles = page.locator("#collection .panel > title")
    assert sorted(titles.all_text_contents()) == ["kept3", "late2", "lost7"]
    assert page.locator("#collection .panel circle").count() == 3 * 2 * len(TIMES)
    page.get_by_role("button", name="Remove late2").click()
    expect(titles).to_have_text(["kept3", "lost7"])
    with page.expect_download() as saved:
        page.locator("#collection").get_by_role("button", name="PDF").click()
    pdf = Path(saved.value.path()).read_bytes()
    assert pdf.startswith(b"%PDF")
    if shutil.which("pdftotext"):
        text = subprocess.run(["pdftotext", saved.value.path(), "-"], capture_output=True, check=True).stdout
        assert b"lost7" in text
        assert b"wild type" in text
    table = int(pdf.rsplit(b"startxref", 1)[1].split()[0])
    assert pdf[table:].startswith(b"xref")
