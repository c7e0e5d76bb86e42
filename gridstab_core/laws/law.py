"""What every scheme needs to know of a law."""

from typing import Protocol

import numpy as np

from gridstab_core.types import Floats


class Law(Protocol):
    """A symmetric law with one peak, at σ = 1."""

    @property
    def alpha(self) -> float:
        """The index: scales add as (Σ scale^α)^(1/α)."""

    def tail(self, x: Floats) -> Floats:
        """S(x), the chance of exceeding x."""

    def excess(self, x: Floats) -> Floats:
        """X(x), the expected amount by which x is exceeded."""

    def density(self, x: Floats) -> Floats:
        """p(x)."""

    def depth(self, x: Floats) -> Floats:
        """How far the density has fallen, ln p(0) − ln p(x); it holds where p underflows."""

    def steepness(self, x: Floats) -> Floats:
        """The derivative of `depth`, −p′(x)/p(x)."""

    def at_depth(self, depth: Floats) -> Floats:
        """The x ≥ 0 at which `depth` has the given value."""

    def at_tail(self, chance: float) -> float:
        """S⁻¹, for a chance of at most ½."""

    def draw(self, random: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Independent samples."""
