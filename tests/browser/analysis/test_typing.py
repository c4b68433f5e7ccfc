"""What a user pastes, types and drops in cophase.html stays with its sample."""

import math

import pytest
from driver import NAMED, PAGE, PATIENCE, SAMPLES, UNNAMED, analyse, choose, expect_design, paste, table
from playwright.sync_api import expect

TIMES = [str(time) for time, _ in SAMPLES]


def cells(page, column):
    return page.locator(f"#sheet input[id^={column}-]").evaluate_all("all => all.map(it => it.value)")


def pasted(page, cell, lines):
    expect(page.locator(cell)).to_be_visible(timeout=PATIENCE)
    paste(page, cell, "\r\n".join(lines) + "\r\n")
    expect(page.locator("#pasted")).to_contain_text("Pasted 18 rows", timeout=PATIENCE)


def drop(page, path):
    devtools = page.context.new_cdp_session(page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for step in ["dragEnter", "dragOver", "dragOver", "drop"]:
        devtools.send("Input.dispatchDragEvent", {"type": step, "x": 400, "y": 300, "data": data})
        page.wait_for_timeout(100)


def test_a_paste_is_matched_by_name_from_any_column_in_any_order_and_case(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv", UNNAMED))
    groups = ["WT", "KO", "WT"] * 6
    lines = sorted("\t".join(row) for row in zip(groups, TIMES, map(str.upper, UNNAMED), strict=True))
    pasted(page, "#time-3", ["Condition\tTime\tSample", *lines])
    assert (cells(page, "time"), cells(page, "condition")) == (TIMES, groups)


@pytest.mark.parametrize("title", ["ZT", "Time (h)"])
def test_a_paste_has_the_headers_of_a_sheet(visit, tmp_path, title):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv", UNNAMED))
    groups = ["WT", "KO", "WT"] * 6
    pasted(page, "#time-0", [f"Genotype\t{title}", *map("\t".join, zip(groups, TIMES, strict=True))])
    assert (cells(page, "time"), cells(page, "condition")) == (TIMES, groups)
    expect(page.locator("#sheet thead")).to_contain_text("Time (h)")


def test_typing_outlives_another_table_and_another_comparison(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv", UNNAMED))
    groups = ["WT", "KO", "WT"] * 6
    pasted(page, "#time-0", list(map("\t".join, zip(TIMES, groups, strict=True))))
    choose(page, table(tmp_path / "lung.tsv", seed=2))
    expect(page.locator("#time-35")).to_be_attached(timeout=PATIENCE)
    assert cells(page, "time")[:18] == TIMES
    page.get_by_role("button", name="Remove lung.tsv").click()
    expect(page.locator("#time-35")).not_to_be_attached(timeout=PATIENCE)
    for label, expected in [("Nothing: find rhythms", [""] * 18), ("The conditions in the table", groups)]:
        page.locator("#by").select_option(label=label)
        assert (cells(page, "time"), cells(page, "condition")) == (TIMES, expected)


def test_the_next_study_starts_afresh_once_the_user_agrees(browser, tmp_path):
    page, asked = browser.new_page(offline=True), []
    page.on("dialog", lambda it: (asked.append(it.type), it.accept() if len(asked) > 2 else it.dismiss()))
    page.goto(PAGE.as_uri())
    choose(page, table(tmp_path / "liver.tsv"))
    page.get_by_label("Time of ZT0_1").fill("1", timeout=PATIENCE)
    page.get_by_label("Use ZT20_3").uncheck()
    page.evaluate("location.reload()")
    page.get_by_role("button", name="Remove liver.tsv").click()
    expect_design(page, "7 times")
    page.get_by_role("button", name="Remove liver.tsv").click()
    choose(page, table(tmp_path / "liver.tsv", seed=2))
    expect_design(page, "6 times × 3 replicates")
    assert asked == ["beforeunload", "confirm", "confirm"]
    page.close()


def test_a_sheets_bad_time_is_named(visit, tmp_path):
    page = visit(PAGE)
    lines = map(",".join, zip(UNNAMED, [*TIMES[:4], "QC", *TIMES[5:]], strict=True))
    (tmp_path / "sheet.csv").write_text("\n".join(["sample,time", *lines]))
    choose(page, table(tmp_path / "liver.tsv", UNNAMED), tmp_path / "sheet.csv")
    expect(page.locator("#file-problem")).to_contain_text('line 6, column "time": "QC"', timeout=PATIENCE)


@pytest.mark.parametrize("as_folders", [False, True])
def test_two_dropped_tables_of_one_name_are_both_kept(visit, tmp_path, as_folders):
    page = visit(PAGE)
    for seed, (name, design) in enumerate([("WT", "6 times"), ("KO", "× 6 times")]):
        (tmp_path / name).mkdir()
        path = table(tmp_path / name / "counts.tsv", NAMED, seed=seed)
        drop(page, path.parent if as_folders else path)
        expect_design(page, design)
    expect(page.locator("#files li")).to_have_count(2)


def test_going_back_after_two_runs_leads_to_no_error(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv"))
    expect_design(page, "6 times")
    steps = page.evaluate("history.length")
    for _ in range(2):
        expect(analyse(page).locator("h1")).to_contain_text("of 120 genes")
    assert page.evaluate("history.length") == steps


def test_a_setting_takes_shares_and_thousands_and_has_its_error_at_its_field(visit, tmp_path):
    page = visit(PAGE)
    choose(page, table(tmp_path / "liver.tsv"))
    page.get_by_text("More settings", exact=True).click()
    for text in ["five", "5"]:
        page.locator("#setting-fdr").fill(text)
        expect(page.locator("#setting-fdr-problem")).to_contain_text(text, timeout=PATIENCE)
    page.locator("#setting-fdr").fill("5%")
    page.locator("#setting-min_count").fill("1,000")
    expect_design(page, "6 times")
    analyse(page)
    expect(page.locator("#command")).to_contain_text("--min-count 1000 --fdr 0.05")


@pytest.mark.parametrize("has_layout", [False, True])
def test_the_wells_of_a_plate_are_compared(visit, tmp_path, has_layout):
    groups = ["drug"] * 4 + ["control"] * 4
    names = [f"A{at + 1}" if has_layout else f"{group}_{at}" for at, group in enumerate(groups)]
    lines = [",".join(["Time (h)", *names])]
    for hour in range(120):
        periods = [26 - 2 * (at // 4) + at % 4 / 10 for at in range(8)]
        waves = (1000 + 400 * math.cos(math.tau * hour / it) + hour * it * 7919 % 30 for it in periods)
        lines.append(",".join([str(hour), *(f"{value:.1f}" for value in waves)]))
    files = {
        "plate.csv": lines,
        "layout.csv": ["well,group", *map(",".join, zip(names, groups, strict=True))],
    }
    for name, text in files.items():
        (tmp_path / name).write_text("\n".join(text))
    page = visit(PAGE)
    choose(page, *[tmp_path / name for name in list(files)[: 1 + has_layout]])
    expect_design(page, "2 conditions × 4 wells")
    expect(page.locator("#reference")).to_have_value("control")
    expect(analyse(page).locator("h1")).to_contain_text("period")
