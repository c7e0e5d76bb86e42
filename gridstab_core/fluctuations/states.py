"""The states that a study is judged in: the intact network and, under N-1, each single loss.

After the loss of s, with D the line outage distribution factors (LODF),

    y_es = y_e + D_es·y_s        σ_es² = σ_e² + 2·D_es·Cov(e, s) + D_es²·σ_s²

Two solves give one link's D and covariances in all states. A large grid has hundreds of millions of
such pairs, so they are made a few links at a time, and never held all at once.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from threading import Lock
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from cachetools import LRUCache

from gridstab_core.fluctuations.models import FluctuationModel
from gridstab_core.numerics.arrays import (
    FloatArray,
    IndexArray,
    Progress,
    batches,
    in_threads,
    no_progress,
)
from gridstab_core.powerflow.green import GreensFunction
from gridstab_core.powerflow.lodf import OutageFactors

T = TypeVar("T")
_UNKNOWN = object()

FAR = 9.0
"""Under N-1, a flow this many σ within its capacity counts as safe: the chance is 10⁻¹⁹."""
HELD_PAIRS = 1_000_000
"""Up to this many pairs of a link and a state are kept, rather than solved for each question."""
_CANCELLED = 1e-12
"""A variance that a loss brings below this share of what it was is rounding."""


class Block(NamedTuple):
    """Some links in every state: their LODF and their σ at scale 1, links × states."""

    links: IndexArray
    lodf: FloatArray
    unit_sigma: FloatArray


class Extremes(NamedTuple):
    """For each link, the most over the states: of |y|, of σ at scale 1, and of the circulation."""

    flow: FloatArray
    unit_sigma: FloatArray
    circulation: FloatArray


@dataclass(frozen=True, eq=False)
class States:
    """Flows and σ in every state. All states weigh alike.

    Attributes:
        factors: Which link each state lacks, and its LODF.
        unit_sigma: Each link's σ at scale 1 in the intact network.
        least_sigma: A σ below this is rounding.
    """

    factors: OutageFactors
    green: GreensFunction
    participation: FloatArray
    model: FluctuationModel
    unit_sigma: FloatArray
    least_sigma: float
    _kept: LRUCache[Hashable, Any] = field(default_factory=lambda: LRUCache(16), init=False)
    _lock: Lock = field(default_factory=Lock, init=False)

    def __len__(self) -> int:
        return len(self.factors.lost)

    @property
    def is_held(self) -> bool:
        """Whether all pairs are kept, so that going through them is quick."""
        return len(self) == 1 or len(self) * len(self.unit_sigma) <= HELD_PAIRS

    def remembered(self) -> dict[Hashable, Any]:
        """What `keep` holds, for the same states in another process."""
        with self._lock:
            return dict(self._kept)

    def remember(self, found: Mapping[Hashable, Any]) -> None:
        """Take over what the same states `remembered` elsewhere."""
        with self._lock:
            self._kept.update(found)

    def keep(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Remember the last few things that were slow to make, as by a pass over all pairs."""
        with self._lock:
            known = self._kept.get(key, _UNKNOWN)
        if known is _UNKNOWN:
            known = compute()
            with self._lock:
                self._kept[key] = known
        return cast(T, known)

    def map(
        self,
        function: Callable[[Block], T],
        links: IndexArray | None = None,
        progress: Progress = no_progress,
    ) -> Iterator[T]:
        """Apply a function to blocks of some links, or of all. Large networks use every core."""
        if self.is_held:
            held = self._held
            if links is not None:
                held = Block(links, held.lodf[links], held.unit_sigma[links])
            yield function(held)
            return
        links = np.arange(len(self.unit_sigma)) if links is None else links
        parts = batches(links, len(self))
        yield from in_threads(lambda part: function(self.block(part)), parts, progress)

    @cached_property
    def _held(self) -> Block:
        return self.block(np.arange(len(self.unit_sigma)))

    @cached_property
    def _half_lost_variance(self) -> FloatArray:
        return self.unit_sigma[self.factors.lost] ** 2 / 2

    def block(self, links: IndexArray) -> Block:
        """Solve for these links in every state."""
        own = self.unit_sigma[links, None]
        if len(self) == 1 or not len(links):
            return Block(links, np.zeros((len(links), len(self))), own.repeat(len(self), axis=1))
        green = self.green
        ptdf = green.ptdf(links, self.participation)
        lodf = self.factors.rows(links, ptdf)
        response = green.flows(green.balanced(self.model.covariance(ptdf), self.participation))
        variance = lodf * self._half_lost_variance
        variance += response.take(self.factors.lost, axis=0).T
        variance *= lodf
        variance *= 2
        variance += own**2
        variance[variance < np.maximum(_CANCELLED * own**2, self.least_sigma**2)] = 0
        variance[self.factors.own_losses(links)] = 0
        return Block(links, lodf, np.sqrt(variance, out=variance))

    def flows(self, block: Block, intact: FloatArray) -> FloatArray:
        """Some flows of the intact network, on the block's links in every state."""
        after = block.lodf * intact[self.factors.lost]
        after += intact[block.links, None]
        return after

    def after(self, intact: FloatArray, states: IndexArray) -> FloatArray:
        """Rows of the intact network's flows, each in a state of its own."""
        distinct, which = np.unique(states, return_inverse=True)
        lost = intact[np.arange(len(states)), self.factors.lost[states]]
        after: FloatArray = intact + self.factors.columns(distinct)[which] * lost[:, None]
        return after
