"""cophase.html, opened from the disk in Safari's engine. WebKit's driver speaks the WebDriver protocol."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from http.client import HTTPConnection
from pathlib import Path

import pytest
from driver import PAGE, PATIENCE

# The driver cannot answer a dialog about where to save, so the test reads what each link would save.
CATCH_DOWNLOADS = """
    const [address, blobs] = [URL.createObjectURL, new Map()];
    URL.createObjectURL = (blob) => { const made = address(blob); blobs.set(made, blob); return made; };
    window.saved = {};
    HTMLAnchorElement.prototype.click = async function () {
        saved[this.download] = await blobs.get(this.href).slice(0, 2).text();
    };
    return true;
"""


def until(attempt):
    deadline = time.monotonic() + PATIENCE / 1000
    while not (outcome := attempt()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return outcome


@pytest.fixture
def webkit():
    """A function that posts a command to a session."""
    browsers = sorted(Path("/usr/lib").glob("*/webkit2gtk-4.*/MiniBrowser"))
    if not (browsers and shutil.which("WebKitWebDriver") and shutil.which("xvfb-run")):
        pytest.skip("needs WebKit's driver (Debian: webkit2gtk-driver xvfb xauth)")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def is_listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    def post(path, **body):
        connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE / 1000)
        connection.request("POST", path, json.dumps(body))
        answer = connection.getresponse()
        value = json.load(answer)["value"]
        assert answer.status == 200, value
        return value

    line = ["xvfb-run", "--auto-servernum", "WebKitWebDriver", f"--port={port}"]
    with subprocess.Popen(line, start_new_session=True) as driver:
        try:
            until(is_listening)
            options = {"webkitgtk:browserOptions": {"binary": str(browsers[-1]), "args": ["--automation"]}}
            session = post("/session", capabilities={"alwaysMatch": options})["sessionId"]
            yield lambda command, **body: post(f"/session/{session}/{command}", **body)
        finally:
            os.killpg(driver.pid, signal.SIGTERM)


def test_the_example_runs_and_its_results_can_be_saved(webkit):
    def wait_for(script):
        return until(lambda: webkit("execute/sync", script=script, args=[]))

    webkit("url", url=PAGE.as_uri())
    wait_for(CATCH_DOWNLOADS)
    wait_for("example.click(); return true")
    wait_for("return document.getElementById('design-line').textContent.includes('2 conditions')")
    wait_for("analyse.click(); return true")
    wait_for("return stage.textContent === 'Done.'")
    wait_for("downloads.querySelectorAll('button').forEach((it) => it.click()); return true")
    saved = wait_for("return Object.keys(saved).length === 4 && saved")
    assert saved == {"report.html": "<!", "results.xlsx": "PK", "figures.zip": "PK", "results.zip": "PK"}
    webkit("frame", id=0)
    wait_for("return document.querySelector('#gene-table tbody tr') !== null")
