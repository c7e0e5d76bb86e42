"""Bounded caches within one process, for what is too quick or too large to share."""

from collections.abc import Callable, Hashable
from threading import Condition
from typing import Any, ParamSpec, TypeVar, cast

from cachetools import LRUCache, cached
from cachetools.keys import hashkey

P = ParamSpec("P")
T = TypeVar("T")


def memo(
    bound: int, *, size: Callable[[Any], int] | None = None, key: Callable[..., Hashable] = hashkey
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Keep a function's latest results. Threads that ask for the same one wait for the first.

    Args:
        bound: How many results to keep or, with `size`, their greatest summed size.
        size: The size of a result.
        key: Takes the function's arguments, and gives what the result depends on.
    """
    keep = cached(LRUCache(bound, getsizeof=size), key=key, condition=Condition())
    return lambda function: cast(Callable[P, T], keep(function))
