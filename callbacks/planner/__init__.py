"""The planner's pages and their lanes."""

from dash import Dash, Input, State

from callbacks.exports import EXPORT
from callbacks.pages import Lane, Page, Section
from callbacks.planner.measuring import fit, replaying, template
from callbacks.planner.pricing import capacity, shedding
from callbacks.planner.stressing import chosen, planned, ranking, spreading, stepping
from callbacks.questions import TARGET
from callbacks.router import in_browser
from callbacks.setup import ALLOCATION, SETUP, SETUP_WITHOUT_MAP, STUDY, opener
from layouts.export_menu import export_menu
from layouts.planner import cascade, errors, outages, target

_TARGET = Page(
    opener(
        "A risk target",
        target.page,
        export_menu(
            {"target": "The least capacity, by link"}, {"epsilon-chart": "ε", "shed-chart": "c"}
        ),
        target=str(TARGET),
    ),
    (
        SETUP_WITHOUT_MAP,
        Lane(capacity, (*STUDY, "target", "allocation"), "Seeking the least capacity"),
        EXPORT,
        Lane(shedding, (*STUDY, "target"), "Seeking the least shedding"),
    ),
)
_ERRORS = Page(
    opener(
        "Measured errors",
        errors.page,
        export_menu(
            {"allocation": "Extra capacity, by link"}, {"map": "Map", "replay-chart": "Replay"}
        ),
    ),
    (
        SETUP,
        Lane(planned, ALLOCATION, "Planning"),
        Lane(fit, STUDY, on_demand=True),
        Lane(template, STUDY, on_demand=True),
        EXPORT,
        Lane(replaying, ALLOCATION, "Replaying the errors"),
    ),
)
_OUTAGES = Page(
    opener("Outages", outages.page, export_menu({"outages": "Every single loss"}, {"map": "Map"})),
    (
        SETUP,
        Lane(planned, ALLOCATION, "Planning"),
        Lane(chosen, (*STUDY, "select"), needs="select"),
        EXPORT,
        Lane(ranking, ALLOCATION, "Trying every loss", rest=0.3),
    ),
)
_CASCADE = Page(
    opener(
        "Cascades",
        cascade.page,
        export_menu(
            {"cascade": "Each scheme's cascades"},
            {"map": "Map", "lost-chart": "Links lost", "unserved-chart": "Unserved"},
        ),
    ),
    (
        SETUP,
        Lane(stepping, (*ALLOCATION, "simulate", "sample", "step"), "Following the cascades"),
        EXPORT,
        Lane(spreading, (*ALLOCATION, "simulate"), "Comparing the cascades"),
    ),
)


def _register(app: Dash) -> None:
    upload = Input("errors-upload", "contents"), State("errors-upload", "filename")
    in_browser(app, "uploaded('errors-upload', 'fit', value, state)", *upload)


SECTION = Section(
    {
        "/planner": _TARGET,
        "/planner/target": _TARGET,
        "/planner/errors": _ERRORS,
        "/planner/outages": _OUTAGES,
        "/planner/cascade": _CASCADE,
    },
    ("k", "epsilon", "holdout"),
    _register,
)
