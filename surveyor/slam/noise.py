"""Learning how far readings and beacons stray from the model, and weighting the readings by it."""

import numpy as np

from surveyor.model.arrays import Floats, Ints
from surveyor.slam.fastmath import Singles, kernel
from surveyor.slam.problem import Problem
from surveyor.slam.radio_step import geometry, residuals
from surveyor.slam.state import ANTENNA_X, ANTENNA_Y, EXPONENT, GAIN, STEEPNESS, State

_PRIOR_PLACES = 20.0
"""How many independent places the starting value of the shadowing counts as."""
_TAIL = 5.0
"""Degrees of freedom of the gains: now and then one beacon is set to quite another power."""
_WIFI_GAIN_DB = 6.0


def weights(state: State, problem: Problem, *, learn: bool) -> tuple[Singles, float]:
    """The weight of each row of the levels, and the shadowing in dB.

    Shadowing belongs to the place. Where k bins share it, each counts for a k-th of what one
    alone would, so standing still or walking an aisle again makes nothing falsely certain.
    """
    levels, settings = problem.hearing.levels, problem.settings
    sharing = _sharing(state.x, state.y, state.floor, np.argsort(state.x), settings.shadowing_length)[
        levels.bin
    ]
    variance = settings.shadowing_db**2
    found = geometry(state, levels, problem.listing, settings.device_height)
    if learn:
        left = residuals(state, problem.timeline, levels, problem.listing, found)
        clear = (levels.silence == 0) & (levels.level - left > problem.hearing.receiver.floor_dbm + 3)
        clear &= levels.information > 0.02
        say = clear / (1 + sharing * variance * levels.usual_information) * levels.information * variance
        excess = np.minimum(left**2, 400) - 1 / levels.information
        variance = max(1.0, (say @ excess + _PRIOR_PLACES * variance) / (say.sum() + _PRIOR_PLACES))
    # Near a beacon, being beside the centre line changes the level as well.
    aside = 0.5 * (4.34 * state.radio[EXPONENT]) ** 2 * state.blur[levels.bin] * 10 ** (-0.2 * found[2])
    weight = levels.information / (1 + sharing * (variance + aside) * levels.usual_information)
    return weight.astype(np.float32), float(np.sqrt(variance))


def draw_spreads(state: State, problem: Problem, rng: np.random.Generator) -> float:
    """Draw how much beacons differ in each trait. Returns the spread of the gains."""
    settings, ble = problem.settings, ~problem.listing.wifi

    def spread(values: Floats, usual: float) -> float:
        squares = settings.spread_weight * usual**2 + np.sum(values**2)
        return float(np.sqrt(squares / rng.chisquare(settings.spread_weight + values.size)))

    gains = state.traits[:, GAIN]
    state.trait_spread[:, ANTENNA_X : ANTENNA_Y + 1] = spread(
        state.traits[:, ANTENNA_X : ANTENNA_Y + 1], settings.antenna_db
    )
    state.trait_spread[:, STEEPNESS] = spread(state.traits[:, STEEPNESS], settings.exponent_spread)
    usual = spread(gains[ble], settings.gain_db)
    state.trait_spread[:, GAIN] = np.where(ble, usual, _WIFI_GAIN_DB)
    return usual


@kernel
def _sharing(x: Singles, y: Singles, floor: Ints, by_x: Ints, length: float) -> Singles:
    """For each bin, the sum of its shadowing's correlation with every bin's."""
    sharing, reach = np.ones(len(x), np.float32), 4 * length
    for i in range(len(x)):
        a = by_x[i]
        for b in by_x[i + 1 :]:
            if x[b] - x[a] > reach:
                break
            if abs(y[b] - y[a]) < reach and floor[a] == floor[b]:
                correlation = np.exp(-np.hypot(x[b] - x[a], y[b] - y[a]) / length)
                sharing[a] += correlation
                sharing[b] += correlation
    return sharing
