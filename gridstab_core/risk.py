"""The risk that links are overloaded, given their flows, capacities and σ."""

from dataclasses import dataclass, field

import numpy as np

from gridstab_core.studies import Study
from gridstab_core.types import Floats

MEASURES = ("overload", "overload_one_sided", "excess", "excess_one_sided")


@dataclass(frozen=True, eq=False)
class Risk:
    """Means over all links. One-sided measures count only the direction of the mean flow.

    Attributes:
        overload: The chance that |y + δy| > L: the expected share of links that are overloaded.
        overload_one_sided: The paper's objective.
        excess: The expected flow beyond capacity.
        excess_one_sided: The paper's excess current.
        per_link: Each link's own chance of overload.

    >>> import gridstab_core as gs
    >>> risk = gs.allocate(gs.study(gs.load("ieee14")), "proport", epsilon=0).risk
    >>> risk.overload_one_sided, len(risk.per_link)
    (0.475, 20)
    """

    overload: float
    overload_one_sided: float
    excess: float
    excess_one_sided: float
    per_link: Floats = field(repr=False)


def beyond(study: Study, room: Floats, sigma: Floats, excess: bool = False) -> Floats:
    """The chance of using more than the room left on one side, or the expected amount.

    That is S(room/σ) or σX(room/σ). A link with σ = 0 is over for sure, or not at all.
    """
    moving = (sigma > 0) & np.isfinite(room)
    x = np.divide(room, sigma, out=np.zeros(moving.shape), where=moving)
    over = room < -study.rounding
    if excess:
        return np.where(moving, sigma * study.law.excess(x), np.where(over, -room, 0.0))
    return np.where(moving, study.law.tail(x), over)


def link_risk(study: Study, measure: str, flow: Floats, capacity: Floats, sigma: Floats) -> Floats:
    """One of the `MEASURES` for each link. The arrays may hold several cases, one a row."""
    along, excess = study.direction * flow, measure.startswith("excess")
    near = beyond(study, capacity - along, sigma, excess)
    if measure.endswith("one_sided"):
        return near
    return near + beyond(study, capacity + along, sigma, excess)


def assess(study: Study, flow: Floats, capacity: Floats) -> Risk:
    """All the measures, for links with these mean flows and capacities."""
    per_link = {name: link_risk(study, name, flow, capacity, study.sigma) for name in MEASURES}
    means = {name: float(values.mean()) for name, values in per_link.items()}
    return Risk(**means, per_link=per_link["overload"])
