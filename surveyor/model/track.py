"""Where a walker was."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from surveyor.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Track:
    """Positions in time order, on the walk's clock."""

    time: Floats
    place: Floats
    """(n, 2)."""
    radius95: Floats
    """NaN where the method gives none."""
    floor: Ints
    """Index into ``floors``."""
    floors: tuple[str, ...]
    heading: Floats | None = None
    walk: str = ""
    """The id of the walk."""

    def __len__(self) -> int:
        return len(self.time)

    def at(self, time: ArrayLike) -> Floats:
        """(n, 2) places at those times, interpolated, and held beyond the ends."""
        times = np.atleast_1d(np.asarray(time, np.float64))
        return np.column_stack([np.interp(times, self.time, axis) for axis in self.place.T])
