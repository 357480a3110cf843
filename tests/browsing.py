"""Opens the pages in Chromium, and reads them. Set CHROMIUM if it is not on PATH."""

import os
import shutil
import time
from contextlib import contextmanager

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    assert program, "Chromium was not found. Install it, or set CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@contextmanager
def opened(browser, run, name="report.html", width=1200):
    """Yield the page, and then check that it logged no error, raised no dialog and asked for nothing."""
    page, faults = browser.new_page(viewport={"width": width, "height": 800}, offline=True), []
    address = (run.folder / "results" / name).as_uri()
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith((address, "blob:")) or faults.append(request.url))
    start = time.perf_counter()
    page.goto(address)
    page.wait_for_selector("body[data-ready]")
    print(f"{name} was ready in {time.perf_counter() - start:.2f} s")
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    page.close()
    assert faults == []


def cells(page, name):
    rows = page.eval_on_selector_all(
        f"#{name} tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )
    return [[cell.replace("−", "-") for cell in row] for row in rows]


def number(text):
    return float(text.strip("%+").replace("$", "").replace(",", ""))


def column(page, name, place):
    return [number(row[place]) for row in cells(page, name)]


def drawn(page, chart, trace):
    return page.evaluate(
        "([id, name]) => document.getElementById(id).data.find(each => each.name === name)", [chart, trace]
    )


def traces(page, chart):
    return page.evaluate("id => document.getElementById(id).data.map(each => each.name)", chart)
