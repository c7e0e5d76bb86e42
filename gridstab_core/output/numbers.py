"""How numbers are written, in the command and on the page alike."""

import math


def amount(value: float, unit: str = "") -> str:
    """Three significant digits, and more rather than an exponent for large values.

    >>> amount(0.012345), amount(-1234.5, " MW"), amount(0), amount(2e-7), amount(99.96)
    ('0.0123', '−1,234 MW', '0', '2.0e-07', '100')
    """
    size = abs(float(f"{value:.3g}"))
    if 0 < size < 1e-4:
        text = f"{value:.1e}"
    else:
        text = f"{value:,.{max(0, 2 - math.floor(math.log10(size)))}f}" if size else "0"
    return (f"−{text[1:]}" if value < 0 else text) + unit


def percent(share: float) -> str:
    """A share in per cent.

    >>> percent(0.10232), percent(1), percent(0), percent(1e-12)
    ('10.2 %', '100 %', '0 %', '< 0.001 %')
    """
    return "< 0.001 %" if 0 < share < 1e-5 else f"{amount(100 * share)} %"


def cell(value: object, holds: str) -> str:
    """Write a table's cell, given what its column holds."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int):
        return percent(value) if holds == "share" else amount(value)
    return "–" if value is None else str(value)
