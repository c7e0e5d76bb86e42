"""How long a page takes to be ready in a browser that has never seen it."""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser

from benchmarks.browser import chromium, serving

RUNS = 7
LARGE = "/?network=pegase9241"

_WATCH = """window.ready = new Promise(done => new MutationObserver(() => {
  if (document.body.dataset.state === "ready") done(performance.now());
}).observe(document, {subtree: true, attributeFilter: ["data-state"]}));"""


def seconds_to_ready(browser: Browser, address: str) -> float:
    """From the start of the navigation until every updater is up to date."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.add_init_script(_WATCH)
        page.goto(address, timeout=0)
        return float(page.evaluate("ready")) / 1000


def measure() -> list[str]:
    """The medians of a few runs, each on a new server that has shown the front page once."""
    runs = []
    with chromium() as browser:
        for _ in range(RUNS):
            with TemporaryDirectory() as home, serving(Path(home)) as url:
                paths = ("/", "/", "/lessons", LARGE, LARGE)
                runs.append([seconds_to_ready(browser, url + path) for path in paths])
    _, front, lessons, first, second = map(median, zip(*runs, strict=True))
    return [
        "| page | ready after | beside | ratio | goal |",
        "| --- | --- | --- | --- | --- |",
        f"| `/` | {front:.1f} s | {lessons:.1f} s for `/lessons` | {front / lessons:.2f} | 2 |",
        f"| a first visit to `pegase9241` | {first:.1f} s | {second:.1f} s for a second "
        f"| {first / second:.2f} | 1.5 |",
    ]
