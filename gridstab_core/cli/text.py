"""A report as a short summary and its top rows, for a terminal."""

from typing import Any

from gridstab_core.errors import counted
from gridstab_core.output.files import main_table
from gridstab_core.output.numbers import amount, cell, percent
from gridstab_core.output.reports import Report
from gridstab_core.output.tables import COLUMNS

TOP = 10


def as_text(report: Report) -> str:
    """Write a report for people."""
    unit = f" {report['summary']['unit']}" if report["summary"]["unit"] else ""
    title, rows = _top_rows(report)
    more = [f"… and {len(rows) - TOP:,} more; --json or --out gives them all."] * (len(rows) > TOP)
    table = _table(rows[:TOP], unit) if rows else ["None."]
    return "\n".join([*_summary(report, unit), "", title, *table, *more])


def _summary(report: Report, unit: str) -> list[str]:
    settings, summary = report["settings"], report["summary"]
    sizes = f"{counted(summary['nodes'], 'node')}, {counted(summary['links'], 'link')}"
    source = next(name for name in ("errors", "scale", "k") if settings[name] is not None)
    lines = [f"{settings['network']}: {sizes}, {source} = {settings[source]}"]
    if "intact_overload" in summary:
        return [
            *lines,
            f"Overload with no loss: {percent(summary['intact_overload'])} of the links",
        ]
    if "scheme" in settings:
        budget = "epsilon" if "epsilon" in settings else "shed"
        lines += [
            f"{settings['scheme']} at {budget} = {settings[budget]:.6g}",
            f"Overload: {percent(summary['overload'])} of the links "
            f"({percent(summary['overload_one_sided'])} one-sided)",
            f"Excess: {amount(summary['excess'], unit)} a link "
            f"({amount(summary['excess_one_sided'], unit)} one-sided)",
        ]
    if found := report.get("simulated"):
        lines.append(
            f"Simulated: {percent(found['overload'])} ± {percent(found['standard_error'])} in "
            f"{found['samples']:,} samples; {percent(found['any_overload'])} had an overload"
        )
    if found := report.get("replayed"):
        lines.append(f"Replayed: {percent(found['overload'])} in {counted(found['rows'], 'row')}")
    return lines


def _top_rows(report: Report) -> tuple[str, list[dict[str, Any]]]:
    name = main_table(report)
    rows = report[name]
    if name == "outages":
        return "The worst losses:", rows
    if name == "cascade":
        return f"Cascades, as means over {report['settings']['simulate']:,} samples:", rows
    if name == "nodes":
        by_id = {row["id"]: row for row in rows}
        return "Relay nodes, ranked:", [by_id[node] for node in report["summary"]["relay_nodes"]]
    if "overload" in rows[0]:
        return "The links likeliest to overload:", sorted(rows, key=lambda row: -row["overload"])
    return "The links that fluctuate most:", sorted(rows, key=lambda row: -row["sigma"])


def _table(rows: list[dict[str, Any]], unit: str) -> list[str]:
    columns = []
    for key in rows[0]:
        told_by_id = key in ("from", "to", "relay")
        if key in COLUMNS and not told_by_id and any(row[key] not in ("", None) for row in rows):
            holds = COLUMNS[key].holds
            cells = [COLUMNS[key].heading(unit), *(cell(row[key], holds) for row in rows)]
            pad = str.ljust if holds == "text" else str.rjust
            columns.append([pad(text, max(map(len, cells))) for text in cells])
    return ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
