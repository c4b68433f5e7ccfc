"""Times cophase.html in headless Chromium beside the command on one thread, and counts the calls that differ.

Prints the table of docs/browser.md. Run `scripts/build-web` and `cargo build --release` first, and this with
the Python in target/venv. Nothing else should be running.
"""

import csv
import io
import os
import shutil
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright
from speed import COPHASE, KNOCKOUT_STUDY, ROOT, STUDIES, measure

TURNS = 3
CASES = {
    "brown fat": ("run", [STUDIES / "ageing" / "brown_fat_young.tsv.gz"], "genes.tsv", "periodic"),
    "the Per knockout": ("diff", KNOCKOUT_STUDY, "genes.tsv", "differs"),
}


def calls(table: str, column: str) -> set[str]:
    rows = csv.DictReader(io.StringIO(table), delimiter="\t")
    return {row["gene"] for row in rows if row[column] == "true"}


def in_the_page(browser: Browser, files: list[Path], table: str) -> tuple[float, str]:
    """The seconds from a press of Analyse to the results, in a new tab, and one of their tables."""
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(600_000)
        page.goto((ROOT / "dist" / "cophase.html").as_uri())
        page.set_input_files("input[type=file]", files)
        page.locator("#design-line", has_text="genes").wait_for()
        began = time.monotonic()
        page.get_by_role("button", name="Analyse").click()
        page.wait_for_function("() => !document.getElementById('results').hidden")
        seconds = time.monotonic() - began
        with page.expect_download() as saved:
            page.get_by_role("button", name="Save all results").click()
        return seconds, zipfile.ZipFile(saved.value.path()).read(table).decode()


def main() -> None:
    print("| study | page, s | command, s | ratio | calls | calls that differ |\n|---|---|---|---|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as out:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=flags, chromium_sandbox=os.geteuid() != 0
        )
        for name, (command, files, table, column) in CASES.items():
            arguments = [command, *files, "--period", 24, "--threads", 1, "--quiet", "-o", Path(out, command)]
            turns = [(in_the_page(browser, files, table), measure(COPHASE, *arguments)) for _ in range(TURNS)]
            page, native = median(turn[0][0] for turn in turns), median(turn[1].wall for turn in turns)
            expected = calls(Path(out, command, table).read_text(), column)
            assert expected, f"the command calls no gene in {name}"
            differing = expected ^ calls(turns[0][0][1], column)
            times = f"{page:.1f} | {native:.1f} | {page / native:.1f} ×"
            print(f"| {name} | {times} | {len(expected):,} | {len(differing)} |", flush=True)


if __name__ == "__main__":
    main()
