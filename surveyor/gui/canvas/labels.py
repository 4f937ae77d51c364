"""Labels on the plan, placed so that none covers another, or another's marker."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyor.model.arrays import Bools, Floats
from surveyor.model.frame import Point

_GAP = 10.0
"""Pixels from a place to its label."""
_MARKER = 6.0
"""Half the side of the square kept free round each labelled place."""
_ROOM = 5000
"""Square pixels of view for each label. Any denser and the labels would hide the plan."""
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)], np.float64)
_LIKING = _SIDES / (_SIDES**2).sum(axis=1, keepdims=True)
"""A corner is further from the marker than a side, and so comes second."""


@dataclass(frozen=True)
class Label:
    text: str
    place: Point
    priority: int = 0
    """Where there is no room for all, the higher ones stay. Zooming in brings back the rest."""
    role: str = "text"
    """The name of one of the theme's colours."""
    lean: Point = (1.0, 0.0)
    """The side it would rather be on. (0, 0) puts it on the place itself, as for an area."""


def arrange(
    places: Floats, sizes: Floats, leans: Floats, priorities: Sequence[int], view: Point
) -> dict[int, Floats]:
    """The box (left, top, right, bottom) of each label that finds room, all in pixels.

    A label that outranks all the others may cover their markers rather than be left out.
    """
    inside = np.flatnonzero(((places >= 0) & (places <= view)).all(axis=1))
    taken = np.empty((2 * len(inside), 4))
    taken[: len(inside)] = np.hstack([places[inside] - _MARKER, places[inside] + _MARKER])
    taken[: len(inside)][~leans[inside].any(axis=1)] = -1  # An area has no marker.
    boxes: dict[int, Floats] = {}
    top = max(priorities, default=0)
    for index in _worth_showing(inside.tolist(), priorities, int(view[0] * view[1] / _ROOM)):
        half = sizes[index] / 2
        sides = (
            _SIDES[np.argsort(-_LIKING @ leans[index], kind="stable")] if leans[index].any() else 0 * _SIDES
        )
        centres = places[index] + sides * (half + _GAP)
        options = np.hstack([centres - half, centres + half])
        fits = ((options[:, :2] >= 0) & (options[:, 2:] <= view)).all(axis=1)
        others = taken[: len(inside) + len(boxes)]
        crossing = (options[:, None, :2] < others[:, 2:]) & (options[:, None, 2:] > others[:, :2])
        hits: Bools = crossing[..., 0] & crossing[..., 1]
        free = fits & ~hits.any(axis=1)
        if not free.any() and priorities[index] == top > min(priorities):
            free = fits & ~hits[:, len(inside) :].any(axis=1)
        if free.any():
            taken[len(others)] = boxes[index] = options[free.argmax()]
    return boxes


def _worth_showing(indices: list[int], priorities: Sequence[int], most: int) -> list[int]:
    """Highest first. A rank is left out whole, as an arbitrary half of it would seem to mean something."""
    ranked = sorted(indices, key=lambda index: -priorities[index])
    if len(ranked) <= most:
        return ranked
    return [index for index in ranked if priorities[index] > priorities[ranked[most]]] or ranked[:most]
