"""The whole-walk solver: beacons, tracks and the radio model, drawn together from their posterior."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from surveyor.model.beacon_map import BeaconMap, Estimate, RadioModel
from surveyor.model.progress import Progress, silent
from surveyor.model.track import Track
from surveyor.model.venue import Venue
from surveyor.model.walk import Walk
from surveyor.slam import posterior
from surveyor.slam.chain import Chain, Draw, radio_prior
from surveyor.slam.problem import Problem, build_problem
from surveyor.slam.settings import DEFAULT, Settings
from surveyor.slam.state import BODY, EXPONENT, FLOOR_LOSS, GAIN, OFFSETS, POWER, WIFI

_SWEEPS_A_ROUND = 10
_THREADS = 2


def solve(
    venue: Venue,
    walks: Sequence[Walk],
    *,
    p0: float | None = None,
    gamma: float | None = None,
    seed: int = 0,
    progress: Progress = silent,
    settings: Settings = DEFAULT,
) -> BeaconMap:
    """``p0`` (dBm at 1 m) and ``gamma`` (the path-loss exponent) are learnt unless given."""
    progress(0.0, "Reading the walks")
    problem = build_problem(venue, walks, settings)
    draws = [draw for chain in sample(problem, p0, gamma, seed, progress) for draw in chain]
    return BeaconMap(_estimates(problem, draws), _radio_model(problem, draws), _tracks(problem, draws))


def sample(
    problem: Problem, p0: float | None, gamma: float | None, seed: int, progress: Progress
) -> list[list[Draw]]:
    settings, prior = problem.settings, radio_prior(problem, p0, gamma)
    large = len(problem.hearing.levels.bin) > settings.large_pairs
    streams = np.random.default_rng(seed).spawn(settings.chains_when_large if large else settings.chains)
    chains = [Chain(problem, prior, stream) for stream in streams]
    draws: list[list[Draw]] = [[] for _ in chains]
    sweeps = settings.warm_sweeps + settings.kept_sweeps
    with ThreadPoolExecutor(_THREADS) as pool:
        for done in range(0, sweeps, _SWEEPS_A_ROUND):
            progress(done / sweeps, "Locating the beacons")
            rounds = pool.map(lambda chain: [chain.sweep() for _ in range(_SWEEPS_A_ROUND)], chains)
            for kept, new in zip(draws, rounds, strict=True):
                kept += new if done >= settings.warm_sweeps else []
    return draws


def _estimates(problem: Problem, draws: list[Draw]) -> tuple[Estimate, ...]:
    places = np.array([draw.beacon for draw in draws])
    middle = posterior.centre(places[..., :2])
    radius = posterior.radius95(places[..., :2], middle)
    listing = problem.listing
    gains = np.mean([d.traits[:, GAIN] + listing.gain + listing.wifi * d.radio[WIFI] for d in draws], axis=0)
    estimates = []
    for j, beacon in enumerate(problem.beacons):
        height, heard = float(places[:, j, 2].mean()), int(problem.hearing.packets[j])
        if beacon.known_place:
            where = Estimate(
                beacon.key,
                beacon.floor,
                beacon.known_place,
                height,
                0.0,
                gain_db=float(gains[j]),
                readings=heard,
            )
        else:
            (x, y), own = middle[j].tolist(), places[:, j, :2]
            spread = posterior.covariance(own), posterior.regions(own)
            where = Estimate(
                beacon.key, beacon.floor, (x, y), height, float(radius[j]), *spread, float(gains[j]), heard
            )
        estimates.append(where)
    return tuple(estimates)


def _radio_model(problem: Problem, draws: list[Draw]) -> RadioModel:
    radio = np.mean([draw.radio for draw in draws], axis=0).tolist()
    receiver = problem.hearing.receiver
    return RadioModel(
        power_dbm=radio[POWER],
        path_loss_exponent=radio[EXPONENT],
        gain_spread_db=float(np.mean([draw.gain_spread_db for draw in draws])),
        fading_db=receiver.fading_db,
        shadowing_db=float(np.mean([draw.shadowing_db for draw in draws])),
        shadowing_length=problem.settings.shadowing_length,
        sensitivity_dbm=receiver.floor_dbm,
        body_loss_db=radio[BODY],
        floor_loss_db=radio[FLOOR_LOSS],
        walk_offsets_db=tuple(zip([walk.id for walk in problem.walks], radio[OFFSETS:], strict=True)),
    )


def _tracks(problem: Problem, draws: list[Draw]) -> tuple[Track, ...]:
    some, timeline = draws[:: 1 + len(draws) // 100], problem.timeline
    places = np.array([draw.track for draw in some], np.float64)
    middle = posterior.centre(places)
    radius = np.maximum(posterior.radius95(places, middle), 0.5)
    floor = np.sort([draw.floor for draw in some], axis=0)[len(some) // 2]
    ahead = np.sum([draw.heading for draw in some], axis=0, dtype=np.float64)
    heading, floors = np.arctan2(ahead[:, 1], ahead[:, 0]), tuple(level.id for level in problem.venue.floors)
    tracks = []
    for number, walk in enumerate(problem.walks):
        rows = np.flatnonzero(timeline.walk == number)
        # Standing is one bin, and takes a point at each end.
        rows = np.repeat(rows, 1 + timeline.standing[rows])
        share = np.where(timeline.standing[rows], np.diff(rows, prepend=-1) == 0, 0.5)
        time = timeline.start[rows] + share * (timeline.end - timeline.start)[rows]
        tracks.append(Track(time, middle[rows], radius[rows], floor[rows], floors, heading[rows], walk.id))
    return tuple(tracks)
