"""The page as a biologist uses it."""

import csv
import re
import shutil
import struct
import subprocess
from collections.abc import Callable
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import Locator, Page, expect

MARKUP = "<img src=x onerror=alert(1)>"
BREAKOUT = "</script><!--<script>alert(2)&amp;"
SVG = "{http://www.w3.org/2000/svg}"


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def column(page: Page, number: int) -> list[str]:
    return [text.strip() for text in page.locator(f"#gene-table td:nth-child({number})").all_text_contents()]


def downloaded(page: Page, button: Locator) -> Path:
    with page.expect_download() as download:
        button.click()
    return download.value.path()


def test_the_page_opens_on_the_answer(page: Page, results: Path) -> None:
    called = sum(gene["periodic"] == "true" for gene in read_table(results / "genes.tsv"))
    assert 40 <= called <= 50
    expect(page.locator("h1")).to_have_text(f"{called} of 250 genes cycle")
    periods = page.locator("#periods td:nth-child(2)").all_text_contents()
    assert [float(period.removesuffix(" h")) for period in periods] == pytest.approx([24] * 3, abs=0.3)
    expect(page.locator("#methods-text")).to_contain_text(
        re.compile("searched from 20 to 28 h.*09-AOAS300", re.DOTALL)
    )


def test_an_alias_shows_the_fits_in_each_experiment_that_covers_the_gene(page: Page) -> None:
    page.fill("#search", "cln2")
    assert column(page, 2) == ["CLN2 YPL256C"]
    expect(page.locator("#gene .panel > title")).to_have_text(
        ["first", f"third {MARKUP}", "Folded onto one cycle"]
    )
    assert [panel.locator("circle").count() for panel in page.locator("#gene .panel").all()] == [23, 23, 46]

    page.fill("#search", "cycling1")
    assert (column(page, 2)[0], len(column(page, 2))) == ("cycling1", 11)
    page.fill("#search", "flat7, CLN2 nothing")
    assert column(page, 2) == ["flat7", "CLN2 YPL256C"]
    page.fill("#search", "nothing")
    expect(page.locator("#gene")).to_contain_text("No gene matches")


def test_the_curves_pass_through_the_points_and_the_fold_peaks_on_time(page: Page) -> None:
    page.fill("#search", "CLN2")
    for panel in page.locator("#gene .panel").all():
        outline = panel.locator("path[stroke-width]").get_attribute("d")
        curve = [tuple(map(float, step.split())) for step in outline[1:].split("L")]
        dots = panel.locator("circle").evaluate_all(
            "all => all.map(c => [c.cx.baseVal.value, c.cy.baseVal.value])"
        )
        height = max(y for _, y in curve) - min(y for _, y in curve)
        for x, y in dots:
            assert min(abs(curve_y - y) for curve_x, curve_y in curve if abs(curve_x - x) < 4) < 0.2 * height
    top = min(curve, key=lambda point: point[1])
    assert 24 * (top[0] - curve[0][0]) / (curve[-1][0] - curve[0][0]) == pytest.approx(18, abs=0.6)


def test_sorting_and_opening_a_gene(page: Page) -> None:
    heading = page.locator("#gene-table th", has_text="Peak")
    for descending in [False, True]:
        heading.locator("button").click()
        # 23.96 reads 0.0.
        peaks = [float(peak) for peak in column(page, 5) if float(peak)]
        assert peaks == sorted(peaks, reverse=descending)
        assert peaks[0] != peaks[-1]
    expect(heading).to_have_attribute("aria-sort", "descending")

    page.locator("#gene-table th", has_text="Gene").locator("button").click()
    page.locator("#gene-table td", has_text=re.compile(r"^cycling9\s*$")).click()
    expect(page.locator("#gene .name")).to_have_text("cycling9")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#gene .name")).to_have_text("cycling10")
    page.locator("#rows").evaluate("rows => rows.scrollTo(0, rows.scrollHeight)")
    expect(page.locator("#gene-table tbody tr")).to_have_count(200)


def test_the_filtered_list_downloads_as_in_the_results(page: Page, results: Path) -> None:
    page.locator(".tiles a", has_text="2-fold").click()
    page.fill("#peak-from", "20.5")
    page.fill("#peak-to", "3.5")
    listed = read_table(downloaded(page, page.locator("#download")))
    expected = [
        gene
        for gene in read_table(results / "genes.tsv")
        if gene["periodic"] == "true"
        and float(gene["amplitude"]) >= 0.5
        and not 3.5 < float(gene["peak_time"]) < 20.5
    ]
    assert "'=1+1" in [gene["gene"] for gene in listed]
    for ours, theirs in zip(listed, expected, strict=True):
        for name in ours.keys() - {"aliases", "only_combined", "swing"}:
            assert ours[name] == theirs[name] or float(ours[name]) == pytest.approx(
                float(theirs[name]), rel=1e-3
            )


@pytest.mark.parametrize("name", ["heatmap", "clustering"])
def test_a_click_on_a_heatmap_opens_the_gene_of_that_row(page: Page, results: Path, name: str) -> None:
    image = page.locator(f"[data-name={name}] img")
    frame = ElementTree.parse(results / f"figures/{name}.svg").getroot()
    scale = image.bounding_box()["width"] / float(frame.get("viewBox").split()[2])
    x, y, height = (float(frame.find(f"{SVG}image").get(key)) for key in ["x", "y", "height"])
    image.click(position={"x": scale * (x + 9), "y": scale * (y + 0.5 * height)})
    # The first of five strata holds 16 genes.
    middle = {"heatmap": 8, "clustering": 125}[name]
    rows = [row["UNIQID"].removeprefix("'") for row in read_table(results / f"figures/{name}.cdt")[1:]]
    assert page.locator("dialog .name").text_content() in rows[middle - 2 : middle + 2]
    expect(page.locator("dialog .panel").last).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_be_hidden()


def test_every_figure_loads_and_saves(page: Page, results: Path) -> None:
    for image in page.locator("figure img").all():
        image.scroll_into_view_if_needed()
        assert image.evaluate("async image => (await image.decode(), image.naturalWidth)") > 0
    buttons = page.locator("[data-name=swings] .save button")
    assert downloaded(page, buttons.first).read_bytes() == (results / "figures/swings.svg").read_bytes()
    saved = downloaded(page, buttons.last).read_bytes()
    assert struct.unpack(">I", saved[16:20]) == struct.unpack(
        ">I", (results / "figures/swings.png").read_bytes()[16:20]
    )


def test_markup_in_a_name_stays_text_in_the_page(page: Page) -> None:
    page.fill("#search", MARKUP)
    assert column(page, 2) == [MARKUP]
    expect(page.locator("#gene .name")).to_have_text(MARKUP)
    expect(page.locator("#periods")).to_contain_text(f"third {MARKUP}")
    expect(page.locator("#subsets")).to_contain_text(f"here and {MARKUP}")
    expect(page.locator("#known")).to_contain_text("<b>unknown</b>")
    saved = ElementTree.parse(downloaded(page, page.locator("#gene .save button").first)).getroot()
    assert MARKUP in "".join(saved.itertext())
    page.fill("#search", "</script>")
    assert column(page, 2) == ["</script><!--<script>alert(2)&amp;"]
    assert page.locator("[onerror]").count() == 0


def test_markup_in_a_name_stays_text_in_every_svg(results: Path) -> None:
    drawing = {"svg", "title", "defs", "path", "rect", "g", "use", "text", "circle", "image"}
    naming = set()
    for path in (results / "figures").rglob("*.svg"):
        root = ElementTree.parse(path).getroot()
        assert {element.tag.removeprefix(SVG) for element in root.iter()} <= drawing, path
        if any(MARKUP in text.text for text in root.iter(f"{SVG}text")):
            naming.add(path.stem if path.parent.name == "figures" else "plot")
    assert naming >= {
        "plot",
        "gene_fits",
        "best_genes",
        "heatmap",
        "subset_overlap",
        "known_genes_by_part",
    }


def test_a_figure_opened_alone_needs_nothing_else(visit: Callable[[Path], Page], results: Path) -> None:
    expect(visit(results / "figures/gene_fits.svg").locator("text").first).to_have_text(MARKUP)


def test_the_page_fits_a_phone(page: Page) -> None:
    page.set_viewport_size({"width": 375, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator("#gene-table td.text").first.bounding_box()["width"] > 100
    assert "`" not in page.locator("main").inner_text()


def test_a_set_on_the_clock_face_leads_to_its_genes(page: Page) -> None:
    expect(page.locator("#set-table td.text")).to_have_text([f"{BREAKOUT} +1 alike", "flat"])
    page.fill("#set-search", "FLAT")
    expect(page.locator("#set h3")).to_have_text("flat")
    page.locator(".linked button").first.click()
    expect(page.locator("#set h3")).to_have_text(BREAKOUT)
    expect(page.locator("#set .note")).to_have_text(MARKUP)
    expect(page.locator("#set")).to_contain_text("nearly the same")
    page.locator("#set .chips button").first.click()
    expect(page.locator("#gene-dialog h3")).to_contain_text("cycling23")


def test_a_pasted_list_keeps_its_order_and_names_what_is_not_there(page: Page) -> None:
    page.fill("#search", f'"flat7"; nothing, {MARKUP} CLN2')
    assert column(page, 2) == ["flat7", MARKUP, "CLN2 YPL256C"]
    expect(page.locator("#matches")).to_contain_text("Not found (1): nothing.")
    page.locator("#collect-shown").click()
    expect(page.locator("#collection .panel > title")).to_have_text(["flat7", MARKUP, "CLN2"])


def test_the_filter_on_peaks_wraps_and_passes_no_flat_gene(page: Page, results: Path) -> None:
    page.fill("#peak-from", "22.5")
    page.fill("#peak-to", "25.5")
    called = [gene for gene in read_table(results / "genes.tsv") if gene["periodic"] == "true"]
    expected = [gene["gene"] for gene in called if not 1.5 < float(gene["peak_time"]) < 22.5]
    assert [gene["gene"] for gene in read_table(downloaded(page, page.locator("#download")))] == expected


def test_a_sets_genes_are_listed_and_downloaded(page: Page) -> None:
    page.fill("#set-search", "FLAT")
    flat = {f"flat{index}" for index in range(20)}
    saved = read_table(downloaded(page, page.get_by_role("button", name="Download its genes")))
    page.get_by_role("button", name="List its genes").click()
    assert {gene["gene"] for gene in saved} == set(column(page, 2)) == flat


@pytest.mark.skipif(not shutil.which("pdffonts"), reason="needs pdffonts (Debian: poppler-utils)")
@pytest.mark.parametrize("place", ["[data-name=heatmap]", "#gene"])
def test_a_pdf_has_its_text_and_its_font(page: Page, place: str) -> None:
    path = downloaded(page, page.locator(f"{place} .save").get_by_role("button", name="PDF"))
    fonts, text = (
        subprocess.run(line, capture_output=True, text=True, check=True)
        for line in (["pdffonts", path], ["pdftotext", path, "-"])
    )
    assert re.findall(r"Identity-H +(\w+)", fonts.stdout) == ["yes", "yes"]
    assert "first" in text.stdout
    assert fonts.stderr + text.stderr == ""
