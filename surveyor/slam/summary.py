"""The draws of all chains, as the values that a beacon map holds."""

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.beacon_map import Estimate, RadioModel
from surveyor.model.track import Track
from surveyor.slam import frame, posterior
from surveyor.slam.chain import Draw
from surveyor.slam.problem import Problem
from surveyor.slam.state import BODY, EXPONENT, FLOOR_LOSS, GAIN, OFFSETS, POWER, WIFI

_LEAST_RADIUS = 0.5
"""m. Routes, marks and anchors are not drawn more exactly than this."""


def estimates(problem: Problem, draws: list[Draw]) -> tuple[Estimate, ...]:
    listing, states = problem.listing, [draw.state for draw in draws]
    places = np.array([state.beacon for state in states])
    middle, heights = posterior.centre(places[..., :2]), places[..., 2].mean(axis=0)
    possible = frame.with_images(problem, places[..., :2])
    radius = np.hypot(posterior.radius95(possible, middle), _LEAST_RADIUS)
    gains = listing.gain + np.mean([s.traits[:, GAIN] + listing.wifi * s.radio[WIFI] for s in states], axis=0)

    def estimate(j: int, own: Floats) -> Estimate:
        beacon = problem.beacons[j]
        found = not beacon.known_place
        return Estimate(
            beacon.key,
            beacon.floor,
            beacon.known_place or problem.in_venue(middle[j]),
            float(heights[j]),
            float(radius[j]) if found else 0.0,
            posterior.covariance(own) if found else (0.0, 0.0, 0.0),
            posterior.regions(own) if found else (),
            float(gains[j]),
            int(problem.hearing.packets[j]),
        )

    return tuple(estimate(j, possible[:, j] + problem.origin) for j in range(len(problem.beacons)))


def radio_model(problem: Problem, draws: list[Draw]) -> RadioModel:
    radio = np.mean([draw.state.radio for draw in draws], axis=0).tolist()
    receiver = problem.hearing.receiver
    return RadioModel(
        power_dbm=radio[POWER],
        path_loss_exponent=radio[EXPONENT],
        gain_spread_db=float(np.mean([draw.gain_spread_db for draw in draws])),
        fading_db=receiver.fading_db,
        shadowing_db=float(np.mean([draw.shadowing.spread_db for draw in draws])),
        shadowing_length=float(np.mean([draw.shadowing.length for draw in draws])),
        sensitivity_dbm=receiver.floor_dbm,
        body_loss_db=radio[BODY],
        floor_loss_db=radio[FLOOR_LOSS],
        walk_offsets_db=tuple(zip([walk.id for walk in problem.walks], radio[OFFSETS:], strict=True)),
    )


def tracks(problem: Problem, draws: list[Draw]) -> tuple[Track, ...]:
    some, timeline = draws[:: 1 + len(draws) // 100], problem.timeline
    places = np.array([np.column_stack([draw.state.x, draw.state.y]) for draw in some], np.float64)
    middle = posterior.centre(places)
    radius = np.maximum(posterior.radius95(places, middle), _LEAST_RADIUS)
    floor = np.sort([draw.state.floor for draw in some], axis=0)[len(some) // 2]
    ahead = np.array([draw.state.heading for draw in some], np.float64).sum(axis=0)
    heading, floors = np.arctan2(ahead[:, 1], ahead[:, 0]), tuple(level.id for level in problem.venue.floors)
    tracks = []
    for number, walk in enumerate(problem.walks):
        rows = np.flatnonzero(timeline.walk == number)
        # Standing is one bin, and takes a point at each end.
        rows = np.repeat(rows, 1 + timeline.standing[rows])
        share = np.where(timeline.standing[rows], np.diff(rows, prepend=-1) == 0, 0.5)
        time = timeline.start[rows] + share * (timeline.end - timeline.start)[rows]
        tracks.append(
            Track(
                time, middle[rows] + problem.origin, radius[rows], floor[rows], floors, heading[rows], walk.id
            )
        )
    return tuple(tracks)
