"""What the barrier method minimises: the expected number of overloaded links.

It is a sum over terms, as a function of the change z in the intact network's flows. A term is a
link or, under N-1, a pair of a link e and a loss s, whose flow changes by z_e + D_es·z_s.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from gridstab_core.fluctuations.distributions import Distribution
from gridstab_core.fluctuations.pairs import Pairs, pairs_of
from gridstab_core.fluctuations.risk import extremes_of
from gridstab_core.fluctuations.study import Study
from gridstab_core.numerics.arrays import FloatArray, Progress
from gridstab_core.schemes.newton import NewtonSystem

_NEAR, _FEW_STATES = 6.0, 4
"""A link that stays this many σ within its limit in every state keeps only this many of them."""
_COUPLED = 0.03
"""Below this LODF, Newton's matrix leaves out a pair's cross term, and so stays sparse."""


class Coupling:
    """Carries changes from the links to the pairs, and derivatives back.

    Attributes:
        rows: The sums of flows that have a curvature in Newton's matrix: each link's own, and
            then those of the pairs with a large LODF.
    """

    def __init__(self, pairs: Pairs, links: int) -> None:
        self.matrix = pairs.matrix(links)
        self.transposed = csr_array(self.matrix.T)
        self._strong = np.abs(pairs.lodf) > _COUPLED
        self._squares = csr_array(pairs.where(~self._strong).matrix(links).power(2).T)
        self.rows = csr_array(vstack([eye_array(links), pairs.where(self._strong).matrix(links)]))

    def curvature(self, of_pairs: FloatArray) -> FloatArray:
        """The curvature of each of the `rows`."""
        return np.concatenate([self._squares @ of_pairs[~self._strong], of_pairs[self._strong]])


@dataclass(frozen=True, eq=False)
class Objective:
    """The objective, at one least σ.

    Attributes:
        distribution: The distribution of the fluctuations.
        headroom: For each side and term, how many σ lie between its flow and its limit at z = 0.
        rate: How fast that shrinks with the term's change.
        weight: The share of the states that each term stands for.
        coupling: None if the terms are the links.
    """

    distribution: Distribution
    headroom: FloatArray
    rate: FloatArray
    weight: FloatArray | float
    coupling: Coupling | None

    def _headroom_at(self, change: FloatArray) -> FloatArray:
        moved: FloatArray = self.coupling.matrix @ change if self.coupling else change
        return self.headroom - self.rate * moved

    def value(self, change: FloatArray) -> float:
        """The objective."""
        return float((self.weight * self.distribution.sf(self._headroom_at(change))).sum())

    def weight_below(self, headroom: float, change: FloatArray) -> float:
        """How much of it comes from terms that have less than this headroom."""
        return float((self.weight * (self._headroom_at(change) < headroom)).sum())

    def derivatives(self, change: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Its slope in each link's z, and its curvatures, of which the negative count as 0."""
        headroom = self._headroom_at(change)
        slopes = self.weight * self.distribution.pdf(headroom) * self.rate
        bends = slopes * self.rate * self.distribution.log_pdf_slope(headroom)
        slope, curvature = slopes.sum(axis=0), np.maximum(bends.sum(axis=0), 0)
        if self.coupling:
            return self.coupling.transposed @ slope, self.coupling.curvature(curvature)
        return slope, curvature


class Objectives:
    """A study's terms, from which the objective follows for each stage of a search."""

    def __init__(self, study: Study, measure: str, progress: Progress) -> None:
        self._study = study
        self._sides = np.array([[1.0]] if measure.endswith("one_sided") else [[1.0], [-1.0]])
        self._flow, self._sigma, self._limit = study.flow, study.sigma, study.limit
        self._weight: FloatArray | float = 1.0
        self._coupling = None
        if len(study.states) == 1:
            self.newton_system = study.states.keep("newton", lambda: NewtonSystem(study.green))
        else:
            pairs = _pairs(study, progress)
            self._flow, self._sigma, self._limit = pairs.flow, pairs.sigma, study.limit[pairs.link]
            self._weight, self._coupling = pairs.weight, Coupling(pairs, len(study.flow))
            self.newton_system = NewtonSystem(study.green, self._coupling.rows)

    def at(self, least_sigma: float) -> Objective:
        """The objective with each σ at least the share `least_sigma` of its link's limit."""
        study, limit, sides = self._study, self._limit, self._sides
        # A link with no limit, or with neither capacity nor σ, gets ample room and no say.
        counts = np.isfinite(limit) & (self._sigma + limit > 0)
        sigma = np.where(counts, np.maximum(self._sigma, least_sigma * limit) + study.rounding, 1)
        headroom = np.where(counts, (limit - sides * np.abs(self._flow)) / sigma, 1e30)
        rate = sides * counts * np.where(self._flow < -study.rounding, -1.0, 1.0) / sigma
        return Objective(study.distribution, headroom, rate, self._weight, self._coupling)


def _pairs(study: Study, progress: Progress) -> Pairs:
    most, scale = extremes_of(study, progress), study.effective_scale
    near = most.flow + _NEAR * scale * most.unit_sigma > study.limit
    far = np.flatnonzero(~near & np.isfinite(study.limit))
    return Pairs.join(
        [pairs_of(study, np.flatnonzero(near), scale), pairs_of(study, far, scale, _FEW_STATES)]
    )
