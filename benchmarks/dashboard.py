"""The dashboard's speed: one step of a slider, and a whole class at once. Each has a new server."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.browser import chromium, serving
from benchmarks.visitors import crowd

STEPS = 25
VISITORS = 50
SECONDS = 30

_TOOLS = """
window.plots = ["epsilon", "k"].map(id => document.querySelector(`#curve-${id} .js-plotly-plot`));
window.cy = document.getElementById("map")._cyreg.cy;
window.painted = () => new Promise(done => requestAnimationFrame(() => setTimeout(done)));
window.states = [];
document.addEventListener("keydown", ({timeStamp}) => {
  const drawn = plots.map(plot => new Promise(done => plot.once("plotly_afterplot", done)));
  window.step = Promise.all(drawn).then(painted).then(() => {
    const took = performance.now() - timeStamp;
    const figures = plots.map(({data, layout}) => structuredClone({data, layout}));
    states.push({figures, colours: cy.edges().map(link => link.style("line-color"))});
    return took;
  });
}, true);
"""

# The same pictures again, with no slider, server or Dash: only Cytoscape and Plotly.
_REDRAW = """
async step => {
  const {figures, colours} = states[step], start = performance.now();
  cy.batch(() => cy.edges().forEach((link, i) => { link.style("line-color", colours[i]); }));
  await Promise.all(plots.map((plot, i) => Plotly.react(plot, figures[i].data, figures[i].layout)));
  await painted();
  return performance.now() - start;
}
"""


def slider_step() -> tuple[float, float]:
    """The median milliseconds from a key press on ε to paint, and of a bare redraw."""
    with TemporaryDirectory() as home, serving(Path(home)) as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(f"{url}/?network=ieee300&epsilon=0.1")
        page.wait_for_selector("body[data-state=ready]", state="attached")
        page.wait_for_timeout(2000)
        page.evaluate(_TOOLS)
        page.focus("#slider-epsilon [role=slider]")
        steps, redraws = [], []
        for _ in range(STEPS):
            page.keyboard.press("ArrowRight")
            steps.append(page.evaluate("step"))
            page.wait_for_timeout(300)
        for step in range(STEPS):
            redraws.append(page.evaluate(_REDRAW, step))
            page.wait_for_timeout(300)
    return float(np.median(steps)), float(np.median(redraws))


def waits(visitors: int) -> list[float]:
    """How long each move waits, from cold caches."""
    with TemporaryDirectory() as home, serving(Path(home)) as url:
        return crowd(url, visitors, SECONDS)


def measure() -> list[str]:
    """Both measurements, as a table."""
    step, redraw = slider_step()
    alone, together = waits(1), waits(VISITORS)
    lone, many = (1000 * np.percentile(each, 95, method="higher") for each in (alone, together))
    failed = np.isinf(alone + together).sum()
    return [
        "| work | measured | beside | ratio |",
        "| --- | --- | --- | --- |",
        f"| a step of ε on ieee300, key to paint | {step:.0f} ms "
        f"| {redraw:.0f} ms for the bare redraw | {step / redraw:.2f} |",
        f"| 95th percentile of {len(together):,} moves by {VISITORS} visitors, {failed} failed "
        f"| {many:.0f} ms | {lone:.0f} ms for a lone visitor | {many / lone:.2f} |",
    ]
