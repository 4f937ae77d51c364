"""Finding a wrong plan scale.

RSSI is blind to scale: a larger venue with stronger beacons sounds the same. Only the tape between
twins and the walker's pace are lengths that do not come from the plan, and both are weak.
"""

from collections.abc import Iterator

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.beacon_map import Suspicion
from surveyor.slam.beacon_step import Rules, draw_beacons
from surveyor.slam.chain import Draw
from surveyor.slam.lattice import SPEEDS
from surveyor.slam.problem import Problem
from surveyor.slam.state import copied

_STRETCHES = np.geomspace(1 / 4, 4, 29)
_FREE_DRAWS = 60
_WORTH_A_LOOK, _SURE = 2.6, 6.0
"""Log odds for a wrong scale over the right one."""
_USUAL_PACE = 0.7
"""m/s, of someone who is surveying."""
_PACE_SPREAD, _ODOMETER_SPREAD = 0.42, 0.25
"""Of the logarithm."""


def wrong_scales(problem: Problem, draws: list[Draw], rng: np.random.Generator) -> Iterator[Suspicion]:
    listing = problem.listing
    some = draws[:: max(1, len(draws) // _FREE_DRAWS)]
    first = np.flatnonzero(listing.twin > np.arange(len(listing.twin)))
    places = _without_tape(problem, some, rng) if len(first) else np.empty((0, 0))
    for number, floor in enumerate(problem.venue.floors):
        evidence = _pace_likelihood(problem, some, number)
        for a in first[listing.floor[first] == number]:
            evidence += _stretch_likelihood(places[:, a], places[:, listing.twin[a]], listing.spacing[a])
        stretch = float(_STRETCHES[np.argmax(evidence)])
        odds = float(evidence.max() - np.interp(1.0, _STRETCHES, evidence))
        if odds > _WORTH_A_LOOK and not 0.7 < stretch < 1.4:
            yield Suspicion("scale", floor=floor.id, amount=stretch, sure=odds > _SURE)


def _pace_likelihood(problem: Problem, draws: list[Draw], floor: int) -> Floats:
    """Log likelihood of each stretch, from the speed at which the walker crosses the plan."""
    speed = np.array([draw.state.speed for draw in draws])
    moving = (
        (speed > 0) & (np.array([draw.state.floor for draw in draws]) == floor) & ~problem.timeline.standing
    )
    if moving.sum() < 30 * len(draws):
        return np.zeros(len(_STRETCHES))
    # A track that keeps to the top speed could not keep up.
    pace = speed[moving].mean() * (1 + np.mean(speed[moving] == SPEEDS[-1]) ** 2)
    odometer = np.broadcast_to(problem.timeline.speed, speed.shape)[moving]
    measured = np.mean(odometer > 0) > 0.5
    expected, spread = (
        (odometer[odometer > 0].mean(), _ODOMETER_SPREAD) if measured else (_USUAL_PACE, _PACE_SPREAD)
    )
    return -0.5 * (np.log(pace / (_STRETCHES * max(expected, SPEEDS[1]))) / spread) ** 2


def _without_tape(problem: Problem, draws: list[Draw], rng: np.random.Generator) -> np.ndarray:
    """(draws, beacons) places as complex numbers, drawn again with every twin set free."""
    settings, places = problem.settings, []
    singly = problem.listing._replace(twin=np.full_like(problem.listing.twin, -1))
    rules = Rules(2 * settings.moves, settings.device_height, 0.0, 0.0)
    for draw in draws:
        state = copied(draw.state)
        draw_beacons(state, problem.timeline, problem.hearing.levels, singly, rules, int(rng.integers(2**31)))
        places.append(state.beacon[:, :2] @ (1, 1j))
    return np.array(places)


def _stretch_likelihood(one: np.ndarray, other: np.ndarray, spacing: float) -> Floats:
    """Log likelihood of each stretch of the tape, from draws of the two ends as complex numbers.

    One wrongly paired twin must not speak for a wrong scale, so each has only so much say.
    """
    apart, wanted, width = np.abs(one[:, None] - other).ravel(), _STRETCHES[:, None] * spacing, 0.4
    # Two beacons set down at random lie at a distance with a density that grows with it.
    density = np.mean(np.exp(-0.5 * ((apart - wanted) / width) ** 2), axis=1) / np.maximum(
        wanted[:, 0], width
    )
    return np.log(density / max(density.max(), 1e-300) + 0.03)
