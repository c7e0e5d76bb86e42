"""Read users' networks."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from gridstab_core.readers import matpower
from gridstab_core.readers.limits import MAX_BYTES
from gridstab_core.readers.reading import ColumnsError, Reading, TableUse

__all__ = ["MAX_BYTES", "ColumnsError", "Reading", "TableUse", "read_files", "read_path"]


def read_files(files: Mapping[str, bytes], columns: Sequence[str] = ()) -> Reading:
    """Read a MATPOWER case."""
    [(name, content)] = files.items()
    return Reading(matpower.read(name, content), "MATPOWER case")


def read_path(path: Path, columns: Sequence[str] = ()) -> Reading:
    """Read a file."""
    return read_files({path.name: path.read_bytes()}, columns)
