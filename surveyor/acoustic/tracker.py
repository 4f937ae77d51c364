"""Following a microphone array through a venue, live or from a recording."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from surveyor.acoustic.bearings import Bearing, bearing
from surveyor.acoustic.faults import (
    Monitor,
    audible,
    setup_faults,
)
from surveyor.acoustic.kalman import KalmanFilter
from surveyor.acoustic.listener import Arrival, Frame, Listener
from surveyor.acoustic.motion import Motion, MotionLog
from surveyor.acoustic.particle_filter import ParticleFilter
from surveyor.acoustic.pose import Pose
from surveyor.acoustic.rig import LEAST_LOUDSPEAKERS, Array, Loudspeaker
from surveyor.acoustic.settings import SETTINGS, SoundSettings
from surveyor.model.batch import AudioBlock, Batch
from surveyor.model.findings import Finding
from surveyor.model.track import Fix
from surveyor.model.walk import Mark, Microphone

_RECENT_SECONDS = 1.0
"""A loudspeaker counts as heard, or as agreeing, for this long. It is also how often faults are sought."""
_MOST_UNCONFIRMED_SECONDS = 8.0


class PoseFilter(Protocol):
    def restart(self, mark: Mark | None = None) -> None: ...

    def update(self, motion: Motion, arrivals: Sequence[Arrival]) -> Pose | None: ...


METHODS: dict[str, Callable[[Array, SoundSettings, int], PoseFilter]] = {
    "acoustic": ParticleFilter,
    "acoustic-ekf": KalmanFilter,
}


@dataclass(frozen=True, eq=False, kw_only=True)
class SoundFix(Fix):
    bearings: tuple[Bearing, ...]
    """As measured, brought to the time of the fix."""
    agreeing: frozenset[str]
    """Keys of the loudspeakers that were heard from where the fix expects them."""

    @property
    def trusted(self) -> bool:
        return self.radius95 <= SETTINGS.trusted_radius


class SoundTracker:
    """Takes a walk in batches of any length, in flat memory. A fix uses nothing later than its time."""

    def __init__(
        self,
        speakers: Sequence[Loudspeaker],
        microphones: Sequence[Microphone],
        floor: str,
        method: str = "acoustic",
        seed: int = 0,
        settings: SoundSettings = SETTINGS,
    ) -> None:
        self.faults: list[Finding] = []
        """Those that hold now. An error stops the fixes, and a warning widens their radius."""
        self.fix: SoundFix | None = None
        self._speakers, self._array, self._floor = speakers, Array(tuple(microphones)), floor
        self._settings = settings
        self._new_filter = lambda: METHODS[method](self._array, settings, seed)
        self._motion = MotionLog(settings)
        self._marks: list[Mark] = []
        self._stream: _Stream | None = None
        self._search: _Search | None = None
        self._judged = -math.inf

    def feed(self, batch: Batch) -> list[SoundFix]:
        self._motion.feed(batch)
        self._marks += [mark for mark in batch.marks if mark.floor in (None, self._floor)]
        return [fix for block in batch.audio for fix in self._hear(block)]

    def _hear(self, block: AudioBlock) -> Iterator[SoundFix]:
        if self._stream is None or not self._stream.continues_with(block):
            self._stream = _Stream(self._speakers, self._array, block, self._settings)
            self.faults = self._stream.setup_faults
        stream = self._stream
        for frame in stream.frames(block):
            if stream.monitor.ready and abs(frame.time - self._judged) >= _RECENT_SECONDS:
                near = self.fix.place if self.fix and self._search and self._search.confirmed else None
                self.faults, self._judged = stream.setup_faults + stream.monitor.faults(near), frame.time
            if any(fault.severity == "error" for fault in self.faults):
                self.fix = self._search = None
            else:
                self.fix = self._update(frame, doubted=bool(self.faults) or not stream.monitor.ready)
            if self.fix:
                yield self.fix

    def _update(self, frame: Frame, doubted: bool) -> SoundFix | None:
        settings, search = self._settings, self._search
        due = [mark for mark in self._marks[:1] if mark.time <= frame.time]
        # The first mark starts the track. A later one only helps a tracker that has no place of its own.
        start = due[0] if due and frame.time - due[0].time < _RECENT_SECONDS and self.fix is None else None
        del self._marks[: len(due)]
        if (
            search is None
            or search.lost
            or start
            or not 0 <= frame.time - search.time < settings.lost_seconds
        ):
            pose_filter = search.filter if search else self._new_filter()
            proof = settings.proof_metres * (2 if self._array.is_line else 1)
            search = self._search = _Search(pose_filter, start, frame.time, proof, settings)
        pose = search.update(self._motion.between(search.time, frame.time), frame)
        if pose is None:
            return None
        radius = math.hypot(settings.radius_margin * pose.radius95, settings.least_radius)
        radius = max(radius + search.doubt, settings.doubted_radius if doubted else 0.0)
        return SoundFix(
            frame.time,
            pose.place,
            self._floor,
            radius,
            math.remainder(pose.heading, math.tau),
            particles=pose.particles,
            bearings=tuple(_brought_back(bearing(arrival, self._array), pose) for arrival in frame.arrivals),
            agreeing=pose.agreeing,
        )


def _brought_back(measured: Bearing, pose: Pose) -> Bearing:
    turn = measured.lead * pose.bearing_rate(measured.loudspeaker.place)
    mirrored = None if measured.mirrored is None else measured.mirrored - turn
    return replace(measured, angle=measured.angle - turn, mirrored=mirrored, lead=0.0)


class _Stream:
    """An unbroken run of audio."""

    def __init__(
        self, speakers: Sequence[Loudspeaker], array: Array, first: AudioBlock, settings: SoundSettings
    ):
        self.setup_faults = setup_faults(speakers, array.microphones, first.rate, first.channels)
        usable = all(fault.severity != "error" for fault in self.setup_faults)
        heard = audible(speakers, first.rate)
        self.monitor = Monitor(heard, array.microphones, first.rate)
        self._listener = Listener(heard, array, first.rate, first.start, settings) if usable else None
        self._format, self._end = (first.rate, first.channels), first.start

    def continues_with(self, block: AudioBlock) -> bool:
        return (block.rate, block.channels) == self._format and abs(block.start - self._end) < 0.01

    def frames(self, block: AudioBlock) -> Iterator[Frame]:
        self._end = block.end
        for frame in self._listener.feed(block.samples) if self._listener else ():
            self.monitor.add(frame)
            yield frame


class _Search:
    """One run of a filter, and the account of whether the loudspeakers bear it out."""

    def __init__(
        self, pose_filter: PoseFilter, mark: Mark | None, time: float, proof: float, settings: SoundSettings
    ):
        pose_filter.restart(mark)
        self.filter, self.time, self._settings = pose_filter, mark.time if mark else time, settings
        self._heard: dict[str, float] = {}
        self._agreed: dict[str, float] = {}
        self._proof = self._unproven = 0.0 if mark else proof
        self._unconfirmed = self._contradicted = 0.0

    @property
    def lost(self) -> bool:
        return self._contradicted > self._settings.lost_seconds

    @property
    def confirmed(self) -> bool:
        return self.doubt == 0

    @property
    def doubt(self) -> float:
        """Metres to add to the radius."""
        if self._unproven > 0:
            return self._settings.doubted_radius
        return self._settings.unconfirmed_growth * max(self._unconfirmed - _RECENT_SECONDS, 0.0)

    def update(self, motion: Motion, frame: Frame) -> Pose | None:
        self.time, pose = frame.time, self.filter.update(motion, frame.arrivals)
        if pose is None:
            return None
        self._heard |= {arrival.loudspeaker.key: frame.time for arrival in frame.arrivals}
        self._agreed |= dict.fromkeys(pose.agreeing, frame.time)
        heard, agreeing = (
            sum(frame.time - last < _RECENT_SECONDS for last in seen.values())
            for seen in (self._heard, self._agreed)
        )
        if self._unproven > 0:
            gained = abs(pose.speed) * motion.seconds * (1 if agreeing > LEAST_LOUDSPEAKERS else -1)
            self._unproven = min(self._unproven - gained, self._proof)
        if agreeing >= LEAST_LOUDSPEAKERS:
            self._unconfirmed = max(self._unconfirmed - motion.seconds, 0.0)
            self._contradicted = max(self._contradicted - motion.seconds, 0.0)
        else:
            self._unconfirmed = min(self._unconfirmed + motion.seconds, _MOST_UNCONFIRMED_SECONDS)
            if heard >= LEAST_LOUDSPEAKERS:
                self._contradicted += (LEAST_LOUDSPEAKERS - agreeing) * motion.seconds
        return pose
