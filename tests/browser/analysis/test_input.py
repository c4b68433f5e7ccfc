"""Designs that need correcting in cophase.html, and input that it must refuse."""

import pytest
from driver import (
    NAMED,
    PAGE,
    PATIENCE,
    SAMPLES,
    UNNAMED,
    analyse,
    choose,
    expect_design,
    expect_planted_rhythms,
    paste,
    results,
    rows,
    table,
)
from playwright.sync_api import expect


def expect_problem(page, place, words):
    expect(page.locator(place)).to_contain_text(words, timeout=PATIENCE)
    assert "--" not in page.locator(place).inner_text()
    assert "`" not in page.locator(place).inner_text()


@pytest.mark.parametrize("by_name", [False, True])
def test_unclear_headers_lead_to_the_sheet_where_times_are_pasted(visit, tmp_path, by_name):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv", UNNAMED))
    expect_problem(page, "#design-problem", "18 samples still need a time")
    named = [f"{name}\t{time}" for name, (time, _) in zip(UNNAMED, SAMPLES, strict=True)]
    lines = ["Sample\tTime", *reversed(named)] if by_name else [str(time) for time, _ in SAMPLES]
    paste(page, "#time-0", "\r\n".join(lines) + "\r\n")
    expect_design(page, "6 times × 3 replicates")
    analyse(page)
    expect_planted_rhythms(page)


def test_a_typed_time_and_an_unticked_sample_reach_the_analysis(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv", ["ZT12_4", *NAMED[1:]]))
    expect_design(page, "6 times × 2 to 4 replicates")
    page.get_by_label("Time of ZT12_4").fill("0")
    page.get_by_label("Use ZT20_3").uncheck()
    expect_design(page, "6 times × 2 or 3 replicates")
    analyse(page)
    times = {row["sample"]: float(row["time"]) for row in rows(results(page).read("samples.tsv"))}
    assert times == dict(zip(["ZT12_4", *NAMED[1:-1]], (time for time, _ in SAMPLES), strict=False))


def test_a_sheets_column_of_people_fills_the_subjects(visit, tmp_path):
    page = visit(PAGE)
    lines = [f"{name},{time},P{person}" for name, (time, person) in zip(UNNAMED, SAMPLES, strict=True)]
    (tmp_path / "sheet.csv").write_text("\n".join(["sample,time,patient", *lines]))
    choose(page, table(tmp_path / "blood.tsv", UNNAMED), tmp_path / "sheet.csv")
    expect_design(page, "3 subjects × 6 times")
    page.get_by_label("Subjects from").select_option(label="The table above")
    expect_design(page, "6 times × 3 replicates")


def test_a_folder_with_a_study_file_is_read_by_that_file(visit, tmp_path):
    page = visit(PAGE)
    table(tmp_path / "liver.tsv")
    study = 'time_unit = "h"\nperiod = [20, 28]\n[[experiment]]\nfile = "liver.tsv"\ncolumns = "_[12]$"\n'
    (tmp_path / "study.toml").write_text(study)
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose a folder").click()
    chooser.value.set_files(tmp_path)
    expect_design(page, "6 times × 2 replicates")


def test_a_bad_file_is_explained_and_what_was_typed_outlives_it(visit, tmp_path):
    page = visit(PAGE)
    path = table(tmp_path / "liver.tsv")
    good = path.read_text()
    choose(page, path)
    expect_design(page, "6 times")
    page.locator("#setting-period").fill("23.5")
    page.get_by_label("Time of ZT0_1").fill("1")

    path.write_text(good + "\t".join(["late", "1.5", "oops", *["1.5"] * 16]) + "\n")
    choose(page, path)
    expect_problem(page, "main", "liver.tsv, line 122")
    expect_problem(page, "main", "“Cells that mean a gap”")
    path.write_bytes(b"%PDF-1.7\n" + bytes(range(256)))
    choose(page, path)
    expect_problem(page, "#file-problem", "liver.tsv")
    expect(page.get_by_role("button", name="Analyse")).to_be_disabled()

    path.write_text(good)
    choose(page, path)
    expect_design(page, "7 times")
    expect(page.locator("#setting-period")).to_have_value("23.5")


def test_a_bad_setting_is_refused_by_its_label(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv"))
    expect_design(page, "6 times")
    page.locator("#setting-period").fill("")
    expect_problem(page, "#design-problem", "“Period”")


def test_a_browser_that_is_too_old_is_told_so(browser):
    page = browser.new_page(offline=True)
    page.add_init_script("delete window.DecompressionStream")
    page.goto(PAGE.as_uri())
    expect(page.get_by_text("This browser cannot run the analysis")).to_be_visible()
    expect(page.get_by_role("button", name="Analyse")).to_be_hidden()
    page.close()
