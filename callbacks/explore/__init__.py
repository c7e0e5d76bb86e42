"""The Explore page and its lanes."""

from callbacks.explore.inspecting import inspector, shake, table
from callbacks.explore.sliding import SHOWN, adjustment, allocation, sweep
from callbacks.exports import exporting
from callbacks.pages import Lane, Page, Section
from callbacks.setup import ADJUSTMENT, ALLOCATION, BOTH, STUDY, opener, setting_up
from gridstab_core.output.reports import report
from layouts.explore.page import page
from layouts.export_menu import export_menu

_MENU = export_menu(
    {"allocation": "Extra capacity, by link", "adjustment": "Load shedding, by node"},
    {"map": "Map", "curve-epsilon": "ε", "curve-k": "k", "curve-shed": "c"},
)
_REPORTS = {
    "allocation": lambda case: report(case.allocation()),
    "adjustment": lambda case: report(case.adjustment()),
}
_LANES = (
    setting_up(draws_map=True),
    Lane(allocation, (*ALLOCATION, *SHOWN, "colour", "target", "theory")),
    Lane(adjustment, (*ADJUSTMENT, *SHOWN, "colour", "target")),
    Lane(inspector, (*BOTH, "select"), needs="select"),
    exporting(_REPORTS),
    Lane(shake, (*BOTH, "colour", "simulate", "select"), on_demand=True),
    Lane(table, (*BOTH, "table"), needs="table", rest=0.4),
    Lane(sweep, (*STUDY, *SHOWN, "adjustment"), rest=0.3),
)

SECTION = Section({"/": Page(opener("Explore", page, [_MENU]), _LANES)}, ("k", "epsilon", "shed"))
