"""Names for the types that the whole package passes around."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

Progress = Callable[[float], None]
"""Called during long work with the share that is done, from 0 to 1."""


def quiet(_done: float) -> None:
    """Report progress to nobody."""
