"""The lane behind the Export menu."""

import re
from base64 import b64encode
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace

from callbacks.cases import Case
from callbacks.pages import Answer, Ask, Lane
from callbacks.results import layout_of
from gridstab_core.catalogue import SAVED_SUFFIX
from gridstab_core.output.files import main_table, to_saved
from gridstab_core.output.reports import Report
from gridstab_core.output.sheets import to_csv, to_json, to_xlsx
from gridstab_core.settings import STUDY_SETTINGS
from gridstab_core.stored import pack
from layouts.view import ROWS

_WRITERS: dict[str, Callable[[Report], bytes]] = {
    "csv": lambda described: to_csv(described[main_table(described)]),
    "xlsx": to_xlsx,
    "json": to_json,
}


def exporting(reports: Mapping[str, Callable[[Case], Report]]) -> Lane:
    """Make the lane, given how to report each result that the menu offers."""

    def export(ask: Ask) -> Answer:
        case, what = Case.of(ask), ask.extra["what"]
        if what == "study":
            ending, content = SAVED_SUFFIX, _saved(case)
        else:
            format = ask.extra["format"]
            seconds = len(case.study.flow) / (3e3 if format == "xlsx" else 5e4)
            ask.afford(seconds, "Writing the file")
            ending, content = f"-{what}.{format}", _WRITERS[format](reports[what](case))
        name = re.sub(r"\W+", "-", case.study.network.name).strip("-")[:60] or "network"
        return {"download": {"name": name + ending, "content": b64encode(content).decode()}}

    return Lane(export, tuple(ROWS), on_demand=True)


def _saved(case: Case) -> bytes:
    """The study with its settings as they were resolved, and with the view."""
    used = {name: getattr(case.study.settings, name) for name in STUDY_SETTINGS}
    saved = to_saved(case.study, replace(case.settings, **used))
    network = replace(saved.network, positions=layout_of(saved.network, case.ask))
    return pack(replace(saved, network=network, settings={**saved.settings, **asdict(case.view)}))
