"""Whether known places are enough to fix a frame."""

import numpy as np
from numpy.typing import ArrayLike

LINE_WIDTH = 1.0
"""m. Places within a strip this wide cannot tell a map from its mirror image by RSSI."""


def span_a_plane(places: ArrayLike) -> bool:
    points = np.asarray(places, np.float64).reshape(-1, 2)
    if len(points) < 3:
        return False
    centred = points - points.mean(axis=0)
    _, axes = np.linalg.eigh(centred.T @ centred)
    return bool(np.ptp(centred @ axes[:, 0]) > LINE_WIDTH)
