"""What holds for every setting, cache and page, also for those that are added later.

The fourth contract, that the layers hold, is in .importlinter.
"""

import inspect
import json
import multiprocessing
import re
from functools import cache

import pytest

import app
import gridstab_core as gs
from callbacks.wiring import router
from gridstab_core.model.parameters import Choice
from gridstab_core.model.settings import ADJUSTMENT, ALLOCATION, SCALE, STUDY, names_in
from layouts.display import PARAMETERS
from layouts.lessons.course import LESSONS
from tests.support.dashboard import answered, move_home, opened, updates_of

BASE = {"network": "ieee14", "k": "0.3", "simulate": "40"}
PLANNER = [path for path in router._pages if path.startswith("/planner/")]
TOOLS = {
    **{name: ["/planner/schedule"] for name in ("profile", "ramp", "horizon", "time")},
    **{name: ["/planner/regions"] for name in ("regions", "region")},
    "curves": [],  # Only a large grid heeds it; test_scales.py stands one in.
    "fit": [],  # It changes other settings, and no picture.
    "after": ["/planner/ac"],
    "ac": [],  # A page only passes it on, to the study that it saves.
}
SERVED = [name for name in PARAMETERS if name != "moved"]  # The scripts apply that one themselves.

# A setting that is not named here is tried at its other words, or at twice its default.
TRIALS = {
    "network": ({}, "rts96"),
    "without": ({}, "2-4"),
    "seed": ({"injections": "random"}, "1"),
    "mismatch": ({"network": "rts96", "without": "207-208"}, "generators"),  # It splits the grid.
    "alpha": ({}, "1.5"),
    "cost": ({}, "3"),
    "scale": ({}, "2"),
    "k_of": ({}, "demand=0.02"),
    "price": ({"network": "scigrid"}, "length"),
    "errors": ({"network": "rts96"}, "example"),
    "holdout": ({"network": "rts96", "errors": "example"}, "0.5"),
    "bound": ({"allocation": "leastbuild", "adjustment": "leastshed", "k": "0.1"}, "0.2"),
    "target": ({}, "0.3"),
    "simulate": ({}, "60"),
    "select": ({}, "node:4"),
    "step": ({}, "1"),
    "profile": ({}, "0.5,1"),
    "horizon": ({}, "2"),
    "time": ({}, "3"),
    "regions": ({}, "2"),
    "region": ({}, "1"),
    "ac": ({}, "true"),
}


def trial(name):
    """The settings to start from, and the same with other values of this one."""
    row = PARAMETERS[name]
    if name in TRIALS:
        company, *values = TRIALS[name]
    elif isinstance(row.kind, Choice):
        company, values = {}, [word for word in row.kind.words if word != row.default]
    else:
        company, values = {}, [str(2 * row.default or 0.5)]
    return BASE | company, [BASE | company | {name: value} for value in values]


def paths_of(name):
    """The pages that are meant to heed a setting. Any other would only slow the tests down."""
    if name in ("sample", "step", "simulate"):
        return ["/planner/cascade"]
    if name in TOOLS:
        return TOOLS[name]
    if name == "target":
        return ["/", "/planner/target"]
    if name in names_in(ALLOCATION):  # The target's page finds the budget, for every scheme.
        planless = ("/planner/target", "/planner/schedule", "/planner/regions", "/planner/ac")
        planless += ("/planner/today",) * (name != "bound")
        return ["/", *(path for path in PLANNER if path not in planless)]
    if name in ("k", "limits"):  # Neither moves a mean flow, and corridors have no limit.
        idle = ("/planner/ac", "/planner/regions" if name == "limits" else "")
        return ["/", *(path for path in PLANNER if path not in idle)]
    return ["/"]


def numbers(update):
    """An update without the texts that only repeat the settings."""
    props = update.get("props", {})
    shown = {id: value for id, value in props.items() if not id.startswith(("help-", "case-"))}
    return {key: update.get(key) for key in ("charts", "maps", "table")} | shown


@pytest.mark.parametrize("name", SERVED)
def test_every_setting_changes_some_update(name):
    before, others = trial(name)
    for path in paths_of(name):
        known = [*map(numbers, updates_of(before, path).values())]
        assert any([*map(numbers, updates_of(q, path).values())] != known for q in others), path


@pytest.mark.parametrize(
    ("function", "names"),
    [
        (gs.study, names_in(STUDY | SCALE, "network")),
        (gs.allocate, names_in(ALLOCATION, "allocation")),
        (gs.adjust, names_in(ADJUSTMENT, "adjustment")),
    ],
)
def test_every_setting_is_a_keyword_in_python(function, names):
    assert set(names) <= inspect.signature(function).parameters.keys()


@cache
def fresh_processes():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["tests.support.dashboard"])
    return context


@pytest.mark.parametrize("name", SERVED)
def test_a_warm_update_equals_a_cold_one(name, tmp_path):
    before, (*_, after) = trial(name)
    cases = [(after, path) for path in paths_of(name)]
    for _, path in cases:
        updates_of(before, path)
    warm = [updates_of(*case) for case in cases]
    with fresh_processes().Pool(1, move_home, (tmp_path,)) as pool:
        assert pool.starmap(updates_of, cases) == warm


def ids_in(update):
    later = [*update["frames"], update["undo"]] if "frames" in update else []
    own = {id for key in ("props", "charts", "maps") for id in update.get(key, ())}
    return own.union(*map(ids_in, later))


@pytest.mark.parametrize(
    ("changes", "names"),
    [
        ({}, ["curves"]),
        ({"view": "today", "allocation": "leastbuild", "axes": "loglog"}, ["curves"]),
        ({"network": "rts96", "limits": "ratings", "measure": "excess"}, ["curves"]),
        ({"network": "pegase1354"}, []),
        ({"security": "n-1"}, []),
        ({"k_of": "demand=0.02"}, []),
    ],
)
def test_an_update_that_comes_along_is_the_one_that_its_updater_gives(changes, names):
    along = answered("allocation", BASE | changes)["along"]
    assert along == {name: answered(name, BASE | changes) for name in names}
    for name in along:
        inputs = [set(router._updaters[f"/ {each}"].inputs) for each in (name, "allocation")]
        assert inputs[0] <= inputs[1]


def markup(path):
    page = router.open_page({"path": path, "query": {}, "visit": 1})[:2]
    return router.to_json_plotly([app.app.layout, *page])


def test_every_id_in_an_update_is_in_a_page_that_gets_it():
    present, wanted = {}, {}
    query = BASE | {"select": "node:4", "table": "links"}
    for path in router._pages:
        if lesson := next((each for each in LESSONS if each.path == path), None):
            row = lesson.parameters.get("samples")
            updates = updates_of({"samples": min(row.kind.words, key=int)} if row else {}, path)
        else:
            updates = updates_of(query, path) if path in ("/", *PLANNER) else {}
        if path == "/":
            updates["shake"] = answered("shake", query)
        ids = set(
            re.findall(r'"id":"([^"]+)"', markup(path) + json.dumps(updates, separators=",:"))
        )
        for name, update in updates.items():
            key = name, path.startswith("/lessons/") and path
            present.setdefault(key, set()).update(ids)
            wanted.setdefault(key, set()).update(ids_in(update))
    assert [name for (name, _), ids in wanted.items() if not ids] == ["fit_budgets", "table"]
    assert {key: ids - present[key] for key, ids in wanted.items() if ids - present[key]} == {}


@pytest.mark.parametrize("path", router._pages)
def test_every_updater_that_a_page_names_is_its_own(path):
    named = set(re.findall(r'"data-(?:updater|run|stop)":"(\w+)"', markup(path)))
    assert named <= {updater["name"] for updater in opened({}, path)["updaters"]}
