"""The one seam for trackers: feed readings, get a position."""

import math
from dataclasses import replace

import numpy as np

from surveyor.model.arrays import Floats
from surveyor.model.errors import SurveyorError
from surveyor.model.progress import Progress, silent
from surveyor.model.track import Fix
from surveyor.model.walk import PAUSE_SECONDS, Imu, Odometry, Readings, Walk
from surveyor.positioning.methods import baselines, best, horikawa, nakano, togashi
from surveyor.positioning.reckoning import SAMPLE_SECONDS, Reckoner
from surveyor.positioning.site import Lacking, Site
from surveyor.positioning.tick import TICK_SECONDS, Method, Motion, Tick

_WALKING_SPEED = 1.0
"""m/s by which the radius of a dot grows while nothing moves it."""
_MOTION_SECONDS = 2.0
"""Motion sensors that have been silent for longer are taken to be gone."""
_LONGEST_WAIT = 600.0
"""Seconds of total silence after which fixes stop until something arrives."""
_PIECE_SECONDS = 5.0


METHODS: dict[str, type[Method]] = {
    "best": best.Best,
    "fingerprint": nakano.Nakano,
    "route": togashi.Togashi,
    "hybrid": horikawa.Horikawa,
    "knn": baselines.NearestNeighbours,
    "centroid": baselines.Centroid,
    "proximity": baselines.Proximity,
}
_PARTICLES, _BEST_PARTICLES = 1000, 4000
"""The papers' number; and more for ``best``, whose particles must also find heading and stride."""


class Tracker:
    """Positions one device. The fixes are the same however the readings are cut into pieces."""

    def __init__(
        self, site: Site, method: str = "best", *, seed: int = 0, particles: int | None = None
    ) -> None:
        if method not in METHODS:
            raise SurveyorError(f"There is no method {method!r}. Choose one of {', '.join(METHODS)}.")
        particles = particles or (_BEST_PARTICLES if method == "best" else _PARTICLES)
        try:
            self._method = METHODS[method](site, np.random.default_rng(seed), particles)
        except Lacking as lack:
            raise Lacking(f"The method {method} cannot run: {lack}") from None
        self.fix: Fix | None = None
        """The newest."""
        self._index = {key: k for k, key in enumerate(self._method.keys)}
        self._radio, self._imu, self._wheels = _Queue(3), _Queue(10), _Queue(3)
        self._motion = _MotionSensors()
        self._tick: int | None = None
        self._last_input = -math.inf

    def feed(
        self, readings: Readings | None = None, imu: Imu | None = None, odometry: Odometry | None = None
    ) -> None:
        """Hand over what has arrived. Rows older than the newest fix count towards the next."""
        if readings is not None:
            known = np.array([self._index.get(key, -1) for key in readings.ids])[readings.transmitter]
            self._radio.put(np.column_stack([readings.time, known, readings.rssi])[known >= 0])
        if imu is not None:
            blank = np.full_like(imu.acceleration, np.nan)
            optional = (blank if stream is None else stream for stream in (imu.rotation, imu.magnetic))
            self._imu.put(np.column_stack([imu.time, imu.acceleration, *optional]))
        if odometry is not None:
            self._wheels.put(np.column_stack([odometry.time, odometry.speed, odometry.turn_rate]))

    def advance(self, now: float) -> list[Fix]:
        """The new fixes, one for each half second up to ``now``. None come before there is a position."""
        fixes = []
        while (time := self._next_tick()) <= now:
            radio, imu, wheels = (queue.take(time) for queue in (self._radio, self._imu, self._wheels))
            if len(radio) or len(imu) or len(wheels):
                self._last_input = time
            self._tick = round(time / TICK_SECONDS)
            tick = Tick(time, radio[:, 1].astype(np.int64), radio[:, 2], self._motion.over(time, imu, wheels))
            self.fix = self._method.step(tick) or self._held(time)
            if self.fix:
                fixes.append(self.fix)
        return fixes

    def _next_tick(self) -> float:
        if self._tick is not None and self._tick * TICK_SECONDS - self._last_input < _LONGEST_WAIT:
            return (self._tick + 1) * TICK_SECONDS
        first = min(queue.first for queue in (self._radio, self._imu, self._wheels))
        tick = float(np.ceil(first / TICK_SECONDS))
        return (tick if self._tick is None else max(tick, self._tick + 1)) * TICK_SECONDS

    def _held(self, time: float) -> Fix | None:
        if self.fix is None:
            return None
        radius = self.fix.radius95 + _WALKING_SPEED * (time - self.fix.time)
        return replace(self.fix, time=time, radius95=radius, booth="")


def follow(
    site: Site,
    walk: Walk,
    method: str = "best",
    *,
    seed: int = 0,
    particles: int | None = None,
    progress: Progress = silent,
) -> list[Fix]:
    """Track a whole walk as if it were live. Its marks are not looked at."""
    tracker = Tracker(site, method, seed=seed, particles=particles)
    tracker.feed(walk.readings, walk.imu, walk.odometry)
    start, end = walk.span
    end = math.ceil(end / TICK_SECONDS) * TICK_SECONDS
    fixes = []
    for now in np.linspace(start, end, min(int(walk.seconds / _PIECE_SECONDS), 1000) + 2):
        progress((now - start) / max(end - start, TICK_SECONDS), f"Tracking {walk.name} by {method}")
        fixes += tracker.advance(now)
    return fixes


class _Queue:
    """Rows that wait for their tick. The first column is the time."""

    def __init__(self, columns: int) -> None:
        self._rows = np.empty((0, columns), order="F")

    @property
    def first(self) -> float:
        return float(self._rows[0, 0]) if len(self._rows) else math.inf

    def put(self, rows: Floats) -> None:
        rows = np.vstack([self._rows, rows[np.isfinite(rows[:, 0])]])
        self._rows = np.asfortranarray(rows[np.argsort(rows[:, 0], kind="stable")])

    def take(self, until: float) -> Floats:
        count = np.searchsorted(self._rows[:, 0], until, side="right")
        taken, self._rows = self._rows[:count], self._rows[count:]
        return np.ascontiguousarray(taken)


class _MotionSensors:
    """Each tick's motion: from wheels if there are any, else from steps and turns."""

    def __init__(self) -> None:
        self._reckoner = Reckoner()
        self._wheel_row = np.array([-math.inf, 0.0, 0.0])
        self._wheels_until = -math.inf
        self._stepped_at = -math.inf
        self._idle = Motion(0.0, math.nan)

    def over(self, time: float, imu: Floats, wheels: Floats) -> Motion | None:
        rows = np.vstack([self._wheel_row, wheels])
        self._wheel_row, since, self._wheels_until = rows[-1], self._wheels_until, time
        if time - rows[-1, 0] <= PAUSE_SECONDS:
            held = np.diff(np.maximum(np.r_[rows[:, 0], time], max(since, time - TICK_SECONDS)))
            return Motion(float(held @ rows[:, 1]), float(held[held > 0] @ rows[held > 0, 2]))
        if len(imu):
            rotation, magnetic = (
                None if np.isnan(part).all() else part for part in (imu[:, 4:7], imu[:, 7:])
            )
            gait = self._reckoner.feed(Imu(imu[:, 0], imu[:, 1:4], rotation, magnetic))
            if len(gait.time):
                distance, turn = (float(rate.sum()) * SAMPLE_SECONDS for rate in (gait.speed, gait.turn_rate))
                self._stepped_at, self._idle = time, Motion(0.0, 0.0 * turn)
                return Motion(distance, turn, float(gait.bearing[-1]))
        # A phone sends its samples in bursts; what is owed comes with the next.
        return self._idle if time - self._stepped_at <= _MOTION_SECONDS else None
