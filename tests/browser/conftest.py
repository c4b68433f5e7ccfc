"""A small study whose rhythms are known, its results folder, and its page in headless Chromium."""

import math
import os
import random
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from playwright.sync_api import Browser, Page, sync_playwright

COPHASE = os.environ.get("COPHASE", str(Path(__file__).parents[2] / "target/debug/cophase"))
MARKUP = "<img src=x onerror=alert(1)>"
BREAKOUT = "</script><!--<script>alert(2)&amp;"
TIMES = range(2, 50, 2)
# Name, amplitude and peak time. The rest of the study is noise.
RHYTHMS = [(MARKUP, 2.0, 6), ("YPL256C", 1.4, 18), (BREAKOUT, 1.2, 23), ("=1+1", 1.0, 1)]
RHYTHMS += [(f"cycling{index}", 0.3 + index / 100, index % 24) for index in range(36)]
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def write_study(folder: Path) -> None:
    noise = random.Random(1)
    genes = RHYTHMS + [(f"flat{index}", 0, 0) for index in range(210)]
    study = (
        'time_unit = "h"\nperiod = [20, 28]\ntrend = "linear"\nnormalise = false\naliases = "aliases.tsv"\n'
    )
    for index, name in enumerate(["first", "second", f"third {MARKUP}"]):
        rows = [["gene", *TIMES]]
        for gene, amplitude, peak in genes:
            if (gene, name) != ("YPL256C", "second"):
                rhythm = [amplitude * math.cos(math.tau * (time - peak) / 24) for time in TIMES]
                rows.append([gene, *(round(8 + value + noise.gauss(0, 0.15), 3) for value in rhythm)])
        rows[2][5] = "NA"
        (folder / f"{index}.tsv").write_text("".join("\t".join(map(str, row)) + "\n" for row in rows))
        study += f'[[experiment]]\nname = "{name}"\nfile = "{index}.tsv"\nvalues = "log2"\n'
        study += f'tags = {{ lab = "{MARKUP if index else "here"}" }}\n'
    (folder / "study.toml").write_text(study)
    (folder / "aliases.tsv").write_text("alias\tgene\nCLN2\tYPL256C\n")
    dawn = [f"cycling{index}" for index in (0, 1, 2, 23, 24, 25, 26)] + ["=1+1"]
    sets = {BREAKOUT: dawn, "nearly the same": [*dawn[1:], "flat0"], "flat": [f"flat{i}" for i in range(20)]}
    (folder / "sets.gmt").write_text("\n".join("\t".join([name, MARKUP, *sets[name]]) for name in sets))
    (folder / "known.txt").write_text("CLN2\ncycling3\ncycling4\n<b>unknown</b>\n")


@pytest.fixture(scope="session")
def results(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A results folder with every section of the page, and the hostile gene's own figure."""
    folder = tmp_path_factory.mktemp("study")
    write_study(folder)
    chains = ["--chains", "2", "--warmup", "100", "--draws", "100"]
    for arguments in [
        ["subsets", "study.toml", "--by", "lab", "--list", "published=known.txt", "-o", "out", *chains],
        ["enrich", "out", "--sets", "sets.gmt", "--no-report"],
        ["evaluate", "out", "--known", "known.txt"],
        ["plot", "out", MARKUP],
    ]:
        subprocess.run([COPHASE, *arguments, "--quiet"], cwd=folder, check=True)
    return folder / "out"


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    path = shutil.which("chromium")
    if path is None:
        pytest.skip("needs chromium on PATH (Debian: chromium)")
    with sync_playwright() as playwright:
        # Chromium refuses to start as root with its sandbox on.
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        yield playwright.chromium.launch(
            executable_path=path, args=BROWSER_FLAGS, chromium_sandbox=not is_root
        )


@pytest.fixture
def visit(browser: Browser) -> Iterator[Callable[[Path], Page]]:
    """Opens a file, and fails the test on any error, dialog or request for something else."""
    context = browser.new_context(viewport={"width": 1280, "height": 900}, offline=True)
    context.set_default_timeout(10_000)
    faults = []

    def open_file(path: Path) -> Page:
        page = context.new_page()
        own = (path.as_uri(), "data:", "blob:")
        page.on("console", lambda message: faults.append(f"console: {message.text}"))
        page.on("pageerror", lambda error: faults.append(f"error: {error}"))
        page.on("dialog", lambda dialog: (faults.append(f"dialog: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_file
    context.close()
    assert faults == []


@pytest.fixture
def page(visit: Callable[[Path], Page], results: Path, tmp_path: Path) -> Page:
    """The page alone in a folder, as when it is mailed."""
    return visit(Path(shutil.copy(results / "report.html", tmp_path)))
