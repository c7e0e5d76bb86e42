"""The barrier method that finds the best resource adjustment.

With x the fraction of its resource that each node sheds, π = −xΛ⁰, the problem is

    minimise    Σ S((L − u)/σ), and for both sides + S((L + u)/σ), where u = sgn(y⁰)(y⁰ + Rπ)
    subject to  Σπ = 0 on each island,  Σ|π| = cΣ|Λ⁰|,  0 ≤ x ≤ 1.

The method is a primal-dual interior-point one (Nocedal and Wright, Numerical Optimization, 2nd
edition, chapter 19). It always starts from x = c, so that an answer never depends on what was asked
before, and every step keeps the equalities.
"""

from typing import NamedTuple

import numpy as np

from gridstab_core.fluctuations.study import Study
from gridstab_core.numerics.arrays import BoolArray, FloatArray, Progress
from gridstab_core.schemes.newton import NewtonSystem
from gridstab_core.schemes.objective import Objective

MOST_STEPS = 300
_FIRST_GAP, _LAST_GAP = 1.0, 1e-6
"""The barrier's weight, summed over the bounds, as a share of the objective."""
_NEGLIGIBLE = 1e-12
"""An expected number of overloaded links that is not worth lowering."""


class Solution(NamedTuple):
    """Each node's fraction x; which nodes are pressed against 0 and 1; whether it converged."""

    fraction: FloatArray
    at_zero: BoolArray
    at_one: BoolArray
    converged: bool


class _Step(NamedTuple):
    fraction: FloatArray
    change: FloatArray
    decrement: float


class Barrier:
    """One run of the method."""

    def __init__(self, study: Study, shed: float, system: NewtonSystem, progress: Progress) -> None:
        self._system, self._progress = system, progress
        self._flow_map = study.green.flow_map
        self._transposed = self._flow_map.T
        self._resource = study.injection
        self._size = np.abs(study.injection)
        self._count = np.count_nonzero(self._size)
        # An island with nothing to shed has no equation that fixes its multiplier.
        self._idle = (study.green.island_sums(self._size) == 0).astype(float)
        self._no_pull = np.zeros(self._flow_map.shape[1])
        self._gap = _FIRST_GAP
        self._fraction = np.full(len(self._size), shed)
        self._change = study.green.flows(-shed * study.injection)

    def solve(self, objective: Objective, last_gap: float = _LAST_GAP) -> Solution:
        """Follow the central path, lowering the barrier each time that Newton's method settles.

        A second call goes on from where the first one ended.
        """
        self._objective, self._value = objective, objective.value(self._change)
        gap, self._gap = self._gap, min(self._gap, 10 * last_gap)
        weight = self._weight(gap)
        duals = weight / self._slacks()
        converged = False
        for taken in range(MOST_STEPS):
            self._progress(taken / (taken + 20))
            if converged := self._value < _NEGLIGIBLE:
                break
            slacks = self._slacks()
            step = self._direction(weight, slacks, duals)
            if not np.isfinite(step.decrement):
                break
            moves = np.array([step.fraction, -step.fraction])
            dual_moves = (weight - duals * moves) / slacks - duals
            duals = duals + _longest(duals, dual_moves) * dual_moves
            self._advance(step, weight, slacks, moves)
            if step.decrement < weight * self._count:
                if converged := gap <= last_gap and step.decrement < gap * self._value:
                    break
                gap = max(min(0.2 * gap, gap**1.5), last_gap)
                weight = self._weight(gap)
        # On the path slack × dual is tiny, and at a bound that matters it is the slack that is.
        slacks = self._slacks()
        pressed = slacks * max(self._value, _NEGLIGIBLE) / self._count < duals
        pressed &= slacks < 0.01 * slacks.mean(axis=1, keepdims=True)
        return Solution(self._fraction, pressed[0], pressed[1], converged)

    def _weight(self, gap: float) -> float:
        return gap * max(self._value, _NEGLIGIBLE) / (2 * self._count)

    def _slacks(self) -> FloatArray:
        return np.array([self._fraction, 1 - self._fraction])

    def _direction(self, weight: float, slacks: FloatArray, duals: FloatArray) -> _Step:
        """Newton's step, without the negative curvature of links that are past their limit.

        With v the potentials, z = Fv, B the injections that they need, h ≥ 0 the objective's
        curvature, g its slope, b the barrier's gradient and D = Σ dual/slack its Hessian, the
        step and the multipliers λ (conservation) and ν (budget) solve the KKT system

            [ FᵀhF    0        Bᵀ        0    ] [ Δv ]     [ Fᵀg ]
            [ 0       D        diag(Λ⁰)  |Λ⁰| ] [ Δx ] = − [ b   ]
            [ B       diag(Λ⁰) 0         0    ] [ λ  ]     [ 0   ]
            [ 0       |Λ⁰|ᵀ    0         0    ] [ ν  ]     [ 0   ]

        D is diagonal, so Δx = −D⁻¹(b + Λ⁰λ + |Λ⁰|ν) is eliminated, which leaves `NewtonSystem`
        with W = Λ⁰²/D.
        """
        slope, curvature = self._objective.derivatives(self._change)
        barrier_gradient = weight * (1 / slacks[1] - 1 / slacks[0])
        inverse_hessian = 1 / (duals / slacks).sum(axis=0)
        scaled_injection = self._resource * inverse_hessian
        freedom = self._resource * scaled_injection + self._idle
        factors = self._system.factorise(curvature, freedom)
        # The budget's row is dense, so it stays out of the matrix: a second solve gives the
        # response to its multiplier, and the two are blended to leave the budget unchanged.
        potential, multiplier = self._system.solve(
            factors, -(self._transposed @ slope), scaled_injection * barrier_gradient
        )
        per_potential, per_multiplier = self._system.solve(
            factors, self._no_pull, scaled_injection * self._size
        )
        fraction = -inverse_hessian * barrier_gradient - scaled_injection * multiplier
        per_fraction = -inverse_hessian * self._size - scaled_injection * per_multiplier
        blend = -(self._size @ fraction) / (self._size @ per_fraction)
        fraction += blend * per_fraction
        change = self._flow_map @ (potential + blend * per_potential)
        return _Step(fraction, change, -float(slope @ change + barrier_gradient @ fraction))

    def _advance(self, step: _Step, weight: float, slacks: FloatArray, moves: FloatArray) -> None:
        """Go along the step, halving it until the barrier function falls by enough."""
        length, ratios = _longest(slacks, moves), moves / slacks
        for _ in range(40):
            change = self._change + length * step.change
            value = self._objective.value(change)
            rise = value - self._value - weight * np.log1p(length * ratios).sum()
            if rise <= -1e-4 * length * step.decrement:
                self._fraction = self._fraction + length * step.fraction
                self._change, self._value = change, value
                return
            length /= 2


def _longest(values: FloatArray, moves: FloatArray) -> float:
    """The longest step, up to 1, that leaves every value a hundredth of what it was."""
    return 0.99 / max(0.99, -float((moves / values).min()))
