"""From packets heard and packets lost to the level that was there.

Packets arrive at a steady rate, fade about the local level, and are lost below the device's floor.
So the mean of those heard is too high where the level is low, and the count says by how much. For
``n`` packets of mean ``y``, where ``sent`` would be heard of a strong beacon, the log likelihood
of a level is ``-n·(y - level)² / 2·fading² - sent·Φ((level - floor) / blur)``.
"""

from dataclasses import dataclass

import numpy as np

from surveyor.model.arrays import Floats, Ints

_EDGE_DB = 1.0
"""How gradually a receiver goes deaf."""
_USUAL_FADING_DB = 4.5
_HINGE_START, _HINGE_SLOPE = 2.45, 0.4
"""Φ(x) ≈ (0.4·(x + 2.45))² / 2 as it rises, which makes silence a one-sided squared error."""


@dataclass(frozen=True)
class Receiver:
    floor_dbm: float
    fading_db: float

    @property
    def blur_db(self) -> float:
        return float(np.hypot(self.fading_db, _EDGE_DB))

    @property
    def silence_dbm(self) -> float:
        """Below this level silence is no surprise."""
        return self.floor_dbm - _HINGE_START * self.blur_db

    @property
    def silence_span_db(self) -> float:
        """This far above that, silence is as surprising as it can be."""
        return 2**0.5 / _HINGE_SLOPE * self.blur_db

    def heard_share(self, level: Floats) -> Floats:
        return _phi((level - self.floor_dbm) / self.blur_db)

    def silence_information(self, sent: Floats) -> Floats:
        return sent * (_HINGE_SLOPE / self.blur_db) ** 2

    def score(self, level: Floats, count: Floats, total: Floats, sent: Floats) -> tuple[Floats, Floats]:
        """The log likelihood's slope at ``level``, and its curvature, kept positive."""
        x = (level - self.floor_dbm) / self.blur_db
        lost = sent * np.exp(-0.5 * x * x) / (2.5066 * self.blur_db)
        slope = (total - count * level) / self.fading_db**2 - lost
        return slope, count / self.fading_db**2 + lost * np.maximum(-x, 0.3) / self.blur_db + 1e-6

    def likeliest_level(self, count: Floats, total: Floats, sent: Floats) -> Floats:
        """Where at least one packet was heard."""
        level = total / count
        for _ in range(5):
            slope, curvature = self.score(level, count, total, sent)
            level = level + np.clip(slope / curvature, -4, 4)
        return level


def fading_db(time: Floats, beacon: Ints, rssi: Floats) -> float:
    """From the change between successive packets of one beacon, where they are well above the floor."""
    order = np.lexsort((time, beacon))
    time, beacon, rssi = time[order], beacon[order], rssi[order]
    successive = (np.diff(beacon) == 0) & (np.diff(time) < 1.5)
    # Loudness is judged by the neighbours, as judging a pair by itself would select for small changes.
    around = np.convolve(np.r_[rssi, np.zeros(6)], [1, 1, 0, 0, 1, 1])[3 : len(rssi) + 2]
    changes = np.diff(rssi)[successive & (around >= np.quantile(around, 0.7))] if len(around) else around
    return float(np.sqrt((np.sum(changes**2) / 2 + 10 * _USUAL_FADING_DB**2) / (len(changes) + 10)))


def packet_rates(beacon: Ints, count: Floats, total: Floats, seconds: Floats, beacons: int) -> Floats:
    """Packets a second of each beacon when it is loud, from windows of a few seconds."""
    mean = total / count
    order = np.lexsort((-mean, beacon))
    windows = np.bincount(beacon, minlength=beacons)
    rank = np.empty(len(order))
    rank[order] = np.arange(len(order)) - (np.cumsum(windows) - windows)[beacon[order]]
    loud = (rank < windows[beacon] / 2) & (mean >= np.quantile(mean, 0.8))
    heard, listened = (np.bincount(beacon[loud], x[loud], beacons) for x in (count, seconds))
    # A beacon that is never loud is taken to send like the others.
    return (heard + 4 * heard.sum() / listened.sum()) / (listened + 4)


def fit_receiver(rssi: Floats, count: Floats, total: Floats, sent: Floats, fading: float) -> Receiver:
    """The floor that best explains the readings and the counts of windows of a few seconds."""
    values, times_seen = np.unique(np.rint(rssi), return_counts=True)
    some = slice(None, None, 1 + len(count) // 1500)
    share = count[some].sum() / count.sum()
    count, total, sent = count[some], total[some], sent[some]

    def fit(receiver: Receiver) -> float:
        level = receiver.likeliest_level(count, total, sent)
        spread = count * (total / count - level) ** 2 / (2 * fading**2)
        decoded = np.log(_phi((values - receiver.floor_dbm) / _EDGE_DB) + 1e-3) @ times_seen
        return float(share * decoded - np.sum(spread + sent * receiver.heard_share(level)))

    floors = np.linspace(values[0] - 4, np.quantile(rssi, 0.25), 24)
    return max((Receiver(float(floor), fading) for floor in floors), key=fit)


def _phi(x: Floats) -> Floats:
    """The normal distribution function, to 0.0003, without loading scipy."""
    return 0.5 + 0.5 * np.tanh(0.79788 * x * (1 + 0.044715 * x * x))
