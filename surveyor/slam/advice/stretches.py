"""A floor's routes cut into short stretches, and the shortest walk that takes in some of them."""

from collections.abc import Collection
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from surveyor.geometry.network import RouteNetwork
from surveyor.geometry.paths import Paths
from surveyor.geometry.walkable import merged
from surveyor.model.arrays import Floats, Ints
from surveyor.model.floor import Floor, Route
from surveyor.model.frame import as_points

_LATTICE_LINES = 40
_STARTS = 12


class Stretches:
    """``track`` is (n, 2) places walked so far; ``interest`` the places that a lattice must take in."""

    def __init__(self, floor: Floor, track: Floats, interest: Floats, step: float) -> None:
        network = RouteNetwork.of(floor.routes)
        self.on_routes = len(network.edges) > 0
        if not self.on_routes:
            network = RouteNetwork.of(_lattice(floor, np.concatenate([track, interest]), step))
        network = network.subdivided(step * 1.01)
        self.edges, self.lengths = network.edges, network.lengths
        self.paths = Paths(network.nodes, network.edges)
        ends = network.nodes[network.edges]
        self.middles = ends.mean(axis=1)
        self.spots = np.einsum("se,nex->nsx", np.array([[5, 1], [3, 3], [1, 5]]) / 6, ends)
        """(stretches, 3, 2) places that stand for each."""
        self.from_track = KDTree(track).query(self.middles)[0]
        self._number = {frozenset(edge): k for k, edge in enumerate(self.edges.tolist())}

    def __len__(self) -> int:
        return len(self.edges)

    def along(self, nodes: list[int]) -> list[int]:
        """The stretches of a way, each once."""
        return sorted({self._number[frozenset(pair)] for pair in pairwise(nodes)})

    def linked(self, wanted: Collection[int]) -> list[int]:
        """The nodes of a short open walk along all the wanted stretches, which are of one piece."""
        if not wanted:
            return []
        nodes, ends = np.unique(self.edges[sorted(wanted)], return_inverse=True)
        metres = self.paths.distances(nodes)[:, nodes]
        starts = np.argsort(-metres.sum(axis=1), kind="stable")[:_STARTS]
        orders = (_nearest_first(ends, metres, start) for start in starts.tolist())
        order = _untangled(min(orders, key=lambda order: metres[order[:-1, 1], order[1:, 0]].sum()), metres)
        way = [int(nodes[order[0, 0]])]
        for enter, leave in nodes[order].tolist():
            way += [*self.paths.between(way[-1], enter)[1:], leave]
        return way


def _nearest_first(ends: Ints, metres: Floats, here: int) -> Ints:
    """(n, 2): the stretches in walking order, each from the end at which it is entered."""
    order, left = [], ends
    while len(left):
        row, side = divmod(int(metres[here, left].argmin()), 2)
        here = left[row, 1 - side]
        order.append((left[row, side], here))
        left = np.delete(left, row, axis=0)
    return np.array(order)


def _untangled(order: Ints, metres: Floats) -> Ints:
    """2-opt: any run of stretches is walked backwards if that shortens the links at its two ends."""
    # A node at no distance from any other stands for the open ends.
    free, link = len(metres), np.pad(metres, (0, 1))
    order = np.concatenate([[(free, free)], order, [(free, free)]])
    while True:
        leave, enter = order[:-1, 1], order[1:, 0]
        now = link[leave, enter]
        saving = np.triu(now[:, None] + now - link[np.ix_(leave, leave)] - link[np.ix_(enter, enter)], 1)
        first, last = divmod(int(saving.argmax()), len(saving))
        if saving[first, last] < 1e-6:
            return order[1:-1]
        order[first + 1 : last + 1] = order[first + 1 : last + 1][::-1, ::-1].copy()


def _lattice(floor: Floor, places: Floats, step: float) -> list[Route]:
    """In place of routes: a grid round the places, kept to the walkable areas or the plan, off obstacles."""
    low, high = places.min(axis=0) - step, places.max(axis=0) + step
    step = max(step, float((high - low).max()) / _LATTICE_LINES)
    xs, ys = (np.arange(a, b + step / 2, step) for a, b in zip(low, high, strict=True))
    lines = [[(x, ys[0]), (x, ys[-1])] for x in xs] + [[(xs[0], y), (xs[-1], y)] for y in ys]
    grid = shapely.MultiLineString(lines).difference(merged(floor.obstacles))
    if floor.areas:
        grid = grid.intersection(merged(floor.areas))
    elif floor.plan and floor.plan.has_scale:
        grid = grid.intersection(shapely.box(*floor.plan.bounds))
    return [Route("", as_points(shapely.get_coordinates(part))) for part in shapely.get_parts(grid)]
