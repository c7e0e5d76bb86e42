"""The one exception that means "the input is at fault", and helpers for its messages."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from types import UnionType


class InputError(ValueError):
    """Bad input. The message names the cause and the mend, and is fit to show to a user.

    >>> import gridstab_core as gs
    >>> try:
    ...     gs.study(gs.load("ieee14"), k=-1)
    ... except gs.InputError as error:
    ...     print(error)
    k must be a number from 0 to 100, not -1.
    """


def expect(value: object, kind: type | UnionType, need: str) -> None:
    """Refuse an argument from the wrong step, such as a network in place of its study."""
    if not isinstance(value, kind):
        raise InputError(f"{need}, not {type(value).__name__}.")


def listing(items: Sequence[str], most: int = 6) -> str:
    """Join items for a sentence, counting those past the first few.

    >>> listing(["a", "b", "c"]), listing(["a", "b", "c"], most=2)
    ('a, b and c', 'a, b and 1 more')
    """
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else list(items)
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def counted(count: int, noun: str) -> str:
    """Write a count with its noun.

    >>> counted(1, "link"), counted(1200, "link")
    ('1 link', '1,200 links')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """Ask "Did you mean …?", with a leading space, or say nothing if no known word is close."""
    close = get_close_matches(word.lower(), list(known), n=1)
    return f" Did you mean {close[0]}?" if close else ""
