"""The Explore page and its lanes."""

from callbacks.explore.inspecting import inspector, shake, table
from callbacks.explore.sliding import SHOWN, adjustment, allocation, sweep
from callbacks.exports import EXPORT
from callbacks.pages import Lane, Page, Section
from callbacks.setup import ADJUSTMENT, ALLOCATION, BOTH, SETUP, STUDY, opener
from layouts.explore.page import page
from layouts.export_menu import export_menu

_MENU = export_menu(
    {"allocation": "Extra capacity, by link", "adjustment": "Load shedding, by node"},
    {"map": "Map", "curve-epsilon": "ε", "curve-k": "k", "curve-shed": "c"},
)
_LANES = (
    SETUP,
    Lane(
        allocation,
        (*ALLOCATION, *SHOWN, "colour", "target", "theory"),
        "Drawing the curves",
        ahead=True,
    ),
    Lane(adjustment, (*ADJUSTMENT, *SHOWN, "colour", "target"), "Finding the best shedding"),
    Lane(inspector, (*BOTH, "select"), "Inspecting", needs="select"),
    EXPORT,
    Lane(shake, (*BOTH, "colour", "simulate", "select"), "Drawing samples", on_demand=True),
    Lane(table, (*BOTH, "table"), "Filling the table", needs="table", rest=0.4),
    Lane(sweep, (*STUDY, *SHOWN, "adjustment"), "Sweeping c", rest=0.3),
)

SECTION = Section({"/": Page(opener("Explore", page, _MENU), _LANES)}, ("k", "epsilon", "shed"))
