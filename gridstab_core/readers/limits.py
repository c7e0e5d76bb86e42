"""How large an input may be."""

from gridstab_core.errors import InputError
from gridstab_core.network import MAX_LINKS, MAX_NODES

MAX_BYTES = 64 << 20
MAX_DEPTH = 100
MAX_FILES = 1000


def check_bytes(name: str, size: int, when: str = "") -> None:
    """Refuse an input of too many bytes."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name} is over the limit of {MAX_BYTES >> 20} MB{when}. "
            "Leave out what the network doesn't need, such as results and time series."
        )


def check_size(name: str, nodes: int = 0, links: int = 0) -> None:
    """Refuse a network of too many nodes or links."""
    for count, most, noun in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > most:
            raise InputError(
                f"{name} is over the limit of {most:,} {noun}. Study a part of the network."
            )
