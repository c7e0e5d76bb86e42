"""The sentences over the map, which give the point without the paper."""

from typing import Any

from gridstab_core.schemes.adjustment import Adjustment
from gridstab_core.schemes.allocation import Allocation
from layouts.parts import after_repair, link_count, round_percent, scheme_name


def _count(plan: Allocation | Adjustment) -> str:
    return link_count(plan.risk.overload * len(plan.flow))


def _compared(first: Allocation | Adjustment, second: Allocation | Adjustment) -> list[Any]:
    names = scheme_name(first.scheme), scheme_name(second.scheme)
    other = _count(second).removesuffix(" links")
    return [names[0], f" overloads {_count(first)}, ", names[1], f" {other}"]


def of_allocations(chosen: Allocation, other: Allocation) -> list[Any]:
    """Set the chosen scheme beside another."""
    return [after_repair(chosen.study) or "For the same budget ", *_compared(chosen, other), "."]


def of_adjustments(chosen: Adjustment, baseline: Adjustment) -> list[Any]:
    """Set the chosen scheme beside proport."""
    start = f"Shedding {round_percent(chosen.shed)} instead, "
    end = f", out of {len(chosen.flow):,}."
    if chosen.scheme == baseline.scheme:
        return [start, scheme_name(chosen.scheme), f" overloads {_count(chosen)}{end}"]
    return [start, *_compared(chosen, baseline), end]
