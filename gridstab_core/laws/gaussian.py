"""The standard Gaussian law."""

import numpy as np
from scipy.special import ndtr, ndtri

from gridstab_core.types import Floats

_PEAK = 1 / np.sqrt(2 * np.pi)


class Gaussian:
    """The `Law` with standard deviation 1."""

    alpha = 2.0

    def tail(self, x: Floats) -> Floats:
        """S(x)."""
        return ndtr(-x)

    def excess(self, x: Floats) -> Floats:
        """X(x) = p(x) − x·S(x)."""
        return np.maximum(self.density(x) - x * self.tail(x), 0.0)

    def density(self, x: Floats) -> Floats:
        """p(x)."""
        density: Floats = _PEAK * np.exp(-self.depth(x))
        return density

    def depth(self, x: Floats) -> Floats:
        """x²/2."""
        return 0.5 * x * x

    def steepness(self, x: Floats) -> Floats:
        """The derivative of x²/2."""
        return x

    def at_depth(self, depth: Floats) -> Floats:
        """√(2·depth)."""
        return np.sqrt(2 * depth)

    def at_tail(self, chance: float) -> float:
        """S⁻¹."""
        return abs(float(ndtri(chance)))

    def draw(self, random: np.random.Generator, shape: tuple[int, int]) -> Floats:
        """Independent samples."""
        return random.standard_normal(shape)
