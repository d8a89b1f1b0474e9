"""The one error that users are meant to read."""

from collections.abc import Iterable
from itertools import islice


class SojournError(ValueError):
    """Bad input, or a limit reached. The message names the cause and can be shown as it is."""


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short where there are many."""
    shown = list(islice(names, most + 1))
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")
