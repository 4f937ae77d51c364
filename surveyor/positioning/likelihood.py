"""How well each place of the fingerprint table explains what was just heard."""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy import sparse
from scipy.spatial import KDTree

from surveyor.model.arrays import Floats, Ints
from surveyor.model.tables import FingerprintTable, Indices, Singles
from surveyor.positioning.tick import TICK_SECONDS, Tick, by_transmitter

_ALIKE = 2.0
"""Metres and dB."""


@dataclass(frozen=True)
class Settings:
    error_length: float = 1.3
    """Metres over which the table's error stays the same: shadowing's length, or two squares if more."""
    usual_speed: float = 1.0
    """m/s, for a walker whose motion is not measured."""
    slowest: float = 0.3
    """m/s. Even someone who stands sways and turns, which renews the error."""
    kinship: float = 0.005
    """The correlation of that error between transmitters, beyond what all share (``common_db``)."""
    tail: float = 6.0
    """Student's degrees of freedom: a moved or masked transmitter must not outvote the rest."""
    skew: float = 0.2
    """Fading digs deep and lifts little: the density is this much wider below its peak, narrower above."""
    hearing_weight: float = 0.3
    """Which transmitters are heard repeats much of what their levels say, and lasts as long."""
    stray_share: float = 0.02
    """How often a transmitter is heard where the table says it is not."""
    stray_db: float = 8.0
    offset_db: float = 5.0
    """How much phones differ from the one that surveyed."""
    common_db: float = 2.5
    """By how much all levels of one scan move together, as the walker turns or the grip changes."""
    offset_drift_db: float = 0.1
    """From one scan to the next, so that the offset is never taken for settled."""
    absence_readings: float = 8.0
    """A transmitter that has been missed this many times is half believed to be gone."""


@dataclass(frozen=True, eq=False)
class Evidence:
    """One radio's readings in one tick. Each array has a value for each place."""

    log_likelihood: Floats
    wifi: bool
    heard: Ints
    offset_pull: Floats
    offset_precision: Floats


class Likelihood:
    """It learns as it goes how much higher this device reads, and which transmitters have gone silent."""

    def __init__(self, table: FingerprintTable, settings: Settings = Settings()) -> None:
        self._table, self._settings = table, settings
        count = len(table.transmitters)
        self._offset_db, self._offset_variance = np.zeros(2), np.full(2, settings.offset_db**2)
        """Of Bluetooth, and of Wi-Fi."""
        self._odometer = 0.0
        self._last_heard, self._missed = np.full(count, -np.inf), np.zeros(count)
        some = slice(None, None, len(table.mean) // 10_000 + 1)
        self._faint = float(np.quantile(np.r_[table.mean[some], -90], 0.1))
        self._usual_spread, self._usual_doubt = (
            np.median(np.r_[c[some], 3]) for c in (table.spread, table.doubt)
        )
        self._aliases = _aliases(table)
        self._log_odds = np.log1p(table.heard / np.float32(settings.stray_share))
        shares = sparse.csr_array((table.heard, table.place, table.start), (count, len(table.places)))
        self._members = {wifi: np.flatnonzero(table.wifi == wifi) for wifi in (False, True)}
        self._shares = {wifi: shares[members] for wifi, members in self._members.items()}

    def weigh(self, tick: Tick) -> list[Evidence]:
        heard, count, level = by_transmitter(tick.transmitter, tick.rssi)
        wifi = self._table.wifi[heard]
        s = self._settings
        speed = max(tick.motion.distance / TICK_SECONDS, s.slowest) if tick.motion else s.usual_speed
        self._odometer += speed * TICK_SECONDS
        return [
            self._weigh(is_wifi, heard[rows], count[rows], level[rows])
            for is_wifi in (False, True)
            if (rows := wifi == is_wifi).any()
        ]

    def learn(self, evidence: Evidence, belief: Floats) -> None:
        """From the share of the particles' weight at each place, once the evidence is in."""
        s, radio = self._settings, int(evidence.wifi)
        pull, precision = belief @ evidence.offset_pull, belief @ evidence.offset_precision
        gain = self._offset_variance[radio] / (
            1 + precision * (self._offset_variance[radio] + s.common_db**2)
        )
        self._offset_db[radio] += gain * pull
        self._offset_variance[radio] *= 1 - gain * precision
        self._offset_variance[radio] += s.offset_drift_db**2
        expected = self._shares[evidence.wifi] @ belief.astype(np.float32)
        self._missed[self._members[evidence.wifi]] += expected * min(
            1, len(evidence.heard) / (expected.sum() + 1e-9)
        )
        self._missed[evidence.heard] = 0

    def _weigh(self, wifi: bool, heard: Ints, count: Ints, level: Floats) -> Evidence:
        table, s = self._table, self._settings
        # The long-run variance of an error that persists, over that of one drawn afresh each time.
        walked, length = self._odometer - self._last_heard[heard], max(s.error_length, 2 * table.spacing)
        repetition = 1 / np.tanh(walked / (2 * length))
        self._last_heard[heard] = self._odometer
        fading = self._usual_spread**2 / count
        news = (fading + self._usual_doubt**2) / (fading + self._usual_doubt**2 * repetition)
        news /= self._aliases[heard]
        cells = (table.start, table.place, table.mean, table.spread, table.doubt, self._log_odds)
        readings = (heard, count, level - self._offset_db[int(wifi)], news)
        shape = (self._faint, s.stray_db, s.tail, 0.0 if wifi else s.skew)
        fit, pull, precision, odds = _compare(*cells, len(table.places), *readings, *shape)
        # Which were heard, given how many were: that holds for a phone that scans at any rate.
        members = self._members[wifi]
        present = 1 / (1 + (self._missed[members] / s.absence_readings) ** 2)
        audible = present.astype(np.float32) @ self._shares[wifi] + s.stray_share * len(members)
        hearing = s.hearing_weight * (odds - news.sum() * np.log(audible))
        worth = 1 / (1 + s.kinship * max((1 / self._aliases[heard]).sum() - 1, 0))
        pull, precision = worth * pull, worth * precision
        variance = self._offset_variance[int(wifi)] + s.common_db**2
        any_offset = 0.5 * (pull**2 / (precision + 1 / variance) - np.log1p(precision * variance))
        return Evidence(worth * (fit + hearing) + any_offset, wifi, heard, pull, precision)


def _aliases(table: FingerprintTable) -> Floats:
    """Under how many addresses each transmitter is heard. An access point has one for each of its networks.

    They are one witness, not several. They are known by being loudest at the same place, equally loud.
    """
    aliases, points = np.ones(len(table.transmitters)), np.flatnonzero(table.wifi)
    loudest = [table.mean[table.cells(k)].max(initial=-127) for k in points.tolist()]
    marks = np.column_stack([table.sources[points], loudest, 1000 * table.source_floor[points]])
    aliases[points] = KDTree(marks).query_ball_point(marks, _ALIKE, return_length=True)
    return aliases


@njit(cache=True, nogil=True, fastmath=True)
def _compare(
    start: Ints,
    place: Indices,
    mean: Singles,
    spread: Singles,
    doubt: Singles,
    log_odds: Singles,
    places: int,
    heard: Ints,
    count: Ints,
    level: Floats,
    news: Floats,
    faint: float,
    stray_db: float,
    tail: float,
    skew: float,
) -> Floats:
    """For each place: the log likelihood, its slope and curvature in the offset, and hearing's odds."""
    sums, everywhere = np.zeros((4, places)), np.zeros(3)
    for k in range(len(heard)):
        stray = _student(level[k] - faint, stray_db, tail, 0.0)
        for term in range(3):
            everywhere[term] += news[k] * stray[term]
        for cell in range(start[heard[k]], start[heard[k] + 1]):
            deviation = math.sqrt(spread[cell] ** 2 / count[k] + doubt[cell] ** 2)
            here = _student(level[k] - mean[cell], deviation, tail, skew)
            for term in range(3):
                sums[term, place[cell]] += news[k] * (here[term] - stray[term])
            sums[3, place[cell]] += news[k] * log_odds[cell]
    for term in range(3):
        for square in range(places):
            sums[term, square] += everywhere[term]
    return sums


@njit(cache=True, nogil=True, fastmath=True)
def _student(residual: float, deviation: float, tail: float, skew: float) -> tuple[float, float, float]:
    """The log density of a two-piece Student's t of mean zero, its slope, and the weight of the residual."""
    residual -= 1.6 * skew * deviation
    scale = deviation * (1 + skew if residual < 0 else 1 - skew)
    misfit = 1 + residual**2 / (tail * scale**2)
    precision = (tail + 1) / (tail * scale**2 * misfit)
    return -math.log(deviation) - 0.5 * (tail + 1) * math.log(misfit), precision * residual, precision
