"""How large an input may be."""

import json
import re
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from gridstab_core.model.errors import InputError
from gridstab_core.model.network import MAX_LINKS, MAX_NODES, Network

MAX_BYTES = 64 << 20
MAX_COLUMNS = 16_384
MAX_DEPTH = 100
MAX_FILES = 1000
MAX_LINES = 2_000_000
MAX_LINE_LENGTH = 4_000_000
MAX_NAME_LENGTH = 1000
MAX_PARSED_BYTES = 900 * 10**6
"""The memory that a parser may need. A few kB of zip can hold millions of empty lists."""

# About the bytes that a parser builds for each of these marks.
_JSON_COSTS = {"[": 200, "{": 200, ",": 32, '"': 20, ":": 100}
_XML_COSTS = {"<": 200, "</": -200, "=": 200}
_GML_COSTS = {"[": 400, "\n": 60, '"': 45}
_GML_WORD_COST = 45


def too_large(name: str, when: str = "") -> str:
    """What to say of an input of too many bytes."""
    return (
        f"{name} is over the limit of {MAX_BYTES >> 20} MB{when}. "
        "Leave out what the network doesn't need, such as results and time series."
    )


def check_bytes(name: str, size: int, when: str = "") -> None:
    """Refuse an input of too many bytes."""
    if size > MAX_BYTES:
        raise InputError(too_large(name, when))


def check_lines(name: str, text: str) -> None:
    """Refuse a table whose lines are too many or too long, before they are cut into cells."""
    if text.count("\n") > MAX_LINES or re.search(rf"(?m)^.{{{MAX_LINE_LENGTH}}}", text):
        raise InputError(
            f"{name} is over the limit of {MAX_LINES:,} lines, or of {MAX_LINE_LENGTH:,} "
            "characters in one. Keep only the rows and columns that are needed."
        )


def check_size(name: str, nodes: int = 0, links: int = 0) -> None:
    """Refuse a network of too many nodes or links."""
    for count, most, noun in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > most:
            raise InputError(
                f"{name} is over the limit of {most:,} {noun}. Study a part of the network."
            )


def parse_json(name: str, text: str, beside: int = 0) -> Any:
    """Parse JSON, unless that would take too much memory, with the bytes needed `beside` it."""
    _check_cost(name, text, _JSON_COSTS, beside)
    return json.loads(text)


def check_xml(name: str, text: str) -> None:
    """Refuse XML whose tree would take too much memory."""
    _check_cost(name, text, _XML_COSTS)


def check_gml(name: str, text: str) -> None:
    """Refuse GML whose parser would take too much memory."""
    blank = np.frombuffer(text.encode(), np.uint8) <= ord(" ")
    _check_cost(name, text, _GML_COSTS, _GML_WORD_COST * int(np.sum(blank[1:] > blank[:-1])))


def _check_cost(name: str, text: str, costs: Mapping[str, int], more: int = 0) -> None:
    counted = sum(cost * text.count(mark) for mark, cost in costs.items())
    if counted + more + 2 * sys.getsizeof(text) > MAX_PARSED_BYTES:
        raise InputError(
            f"{name} holds too many values: reading them is over the limit of "
            f"{MAX_PARSED_BYTES // 10**6} MB of memory. Leave out what the network doesn't need, "
            "such as results and time series."
        )


def check_names(name: str, network: Network, *more: str, spare: int = 0) -> None:
    """Refuse ids or names that no page or table could show, past `spare` characters of such."""
    columns = (*network.node_data.values(), *network.link_data.values())
    groups = [
        (network.name, *more),
        network.nodes,
        network.node_names,
        network.link_names,
        *(column for column in columns if column.dtype == object),
        *((network.power.generator_nodes, network.power.supply) if network.power else ()),
    ]
    long = [text for group in groups for text in group if len(text) > MAX_NAME_LENGTH]
    if sum(map(len, long)) > spare:
        longest = max(long, key=len)
        raise InputError(
            f"{name[:100]} has a name of {len(longest):,} characters, which is over the limit of "
            f"{MAX_NAME_LENGTH:,}. Shorten the one that begins {longest[:30]!r}."
        )
