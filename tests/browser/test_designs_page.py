"""What subjects and two factors add to the pages."""

import csv
import subprocess

import pytest
from conftest import COPHASE
from playwright.sync_api import expect


def report(folder, design, analysis):
    for line in [f"simulate {design} --genes 700 --periodic 0.5 --amplitude 1 -o sim", f"{analysis} -o out"]:
        subprocess.run([COPHASE, *line.split(), "--quiet"], cwd=folder, check=True)
    return folder / "out/report.html"


@pytest.mark.parametrize(("conditions", "command"), [(1, "run"), (2, "diff --by condition")])
def test_each_person_has_a_curve_that_can_be_hidden(visit, tmp_path, conditions, command):
    design = f"--subjects across --replicates 5 --conditions {conditions}"
    page = visit(report(tmp_path, design, f"{command} sim/study.toml"))
    curves = page.locator("path.subject")
    assert curves.count() > 0 and curves.count() % (5 * conditions) == 0
    page.locator("#gene label.switch input").uncheck()
    expect(curves).to_have_count(0)


def test_the_interactions_are_counted_and_lead_to_their_genes(visit, tmp_path):
    path = report(tmp_path, "--two-factors", "diff sim/study.toml --by genotype,diet --pairs all")
    with path.with_name("interactions.tsv").open(newline="", encoding="utf-8") as file:
        called = [row["gene"] for row in csv.DictReader(file, delimiter="\t") if float(row["q_value"]) < 0.05]
    page = visit(path)
    expect(page.locator("#interactions .lead")).to_contain_text(f"In {len(called)} genes")
    page.locator("#interactions [data-gene-name]").nth(1).click()
    expect(page.locator("#gene-dialog h3")).to_contain_text(called[1])
