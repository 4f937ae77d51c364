"""Packets averaged over short windows, as they arrive."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyor.model.arrays import Bools, Floats, Ints
from surveyor.model.walk import Readings


@dataclass(frozen=True, eq=False)
class Window:
    """A row for each beacon heard in the stretch that ends at ``time``."""

    time: float
    beacon: Ints
    level: Floats
    variance: Floats
    count: Ints
    wifi: Bools


class Windows:
    """Gives the same windows however the packets are batched. Silence gives none."""

    def __init__(self, keys: Sequence[str], step: float, length: float) -> None:
        self._keys, self._step, self._length = keys, step, length
        self._rows = np.empty((0, 3))
        self._closed = -math.inf
        self._wifi = np.zeros(len(keys), bool)

    def feed(self, readings: Readings) -> list[Window]:
        """The windows that these packets complete. A packet too late for its window is left out."""
        beacon = readings.index_in(self._keys)
        if readings.wifi:
            self._wifi |= np.isin(self._keys, readings.wifi)
        rows = np.concatenate([self._rows, np.c_[readings.time, beacon, readings.rssi][beacon >= 0]])
        self._rows = rows[np.argsort(rows[:, 0], kind="stable")]
        return self._close(self._rows[-1, 0]) if len(rows) else []

    def flush(self) -> list[Window]:
        """The last, unfinished window of a walk."""
        return self._close(self._rows[-1, 0] + self._step) if len(self._rows) else []

    def _close(self, until: float) -> list[Window]:
        """Window number n ends at n steps on the walk's clock."""
        windows, time = [], self._rows[:, 0].copy()
        first = 0
        while first < len(time):
            number = max(self._closed + 1, math.floor(time[first] / self._step) + 1)
            end = number * self._step
            first, last = np.searchsorted(time, (end - self._length, end)).tolist()
            if end > until:
                break
            if last > first:
                windows.append(self._averaged(end, self._rows[first:last]))
            self._closed = number
        self._rows = self._rows[first:]
        return windows

    def _averaged(self, end: float, rows: Floats) -> Window:
        beacon, row, count = np.unique(rows[:, 1].astype(np.int64), return_inverse=True, return_counts=True)
        level = np.bincount(row, rows[:, 2]) / count
        variance = np.bincount(row, (rows[:, 2] - level[row]) ** 2) / count
        return Window(end, beacon, level, variance, count, self._wifi[beacon])
