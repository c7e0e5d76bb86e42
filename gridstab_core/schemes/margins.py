"""The allocation schemes that heed σ: how a budget becomes a margin ΔL on each link."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from gridstab_core.laws import Law
from gridstab_core.schemes.roots import roots
from gridstab_core.types import Floats

_CLOSE = 1e-10
"""The search for λ ends when the budget is spent to within this share of it."""


@dataclass(frozen=True, eq=False)
class Budget:
    """Several cases of one problem, so that a whole curve is solved at once.

    Attributes:
        law: The law of the fluctuations.
        headroom: What each link's mean flow leaves of its capacity, h.
        spread: Its σ at strength 1, which is positive.
        gaussian_spread: Finds the σ that a Gaussian law would have had.
        strength: For each case, what σ is multiplied by; positive.
        amount: For each case, ΣΔL; positive.
    """

    law: Law
    headroom: Floats
    spread: Floats
    gaussian_spread: Callable[[], Floats]
    strength: Floats
    amount: Floats


def minflow(budget: Budget) -> Floats:
    """ΔL = max(0, ε′σ − h), which minimises the one-sided excess."""
    margins = np.maximum(np.outer(_water_level(budget), budget.spread) - budget.headroom, 0)
    # A budget too small to register beside the headroom goes to the neediest link.
    margins[~margins.any(axis=1), np.argmin(budget.headroom / budget.spread)] = 1
    exact: Floats = margins / margins.sum(axis=1, keepdims=True) * budget.amount[:, None]
    return exact


def gauss(budget: Budget) -> Floats:
    """`minflow` by a planner who takes the law for Gaussian."""
    return minflow(replace(budget, spread=budget.gaussian_spread()))


def minlink(budget: Budget) -> Floats:
    """ΔL = max(0, σ·p⁻¹(λσ) − h), which minimises the one-sided overload.

    The search is in −ln λ, since λ itself underflows from about ε/k = 45.
    """
    law, log_spread = budget.law, np.log(budget.spread)

    def margins(level: Floats) -> Floats:
        reach = law.at_depth(np.maximum(level[:, None] - log_spread, 0)) * budget.spread
        return np.maximum(budget.strength[:, None] * reach - budget.headroom, 0)

    def overspend(level: Floats) -> Floats:
        spent: Floats = margins(level).sum(axis=1)
        return spent / budget.amount - 1

    # At the low end every link gets less than from minflow, and at the high end more.
    depth = law.depth(_water_level(budget) / budget.strength)
    low = log_spread.min() + depth * (1 - 1e-5) - 1e-5
    high = log_spread.max() + depth * (1 + 1e-5) + 1e-5
    best, other, weight = roots(overspend, low, high, _CLOSE)
    # A tiny budget lies between two neighbouring levels, and a blend of them spends it.
    found = margins(best)
    if weight.any():
        found += weight[:, None] * (margins(other) - found)
    exact: Floats = found * (budget.amount / found.sum(axis=1))[:, None]
    return exact


def _water_level(budget: Budget) -> Floats:
    """The level at which Σ max(0, level·spread − h) is the amount; it is piecewise linear."""
    order = np.argsort(budget.headroom / budget.spread)
    spread, headroom = budget.spread[order], budget.headroom[order]
    slope, offset = np.cumsum(spread), np.cumsum(headroom)
    spent_at_corner = headroom / spread * slope - offset
    piece = np.maximum(np.searchsorted(spent_at_corner, budget.amount, side="right") - 1, 0)
    return (budget.amount + offset[piece]) / slope[piece]


SCHEMES: dict[str, Callable[[Budget], Floats]] = {
    "minlink": minlink,
    "minflow": minflow,
    "gauss": gauss,
}
