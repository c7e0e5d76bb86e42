"""What Explore and the planner's pages share: how they open, and the lane that sets them up."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dash.development.base_component import Component

from callbacks.cases import Case
from callbacks.pages import Answer, Ask, Lane, Opened
from callbacks.results import STRUCTURE
from callbacks.sources import network_of
from gridstab_core.settings import Settings
from layouts import maps, sidebar
from layouts.links import as_text, defaults_of
from layouts.sidebar import Reach
from layouts.view import ROWS, View

STUDY = (*STRUCTURE, "k")
ALLOCATION = (*STUDY, "allocation", "epsilon")
ADJUSTMENT = (*STUDY, "adjustment", "shed", "bound", "quantile")
BOTH = tuple(dict.fromkeys(ALLOCATION + ADJUSTMENT))


def opener(
    title: str,
    layout: Callable[[sidebar.Start], Component],
    actions: Sequence[Component] = (),
    **defaults: object,
) -> Callable[[Ask], Opened]:
    """Make a page's `open`. It gives settings that the URL lacks these `defaults`."""

    def open(ask: Ask) -> Opened:
        case, faults = Case.mended(ask)
        unset = {
            name: value for name, value in defaults.items() if not getattr(case.settings, name)
        }
        case = replace(case, settings=replace(case.settings, **unset))  # type: ignore[arg-type]
        reach = Reach.of(case.settings)
        start = sidebar.Start(case.settings, case.view, network_of(case.settings).name, reach)
        blank = defaults_of(Settings, View)
        return Opened(title, layout(start), case.query, blank, faults, actions, reach._asdict())

    return open


def reach_of(ask: Ask) -> Reach:
    """How far the page's sliders go."""
    return Reach(*(ROWS[name].read(ask.extra[name]) for name in Reach._fields))


def setting_up(draws_map: bool) -> Lane:
    """The lane that leads a page: it mends the settings, makes the study and describes it."""

    def setup(ask: Ask) -> Answer:
        case, faults = Case.mended(ask)
        mend = {
            name: value if value != as_text(ROWS[name].default) or name == "network" else ""
            for name in ask.query
            if (value := as_text(getattr(case.settings, name))) != ask.query[name] and faults
        }
        if mend:
            return {"mend": mend, "alerts": faults}
        answer: Answer = {"props": sidebar.describe(case.study)}
        if draws_map:
            answer["map"] = maps.draw(case.scene)
            answer["props"]["map-note"] = {"children": maps.note(case.scene)}
        return answer

    return Lane(setup, STRUCTURE, leads=True)
