"""The laws that fluctuations follow."""

from gridstab_core.laws.gaussian import Gaussian
from gridstab_core.laws.law import Law
from gridstab_core.laws.stable import tabulated

__all__ = ["Law", "law_of"]


def law_of(alpha: float) -> Law:
    """The symmetric stable law of index α, which at 2 is the Gaussian."""
    return Gaussian() if alpha == 2 else tabulated(alpha)
