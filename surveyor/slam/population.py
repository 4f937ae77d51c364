"""Several chains side by side. Trapped ones are dropped; all that fit about equally count."""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.progress import Progress
from surveyor.slam.chain import Chain, Draw
from surveyor.slam.problem import Problem

_SWEEPS_A_ROUND = 10
_THREADS = 2
_JUDGED = slice(0, None, 3)
"""The sweeps of a round by which a chain is judged."""


def sample(problem: Problem, prior: Floats, rng: np.random.Generator, progress: Progress) -> list[Draw]:
    settings = problem.settings
    large = len(problem.hearing.levels.bin) > settings.large_pairs
    streams = rng.spawn(settings.chains_when_large if large else settings.chains)
    chains = [Chain(problem, prior, stream) for stream in streams]
    warm, kept = (-(-sweeps // _SWEEPS_A_ROUND) for sweeps in (settings.warm_sweeps, settings.kept_sweeps))
    draws: list[Draw] = []
    with ThreadPoolExecutor(_THREADS) as pool:
        for number in range(warm + kept):
            progress(number / (warm + kept), "Locating the beacons")
            rounds = list(pool.map(lambda chain: [chain.sweep() for _ in range(_SWEEPS_A_ROUND)], chains))
            if number == warm - 2 and len(chains) > 1:
                _restart_trapped(chains, rounds, settings.hopeless, pool, rng)
            if number >= warm:
                draws += [draw for latest in rounds for draw in _sharing_weights(latest)]
    return draws


def _restart_trapped(
    chains: list[Chain], rounds: list[list[Draw]], hopeless: float, pool: Executor, rng: np.random.Generator
) -> None:
    weight = np.mean([chain.state.weight for chain in chains], axis=0)

    def merits(chain: Chain, latest: list[Draw]) -> list[float]:
        return [chain.merit(draw.state, weight) for draw in latest[_JUDGED]]

    merit = np.array(list(pool.map(merits, chains, rounds)))
    mean, chance_gap = merit.mean(axis=1), 2.5 * np.median(merit.std(axis=1, ddof=1))
    good = mean >= mean.max() - max(hopeless, chance_gap)
    for trapped in np.flatnonzero(~good):
        chains[trapped].follow(chains[rng.choice(np.flatnonzero(good))])


def _sharing_weights(draws: list[Draw]) -> list[Draw]:
    """One set of weights a round is as good as three, and they are most of a draw's memory."""
    return [replace(draw, state=draw.state._replace(weight=draws[-1].state.weight)) for draw in draws]
