"""The skeleton of a polygon: the lines that run midway between its walls.

The chords of a triangulation are joined at their midpoints. Unlike the inner edges of a Voronoi diagram,
this cannot leave the polygon, break at a narrow neck, or make any loop but the one round each hole.
"""

import numpy as np
import shapely
from scipy.spatial import Delaunay

from surveyor.model.arrays import Floats, Ints

_MOST_REFINEMENTS = 12


def skeleton(area: shapely.Polygon, step: float) -> list[shapely.LineString]:
    """Branches that meet only at their ends. The walls are sampled at least every ``step``."""
    points, triangles = _triangulated(area, step)
    sides = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2)
    _, side, uses = np.unique(sides @ (len(points), 1), return_inverse=True, return_counts=True)
    is_chord = uses[side].reshape(-1, 3) == 2
    middles = points[sides].mean(axis=2)
    chords = is_chord.sum(axis=1)
    through = middles[is_chord & (chords == 2)[:, None]].reshape(-1, 2, 2)
    forks = middles[chords == 3]
    hubs = np.broadcast_to(forks.mean(axis=1, keepdims=True), forks.shape)
    spokes = np.stack([hubs, forks], axis=2).reshape(-1, 2, 2)
    return joined(shapely.linestrings(np.concatenate([through, spokes])))


def joined(lines: object) -> list[shapely.LineString]:
    """With each two lines that alone share an end made one."""
    return list(shapely.get_parts(shapely.line_merge(shapely.geometrycollections(np.array(lines, object)))))


def _triangulated(area: shapely.Polygon, step: float) -> tuple[Floats, Ints]:
    """A Delaunay triangulation of the inside. A wall that it misses is halved until it is an edge."""
    rings = shapely.get_rings(shapely.segmentize(area, step))
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    points, index = np.unique(corners, axis=0, return_inverse=True)
    walls = np.column_stack([index[:-1], index[1:]])[(ring[:-1] == ring[1:]) & (index[:-1] != index[1:])]
    # A frame keeps straight walls off the hull, where they would give triangles with no area.
    frame = shapely.get_coordinates(area.envelope.buffer(10 * step, join_style="mitre"))[:-1]
    points = np.vstack([points, frame])
    for _ in range(_MOST_REFINEMENTS):
        triangles = Delaunay(points - points[0]).simplices.astype(np.int64)
        edges = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]], axis=2) @ (len(points), 1)
        missed = ~np.isin(np.sort(walls, axis=1) @ (len(points), 1), edges)
        if not missed.any():
            break
        added = np.arange(missed.sum()) + len(points)
        points = np.vstack([points, points[walls[missed]].mean(axis=1)])
        starts, ends = walls[missed].T
        walls = np.vstack([walls[~missed], np.column_stack([starts, added]), np.column_stack([added, ends])])
    return points, triangles[shapely.contains_xy(area, points[triangles].mean(axis=1))]
