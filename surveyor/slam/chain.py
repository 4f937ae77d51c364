"""One Markov chain over the track, the beacons and the radio model."""

from dataclasses import dataclass

import numpy as np

from surveyor.model.arrays import Bools, Floats, Ints
from surveyor.slam import motion, noise
from surveyor.slam.beacon_step import Rules, draw_beacons
from surveyor.slam.pose_fit import Guidance
from surveyor.slam.problem import Problem
from surveyor.slam.radio_step import draw_radio
from surveyor.slam.state import BODY, EXPONENT, FLOOR_LOSS, OFFSETS, POWER, WIFI, State
from surveyor.slam.track_step import draw_track

_REWEIGH_EVERY = 4
_GIVEN = 1e-3
"""The prior spread of a value that the user gave."""


@dataclass(frozen=True, eq=False)
class Draw:
    """What is kept of one sweep."""

    beacon: Floats
    loose: Bools
    untied: Bools
    traits: Floats
    radio: Floats
    track: Floats
    floor: Ints
    heading: Floats
    shadowing_db: float
    gain_spread_db: float
    evidence: float


def radio_prior(problem: Problem, p0: float | None, gamma: float | None) -> Floats:
    """(2, n): the mean and standard deviation of each entry of ``State.radio``."""
    settings, levels = problem.settings, problem.hearing.levels
    prior = np.zeros((2, OFFSETS + len(problem.walks)))
    prior[:, EXPONENT] = settings.exponent if gamma is None else (gamma, _GIVEN)
    # Failing a given power: the loudest few readings of a walk come from two or three metres away.
    heard = levels.silence == 0
    as_ble = (levels.level - settings.wifi_gain_db[0] * problem.listing.wifi[levels.beacon])[heard]
    loud = np.quantile(as_ble, 1 - min(0.5, 0.3 * len(problem.timeline.walk) / len(as_ble)))
    prior[:, POWER] = (loud + 4 * prior[0, EXPONENT], 15.0) if p0 is None else (p0, _GIVEN)
    prior[:, BODY], prior[:, FLOOR_LOSS] = settings.body_loss_db, settings.floor_loss_db
    prior[:, WIFI] = settings.wifi_gain_db
    prior[1, OFFSETS:] = settings.device_offset_db
    prior[1, OFFSETS] = _GIVEN
    return prior


class Chain:
    def __init__(self, problem: Problem, prior: Floats, rng: np.random.Generator) -> None:
        self._problem, self._prior, self._rng = problem, prior, rng
        self._sweeps = 0
        self._shadowing_db, self._gain_spread_db = problem.settings.shadowing_db, problem.settings.gain_db
        self.state = _first_state(problem, prior)
        self._speed = motion.speed_likelihood(problem.timeline, None)
        self._heading = motion.expected_heading(problem.timeline, None)

    def sweep(self) -> Draw:
        problem, state, rng, settings = self._problem, self.state, self._rng, self._problem.settings
        timeline, levels, listing = problem.timeline, problem.hearing.levels, problem.listing
        warmth = min(1.0, self._sweeps / (0.6 * settings.warm_sweeps))
        trust = np.where(listing.known, 1.0, warmth**2)
        guidance = Guidance(
            trust,
            self._speed,
            self._heading,
            settings.device_height,
            settings.wrong_mark,
            settings.jump,
            settings.beam,
        )
        evidence = draw_track(
            state, problem.lattice, timeline, levels, listing, guidance, rng.random(len(state.x))
        )
        if self._sweeps % _REWEIGH_EVERY == 0:
            self._shadowing_db = noise.reweigh(state, problem, learn=warmth > 0.3)
            self._speed = motion.speed_likelihood(timeline, state)
            self._heading = motion.expected_heading(timeline, state)
        doubt = float(warmth > 0.3)
        rules = Rules(
            settings.moves, settings.device_height, doubt * settings.wrong_anchor, doubt * settings.wrong_twin
        )
        draw_beacons(state, timeline, levels, listing, rules, int(rng.integers(2**31)))
        draw_radio(state, timeline, levels, listing, self._prior, settings.device_height, rng)
        if warmth > 0.3:
            self._gain_spread_db = noise.draw_spreads(state, problem, rng)
        self._sweeps += 1
        return Draw(
            state.beacon.copy(),
            state.loose.copy(),
            state.untied.copy(),
            state.traits.copy(),
            state.radio.copy(),
            np.column_stack([state.x, state.y]),
            state.floor.copy(),
            state.heading.copy(),
            self._shadowing_db,
            self._gain_spread_db,
            evidence,
        )


def _first_state(problem: Problem, prior: Floats) -> State:
    """Beacons that are not known start in the middle; nothing listens to them until they have moved."""
    listing, settings, levels = problem.listing, problem.settings, problem.hearing.levels
    bins, beacons = len(problem.timeline.walk), len(listing.floor)
    middle = (listing.bounds[:, :2] + listing.bounds[:, 2:]) / 2
    spreads = (settings.gain_db, settings.antenna_db, settings.antenna_db, settings.exponent_spread)
    radio = prior[0].copy()
    radio[BODY] = 0
    weight = levels.information / (1 + 8 * settings.shadowing_db**2 * levels.usual_information)
    return State(
        *np.zeros((3, bins), np.float32),
        np.zeros((bins, 2), np.float32),
        np.zeros(bins),
        np.zeros(bins, np.int64),
        np.column_stack([np.where(listing.known[:, None], listing.place, middle), listing.height]),
        np.zeros(beacons, np.bool_),
        np.zeros(beacons, np.bool_),
        np.zeros((beacons, 4)),
        np.tile(spreads, (beacons, 1)),
        radio,
        weight.astype(np.float32),
    )
