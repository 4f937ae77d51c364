"""Labels on the plan, placed so that none covers another, or another's marker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.frame import Point

_GAP = 10.0
"""Pixels from a place to its label."""
_MARKER = 6.0
"""Half the side of the square kept free round each labelled place."""
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)], np.float64)


@dataclass(frozen=True)
class Label:
    text: str
    place: Point
    priority: int = 0
    """Where there is no room for all, the higher ones stay. Zooming in brings back the rest."""
    role: str = "text"
    """The name of one of the theme's colours."""


def arrange(places: Floats, sizes: Floats, priorities: Sequence[int], view: Point) -> dict[int, Floats]:
    """The box (left, top, right, bottom) of each label that finds room, all in pixels.

    A label that outranks all the others may cover their markers rather than be left out.
    """
    inside = np.flatnonzero(((places >= 0) & (places <= view)).all(axis=1))
    taken = np.empty((2 * len(inside), 4))
    taken[: len(inside)] = np.hstack([places[inside] - _MARKER, places[inside] + _MARKER])
    boxes: dict[int, Floats] = {}
    top = max(priorities, default=0)
    for index in sorted(inside.tolist(), key=lambda k: -priorities[k]):
        half = sizes[index] / 2
        centres = places[index] + _SIDES * (half + _GAP)
        options = np.hstack([centres - half, centres + half])
        fits = ((options[:, :2] >= 0) & (options[:, 2:] <= view)).all(axis=1)
        others = taken[: len(inside) + len(boxes)]
        hits = ((options[:, None, :2] < others[:, 2:]) & (options[:, None, 2:] > others[:, :2])).all(axis=2)
        free = fits & ~hits.any(axis=1)
        if not free.any() and priorities[index] == top > min(priorities):
            free = fits & ~hits[:, len(inside) :].any(axis=1)
        if free.any():
            taken[len(others)] = boxes[index] = options[free.argmax()]
    return boxes
