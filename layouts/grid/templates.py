"""A small made-up grid, as files to fill in and as text to paste."""

from io import BytesIO

Cells = tuple[tuple[str | float, ...], ...]

_TABLES: dict[str, Cells] = {
    "links": (
        ("from", "to", "reactance", "rating"),
        ("Dam", "Mill", 0.08, 180),
        ("Dam", "Town", 0.2, 120),
        ("Mill", "Town", 0.1, 100),
        ("Mill", "Port", 0.15, 60),
        ("Port", "Town", 0.1, 90),
        ("Wind", "Port", 0.05, 110),
    ),
    "nodes": (
        ("id", "generation", "load", "x", "y"),
        ("Dam", 190, 0, 0, 2),
        ("Mill", 0, 60, 2, 3),
        ("Town", 0, 170, 2, 0),
        ("Port", 0, 50, 4, 1),
        ("Wind", 90, 0, 6, 2),
    ),
}
_WORKBOOK = "grid.xlsx"

TEMPLATES = (_WORKBOOK, *(f"{name}.csv" for name in _TABLES))
"""The files on offer."""


def _as_text(rows: Cells) -> str:
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


EXAMPLE = "\n".join(map(_as_text, _TABLES.values()))


def template(name: str) -> bytes:
    """The content of one of `TEMPLATES`."""
    if name != _WORKBOOK:
        return _as_text(_TABLES[name.removesuffix(".csv")]).encode()
    import openpyxl

    book, file = openpyxl.Workbook(write_only=True), BytesIO()
    for title, rows in _TABLES.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()
