"""Take the manual's screenshots: `make pictures`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.browser import chromium, serving

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
VIEWS = {
    "explore": "/",
    "lesson": "/lessons/long-tail",
    "cascade": "/planner/cascade?network=rts96&step=2",
}


def main() -> None:
    """Write a picture of each view at 1440×900."""
    with TemporaryDirectory() as home, serving(Path(home)) as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        for name, address in VIEWS.items():
            page.goto(url + address)
            page.wait_for_selector("body[data-state=ready]", state="attached")
            page.wait_for_timeout(2000)  # Formulas are typeset last.
            page.screenshot(path=FOLDER / f"{name}.png")


if __name__ == "__main__":
    main()
