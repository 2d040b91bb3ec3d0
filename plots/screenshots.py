"""Retakes the pictures of the pages and of a report: python plots/screenshots.py. It needs Playwright and Chromium."""

import shutil
import subprocess
import sys
import tempfile
from html import escape
from pathlib import Path

from playwright.sync_api import sync_playwright

HERE = Path(__file__).parent


def run_simnet(*arguments):
    """Run the simnet command, and return what it printed."""
    command = [sys.executable, "-m", "simnet", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def open_explorer(page, file, *arguments):
    """Write a page with `simnet explore`, and open it in the browser."""
    run_simnet("explore", *arguments, "--out", str(file))
    page.goto(file.as_uri())


def capture_explorer(page, folder):
    """Take explorer.png: a protected run on NSFNET, at the first step where a lightpath switches to its backup."""
    settings = ("network=nsfnet", "traffic.requests=1000", "title=Shared protection on NSFNET")
    open_explorer(page, folder / "explorer.html", "protection", *(f"--set={setting}" for setting in settings))
    page.get_by_label("The run").check()
    while "switches" not in page.inner_text("#run-text"):
        page.click("#next-failed")
        page.click("#step")
    page.screenshot(path=HERE / "explorer.png")


def capture_puzzle(page, folder):
    """Take puzzle.png: a bundled puzzle, with first fit's answer shown and one request being placed."""
    open_explorer(page, folder / "puzzle.html", "--puzzle")
    page.get_by_label("A longer path").check()
    page.click("#show-first-fit")
    page.get_by_role("button", name="3: B→E").click()
    page.get_by_role("button", name="λ1").click()
    page.screenshot(path=HERE / "puzzle.png")


def capture_report(page, folder):
    """Take report.png: the report of `simnet run all-to-all`, styled as a terminal."""
    printed = run_simnet("run", "all-to-all", "--no-plots", "--out", str(folder / "run"))
    report = "\n".join(line.rstrip() for line in printed.splitlines())
    style = "display: inline-block; margin: 0; padding: 1em; font-size: 15px; color: #eee; background: #1d2329"
    page.set_content(f'<pre style="{style}"><b>$ simnet run all-to-all</b>\n{escape(report)}</pre>')
    page.locator("pre").screenshot(path=HERE / "report.png")


def main():
    """Take each picture in one browser page, with the files that simnet writes in a temporary folder."""
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 708})
        for capture in (capture_explorer, capture_puzzle, capture_report):
            capture(page, Path(folder))


if __name__ == "__main__":
    main()
