"""The JSON of a saved study, whose table of errors goes to and from an array in pieces.

As Python's lists the table would take four times the memory, and the largest would not open.
"""

import json
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gridstab_core.io.limits import parse_json
from gridstab_core.numerics.arrays import FloatArray, blocks

# No text in JSON can hold this, since its quotes would be escaped.
_KEY = b'],"rows":['
_PIECE_BYTES = 2**20
_LONGEST_ROW = 6 * 2**20
"""A number for each node of the largest network fits."""


def dumps(document: dict[str, Any], default: Callable[[Any], object]) -> bytes:
    """Compact JSON, in which any `errors` have their `rows` right after their `nodes`."""

    def text(value: object) -> bytes:
        return json.dumps(value, default=default, separators=(",", ":"), allow_nan=False).encode()

    if not (errors := document["errors"]):
        return text(document)
    before, _, after = text(document | {"errors": errors | {"rows": []}}).rpartition(_KEY)
    rows = errors["rows"]
    pieces = (b"," * (part.start > 0) + text(rows[part])[1:-1] for part in blocks(*rows.shape))
    return b"".join([before, _KEY, *pieces, after])


def loads(name: str, content: bytes) -> Any:
    """Parse it, unless that would take too much memory. JSON laid out otherwise is parsed whole."""
    key = content.rfind(_KEY + b"[")
    start, end = key + len(_KEY), content.find(b"]]", key) + 1
    if key < 0 or not end:
        return parse_json(name, content.decode())
    count = content.count(b",", start, end) + 1
    rest = (content[:start] + content[end:]).decode()
    document = parse_json(name, rest, beside=len(content) + 8 * count)
    errors = document["errors"]
    if errors["rows"] != []:
        raise ValueError("The rows are not those of the errors.")
    errors["rows"] = rows = np.empty(count).reshape(-1, len(errors["nodes"]))
    filled = 0
    for piece in _pieces(content, start, end):
        if piece.shape[1:] != rows.shape[1:]:
            raise ValueError("A row is not as long as the list of nodes.")
        rows[filled : filled + len(piece)] = piece
        filled += len(piece)
    if filled != len(rows):
        raise ValueError("The rows hold more than numbers.")
    return document


def _pieces(content: bytes, start: int, end: int) -> Iterator[FloatArray]:
    """Parse whole rows, about a megabyte at a time."""
    while start < end:
        stop = content.find(b"],[", start + _PIECE_BYTES, end) + 1 or end
        if stop - start > _PIECE_BYTES + _LONGEST_ROW:
            raise ValueError("A row is too long.")
        yield np.array(json.loads(b"[%s]" % content[start:stop]), dtype=float)
        start = stop + 1
