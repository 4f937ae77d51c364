"""Finding two anchors whose ids were swapped.

Chains that start from such a list twist the track to suit it and never untwist, so each swap that
might have happened gets a short chain of its own.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.progress import Progress
from surveyor.slam.chain import Chain, Draw
from surveyor.slam.lattice import SPEEDS
from surveyor.slam.problem import Problem

_MOST_SWAPS = 16
_WARM, _JUDGED = 40, 8
"""Sweeps of each short chain."""
_MARGIN = 7.0
"""By how much a swap must fit better, in log posterior: about one list in a thousand has that one."""
_TROUBLE = 0.05
"""The share of draws with an anchor loose, or of seconds at the top speed, that is worth a search."""
_MISFIT = 1.4
"""So is this many times the usual shadowing."""


def swapped(problem: Problem, pair: tuple[int, int]) -> Problem:
    place = problem.listing.place.copy()
    place[list(pair)] = place[list(pair[::-1])]
    return replace(problem, listing=problem.listing._replace(place=place))


def likeliest_swap(
    problem: Problem, prior: Floats, draws: list[Draw], rng: np.random.Generator, progress: Progress
) -> tuple[int, int] | None:
    """None unless the draws show strain, and one swap fits clearly better than the list as it is."""
    pairs = _candidates(problem, draws)
    if not pairs:
        return None
    some = draws[:: max(1, len(draws) // (2 * _JUDGED))]
    weight = np.mean([draw.state.weight for draw in some], axis=0)
    judge = Chain(problem, prior, rng)
    as_listed = np.mean([judge.merit(draw.state, weight) for draw in some])
    brief = replace(problem, settings=replace(problem.settings, warm_sweeps=_WARM))

    def merit(pair: tuple[int, int], stream: np.random.Generator) -> float:
        chain = Chain(swapped(brief, pair), prior, stream)
        latest = [chain.sweep() for _ in range(_WARM + _JUDGED)][_WARM:]
        return float(np.mean([chain.merit(draw.state, weight) for draw in latest]))

    merits: list[float] = []
    streams, threads = rng.spawn(len(pairs)), problem.settings.threads
    with ThreadPoolExecutor(threads) as pool:
        for first in range(0, len(pairs), threads):
            progress(first / len(pairs), "Checking for swapped anchors")
            merits += pool.map(merit, pairs[first : first + threads], streams[first:])
    return pairs[int(np.argmax(merits))] if max(merits) > as_listed + _MARGIN else None


def _candidates(problem: Problem, draws: list[Draw]) -> list[tuple[int, int]]:
    listing = problem.listing
    loose = np.mean([draw.state.loose for draw in draws], axis=0)
    hurried = np.mean([draw.state.speed >= SPEEDS[-1] for draw in draws])
    misfit = np.mean([draw.shadowing.spread_db for draw in draws]) / problem.settings.shadowing_db
    # Among many anchors the rest hold the track, and two swapped ones simply come loose.
    if (max(loose.sum(), hurried) < _TROUBLE and misfit < _MISFIT) or problem.is_large:
        return []
    anchors = np.flatnonzero(listing.known & ~listing.pinned).tolist()
    pairs = [(a, b) for a, b in combinations(anchors, 2) if listing.floor[a] == listing.floor[b]]
    return sorted(pairs, key=lambda pair: -loose[list(pair)].sum())[:_MOST_SWAPS]
