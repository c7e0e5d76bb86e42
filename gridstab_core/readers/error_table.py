"""Tables of measured errors: a row a time and a column a node."""

import numpy as np

from gridstab_core.measured import ErrorTable
from gridstab_core.network import Network


def read_errors(name: str, content: bytes, network: Network) -> ErrorTable:
    """Read a comma-separated table whose first column is the time."""
    header, *rows = (line.split(",")[1:] for line in content.decode().splitlines())
    return ErrorTable(name, tuple(header), np.array(rows, dtype=float))
