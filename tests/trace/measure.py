"""The seconds that it takes to read a trace, to bring its nodes back, and to open its page.

python -m tests.trace.measure TRACE...
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import bnp
from bnp.cli.main import main
from tests.browsing import BROWSERS, FLAGS

NODES = 40


def timed(work):
    started = time.perf_counter()
    return work(), time.perf_counter() - started


def opening(browser, address):
    page = browser.new_page(offline=True)
    _, seconds = timed(lambda: (page.goto(address), page.wait_for_selector("body.ready")))
    page.close()
    return seconds


def measure(path, browser, folder):
    trace, reading = timed(lambda: bnp.read_trace(path))
    branched = [node for node in trace.nodes if node.outcome == "branched"] or trace.nodes[:1]
    slowest = 0
    for node in branched[:: -1 - len(branched) // NODES]:
        live, seconds = timed(lambda number=node.number: trace.node(number))
        assert abs(live.bound - node.bound) < 1e-7
        slowest = max(slowest, seconds)
    page = Path(folder, "page.html")
    _, writing = timed(lambda: main(["explore", path, "--output", str(page)]))
    opened = max(opening(browser, page.as_uri()) for _ in range(3))
    print(
        f"{path}: {len(trace.instance.ids)} communities, {len(trace.nodes)} nodes,",
        f"{os.path.getsize(path) / 1e6:.1f} MB;",
        f"read in {reading:.2f} s; a node in at most {slowest:.2f} s; a page of {page.stat().st_size / 1e6:.1f} MB,",
        f"written in {writing:.1f} s and open in at most {opened:.2f} s",
    )


if __name__ == "__main__":
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as scratch:
        chromium = driver.chromium.launch(executable_path=next(filter(None, map(shutil.which, BROWSERS))), args=FLAGS)
        for name in sys.argv[1:]:
            measure(name, chromium, scratch)
