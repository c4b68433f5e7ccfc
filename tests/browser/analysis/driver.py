"""Tables with known rhythms, and what a user does on cophase.html."""

import csv
import io
import math
import random
import zipfile
from pathlib import Path

from playwright.sync_api import expect

PAGE = Path(__file__).parents[3] / "dist/cophase.html"
CYCLING = [f"cycling{index}" for index in range(20)]
SAMPLES = [(time, animal) for time in range(0, 24, 4) for animal in (1, 2, 3)]
NAMED = [f"ZT{time}_{animal}" for time, animal in SAMPLES]
UNNAMED = [f"lib_{letter}{letter}x" for letter in "abcdefghijklmnopqr"]
PATIENCE = 60_000


def table(path, headers=NAMED, cycling=CYCLING, flat=100, seed=1):
    """Gene `cyclingN` peaks at N hours, by ten times the noise, if it is among `cycling`."""
    noise = random.Random(seed)
    lines = ["\t".join(["gene", *headers])]
    for index, gene in enumerate(dict.fromkeys([*CYCLING, *cycling, *(f"flat{i}" for i in range(flat))])):
        rhythm = [(gene in cycling) * math.cos(math.tau * (time - index) / 24) for time, _ in SAMPLES]
        lines.append("\t".join([gene, *(f"{value + noise.gauss(0, 0.1):.3f}" for value in rhythm)]))
    path.write_text("\n".join(lines) + "\n")
    return path


def choose(page, *paths):
    page.set_input_files("input[type=file]", paths)


def expect_design(page, words):
    expect(page.locator("#design-line")).to_contain_text(words, timeout=PATIENCE)


def analyse(page):
    """Returns the report."""
    page.get_by_role("button", name="Analyse").click()
    expect(page.locator("#stage")).to_have_text("Done.", timeout=PATIENCE)
    return page.frame_locator("#report")


def download(page, label):
    with page.expect_download(timeout=PATIENCE) as saved:
        page.get_by_role("button", name=label).click()
    return saved.value.path()


def results(page):
    return zipfile.ZipFile(download(page, "Save all results"))


def rows(text):
    return list(csv.DictReader(io.StringIO(text.decode()), delimiter="\t"))


def paste(page, cell, text):
    page.locator(cell).evaluate(
        """(input, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        text,
    )


def expect_planted_rhythms(page):
    genes = {row["gene"]: row for row in rows(results(page).read("genes.tsv"))}
    for peak, gene in enumerate(CYCLING):
        assert float(genes[gene]["q_value"]) < 0.05
        # The standard error of a peak is 0.1 / sqrt(18 / 2) radians, or 0.13 h.
        assert abs(math.remainder(float(genes[gene]["peak_time"]) - peak, 24)) < 0.6
