"""Text that any terminal can show."""

import codecs
import sys
from io import TextIOWrapper

_STAND_INS = {"−": "-", "–": "-", "…": "...", "±": "+/-", "σ": "s", "π": "p", "Δ": "d"}


def printable(text: str) -> str:
    """Keep the names in a file from breaking a line or steering the terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def allow_any_text() -> None:
    """Where the output's encoding lacks a character, above all the minus, print a stand-in."""
    codecs.register_error("gridstab", _stand_in)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(errors="gridstab")


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return _STAND_INS.get(error.object[error.start], "?"), error.start + 1
