"""From files to results in cophase.html, opened from the disk. `visit` fails a test on any request."""

import math
import re
import shlex
import subprocess
import zipfile

from conftest import BREAKOUT, COPHASE, MARKUP
from driver import (
    CYCLING,
    NAMED,
    PAGE,
    PATIENCE,
    SAMPLES,
    UNNAMED,
    analyse,
    choose,
    download,
    expect_design,
    expect_planted_rhythms,
    results,
    rows,
    table,
)
from playwright.sync_api import expect


def repeat_with_the_command(page, folder):
    for line in page.locator("#command").text_content().splitlines():
        subprocess.run([COPHASE, *shlex.split(line)[1:], "--quiet"], cwd=folder, check=True)
    return folder / "results"


def column(text, name):
    return {row["gene"]: row[name] for row in rows(text)}


def test_the_page_is_small_enough_to_mail():
    assert PAGE.stat().st_size < 8e6


def test_a_run_gives_what_its_command_gives_and_a_folder_that_the_command_opens(visit, tmp_path):
    page = visit(PAGE)
    (tmp_path / "sets.gmt").write_text("morning\t\t" + "\t".join(CYCLING[:8]) + "\n")
    choose(page, table(tmp_path / "my liver.tsv"), tmp_path / "sets.gmt")
    expect_design(page, "6 times × 3 replicates · 120 genes")
    expect(analyse(page).locator("h1")).to_contain_text("of 120 genes")
    expect_planted_rhythms(page)

    folder = results(page)
    folder.extractall(tmp_path / "saved")
    folder.extract("design.csv", tmp_path)
    repeated = repeat_with_the_command(page, tmp_path)
    calls = [column((at / "genes.tsv").read_bytes(), "periodic") for at in [tmp_path / "saved", repeated]]
    assert calls[0] == calls[1]
    assert b"morning" in folder.read("gene_sets.tsv")
    subprocess.run([COPHASE, "plot", "saved", "cycling3", "--quiet"], cwd=tmp_path, check=True)

    assert download(page, "Save the report").read_bytes() == folder.read("report.html")
    assert "xl/workbook.xml" in zipfile.ZipFile(download(page, "Save the Excel workbook")).namelist()
    figures = zipfile.ZipFile(download(page, "Save the figures")).namelist()
    assert any(name.endswith(".svg") for name in figures)


def test_two_conditions_lead_to_a_comparison_against_the_control(visit, tmp_path):
    page = visit(PAGE)
    knockout = table(tmp_path / "knockout.tsv", cycling=CYCLING[10:], seed=2)
    choose(page, knockout, table(tmp_path / "wild_type.tsv"))
    expect_design(page, "2 conditions × 6 times × 3 replicates")
    expect(page.locator("#reference")).to_have_value("wild_type")
    expect(analyse(page).locator("h1")).to_contain_text("differ in rhythm")
    folder = results(page)
    classes = column(folder.read("differences.tsv"), "class")
    lost = {gene for gene, found in classes.items() if found == "loss"}
    assert lost & set(CYCLING) == set(CYCLING[:10])
    # A rate of 5% allows half a false call beside ten true ones, and three or more once in 70 studies.
    assert len(lost - set(CYCLING)) <= 2
    folder.extract("design.csv", tmp_path)
    repeated = repeat_with_the_command(page, tmp_path)
    assert column((repeated / "differences.tsv").read_bytes(), "class") == classes


def test_the_example_runs_from_the_keyboard_in_a_narrow_window(visit):
    page = visit(PAGE)
    page.set_viewport_size({"width": 360, "height": 700})
    for key in ["Tab", "Tab", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect_design(page, "2 conditions")
    page.get_by_role("button", name="Analyse").press("Enter")
    expect(page.get_by_role("heading", name="Results")).to_be_focused(timeout=PATIENCE)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_text("More settings", exact=True).click()
    unlabelled = """[...document.querySelectorAll("input, select, progress")]
        .filter((control) => !control.labels.length && !control.ariaLabel).map((control) => control.outerHTML)"""
    assert page.evaluate(unlabelled) == []


def test_a_run_can_be_cancelled_and_the_next_one_finishes(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "large.tsv", flat=40_000))
    expect_design(page, "40,020 genes")
    page.get_by_role("button", name="Analyse").click()
    expect(page.locator("#progress")).to_have_attribute("value", re.compile("."), timeout=PATIENCE)
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#stage")).to_have_text("Cancelled.")
    expect(page.locator("#results")).to_be_hidden()
    page.get_by_role("button", name="Remove large.tsv").click()
    choose(page, table(tmp_path / "small.tsv"))
    expect_design(page, "· 120 genes")
    expect(analyse(page).locator("h1")).to_contain_text("of 120 genes")


def test_results_say_when_a_setting_has_changed_since(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv"))
    expect_design(page, "6 times")
    analyse(page)
    expect(page.locator("#stale")).to_be_hidden()
    page.locator("#setting-period").fill("20 to 28")
    expect(page.locator("#stale")).to_be_visible()


def test_names_from_files_stay_text(visit, tmp_path):
    page = visit(PAGE)
    headers = [f"{name}_{MARKUP}" for name in NAMED]
    choose(page, table(tmp_path / f"{MARKUP}.tsv", headers, cycling=[*CYCLING, BREAKOUT]))
    expect_design(page, "6 times")
    expect(page.locator("#files")).to_contain_text(MARKUP)
    expect(page.locator("#sheet")).to_contain_text(headers[0])
    expect(analyse(page).locator("body")).to_contain_text(BREAKOUT)
    assert page.locator("img").count() == 0


def test_the_policy_stops_a_request_from_the_page_and_from_the_report(browser, tmp_path):
    page = browser.new_page(offline=True)
    page.goto(PAGE.as_uri())
    choose(page, table(tmp_path / "liver.tsv"))
    expect_design(page, "6 times")
    expect(analyse(page).locator("h1")).to_be_visible()
    attempt = """(address) => new Promise((resolve) => {
        document.addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective));
        fetch(address).then(() => resolve("allowed"), () => setTimeout(resolve, 2000, "failed otherwise"));
    })"""
    assert [frame.evaluate(attempt, "data:,") for frame in page.frames] == ["connect-src"] * 2
    page.close()


def test_samples_with_no_times_get_theirs_from_the_core_clock_or_from_results(visit, tmp_path):
    for line in ["simulate --core-clock --genes 600 -o .", "run study.toml --no-report -o learned"]:
        subprocess.run([COPHASE, *line.split(), "--quiet"], cwd=tmp_path, check=True)
    values = (tmp_path / "experiment_1.tsv").read_text().split("\n", 1)[1]
    (tmp_path / "biopsies.tsv").write_text("\t".join(["gene", *UNNAMED]) + "\n" + values)
    page = visit(PAGE)
    choose(page, tmp_path / "biopsies.tsv")
    expect(page.locator("#design-problem")).to_contain_text("Your question", timeout=PATIENCE)
    page.get_by_label("Your question").select_option("time")
    for clock in ["the mammalian core clock", "a learned clock"]:
        expect_design(page, "18 samples in 1 condition")
        expect(analyse(page).locator(".eyebrow")).to_contain_text(clock)
        folder = results(page)
        folder.extract("design.csv", tmp_path)
        repeated = (repeat_with_the_command(page, tmp_path) / "times.tsv").read_bytes()
        for times in [rows(folder.read("times.tsv")), rows(repeated)]:
            errors = [float(row["fitted_time"]) - hour for row, (hour, _) in zip(times, SAMPLES, strict=True)]
            assert max(abs(math.remainder(error, 24)) for error in errors) < 2
        page.locator("#chosen").evaluate("input => { input.webkitdirectory = true }")
        page.set_input_files("#chosen", tmp_path / "learned")
        expect(page.locator("#files")).to_contain_text("learned")
