"""How long work reports back."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done (0..1) and what is under way. It may raise ``Cancelled``."""


def silent(share: float, activity: str) -> None:
    """The progress callback of a caller who is not watching."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """A callback for a sub-task that fills ``start``..``end`` of the whole."""
    return lambda share, activity: progress(start + share * (end - start), activity)
