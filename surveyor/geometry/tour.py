"""The walk plan: the shortest round that covers every route, cut into legs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array
from shapely.ops import substring

from surveyor.geometry.network import RouteNetwork
from surveyor.geometry.paths import Paths
from surveyor.model.arrays import Floats, Ints
from surveyor.model.floor import Route
from surveyor.model.frame import Point, as_points


@dataclass(frozen=True)
class Pace:
    speed: float = 0.8
    """m/s: a slow, steady walk with a laptop."""
    leg_seconds: float = 90.0


@dataclass(frozen=True)
class Leg:
    points: tuple[Point, ...]
    metres: float
    seconds: float


_PARTNERS = 24
"""Each odd junction may pair with this many of its nearest. With no more than that, the round is exact."""


def walk_plan(routes: Sequence[Route], pace: Pace = Pace()) -> tuple[Leg, ...]:
    """One round for each connected piece, the longest first. Only a round's last leg is short."""
    legs, reach = [], pace.speed * pace.leg_seconds
    for points in shortest_rounds(routes):
        line = shapely.LineString(points)
        for k in range(max(1, math.ceil(line.length / reach - 1e-6))):
            leg = substring(line, k * reach, (k + 1) * reach)
            legs.append(Leg(as_points(shapely.get_coordinates(leg)), leg.length, leg.length / pace.speed))
    return tuple(legs)


def shortest_rounds(routes: Sequence[Route]) -> list[Floats]:
    """Closed lines that pass along every route: the postman's problem, as Edmonds and Johnson solve it.

    The junctions where an odd number of routes meet are paired at least cost, and the way between each
    pair is walked twice.
    """
    network = RouteNetwork.of(routes)
    if not len(network.edges):
        return []
    paths = Paths(network.nodes, network.edges)
    odd = np.flatnonzero(np.bincount(network.edges.ravel()) % 2)
    piece = paths.piece[network.edges[:, 0]]
    rounds = []
    for number in np.argsort(-np.bincount(piece, network.lengths), kind="stable"):
        edges = [(start, end) for start, end in network.edges[piece == number].tolist()]
        own = odd[paths.piece[odd] == number]
        if len(own):
            for start, end in own[_cheapest_pairs(paths.distances(own)[:, own])].tolist():
                edges += pairwise(paths.between(start, end))
        rounds.append(network.nodes[_circuit(network.nodes, edges)])
    return rounds


def _cheapest_pairs(metres: Floats) -> Ints:
    """A perfect matching of least length, as (n / 2, 2) indices into a square table of distances."""
    count = len(metres)
    nearest = np.argsort(metres, axis=1)[:, : _PARTNERS + 1]
    near = np.column_stack([np.repeat(np.arange(count), nearest.shape[1]), nearest.ravel()])
    # Pairing them in order is always possible, so there is a solution however they cluster.
    pairs = np.vstack([near[near[:, 0] != near[:, 1]], np.arange(count).reshape(-1, 2)])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    ends = csr_array((np.ones(pairs.size), (pairs.ravel(), np.repeat(np.arange(len(pairs)), 2))))
    once_each = LinearConstraint(ends, 1, 1)
    chosen = milp(metres[*pairs.T], constraints=once_each, integrality=1, bounds=Bounds(0, 1))
    return pairs[chosen.x > 0.5]


def _circuit(nodes: Floats, edges: Sequence[tuple[int, int]]) -> list[int]:
    """Hierholzer's walk along every edge once, going as straight on as it can."""
    onward = defaultdict(list)
    for start, end in edges:
        onward[start].append(end)
        onward[end].append(start)
    places = nodes @ (1, 1j)
    trail, circuit = [min(onward)], []
    while trail:
        here = trail[-1]
        if not onward[here]:
            circuit.append(trail.pop())
            continue
        heading = places[here] - places[trail[-2]] if len(trail) > 1 else 1
        turns = np.abs(np.angle((places[onward[here]] - places[here]) / heading))
        there = onward[here].pop(int(turns.argmin()))
        onward[there].remove(here)
        trail.append(there)
    return circuit[::-1]
