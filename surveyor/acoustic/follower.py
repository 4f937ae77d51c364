"""Keeping a filter honest: whether the loudspeakers bear it out, and what to do when they do not."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from surveyor.acoustic.listener import Arrival, Frame
from surveyor.acoustic.motion import Motion, MotionLog
from surveyor.acoustic.pose import Pose
from surveyor.acoustic.rig import LEAST_LOUDSPEAKERS, Array
from surveyor.acoustic.settings import SoundSettings
from surveyor.model.walk import Mark

_RECENT_SECONDS = 1.0
"""A loudspeaker counts as heard, or as agreeing, for this long; and so long a mark is fresh."""
_MOST_UNCONFIRMED_SECONDS = 8.0
_HOPELESS = 4.0
"""Times as contradicted as a lost track: then even an unproven one is better."""


class PoseFilter(Protocol):
    def update(self, motion: Motion, arrivals: Sequence[Arrival]) -> Pose | None: ...


class Follower:
    """Runs one filter, and a rival from nothing while that one is contradicted.

    Fades can make a right track look wrong for seconds, so the rival must prove itself to take over.
    """

    def __init__(
        self, start: Callable[[Mark | None], PoseFilter], array: Array, settings: SoundSettings
    ) -> None:
        self.marks: list[Mark] = []
        """Yet to come. One restarts the track, unless that is sure of its own place."""
        self._start, self._settings = start, settings
        self._proof = settings.proof_metres * (2 if array.is_line else 1)
        self._time = -math.inf
        self._search: _Search | None = None
        self._rival: _Search | None = None

    @property
    def doubt(self) -> float:
        """Metres to add to the radius of the last pose."""
        return self._search.doubt if self._search else math.inf

    def update(self, frame: Frame, log: MotionLog) -> Pose | None:
        now, lost = frame.time, self._settings.lost_seconds
        due = [mark for mark in self.marks if now - _RECENT_SECONDS < mark.time <= now]
        self.marks = [mark for mark in self.marks if mark.time > now]
        broken = not 0 <= now - self._time < lost
        if due and (broken or self.doubt):
            self._search, self._rival, self._time = self._new(due[-1]), None, due[-1].time
        elif broken or self._search is None:
            self._search, self._rival, self._time = self._new(), None, now
        search, motion, self._time = self._search, log.between(self._time, now), now
        pose = search.update(motion, frame)
        if not search.doubt:
            self._rival = None
        elif search.contradicted > lost:
            if self._rival is None or self._rival.contradicted > lost:
                self._rival = self._new()
            rival, other = self._rival, self._rival.update(motion, frame)
            if other and (not rival.doubt or search.unproven or search.contradicted > _HOPELESS * lost):
                self._search, self._rival, pose = rival, None, other
        return pose

    def _new(self, mark: Mark | None = None) -> "_Search":
        return _Search(self._start(mark), 0.0 if mark else self._proof, self._settings)


class _Search:
    """One run of a filter, and the account of how many loudspeakers have agreed with it."""

    def __init__(self, pose_filter: PoseFilter, proof: float, settings: SoundSettings) -> None:
        self.unproven = proof
        """Metres over which four have yet to agree."""
        self.contradicted = 0.0
        """Seconds in which enough were heard and too few agreed, summed over the missing ones."""
        self._filter, self._proof, self._settings = pose_filter, proof, settings
        self._heard: dict[str, float] = {}
        self._agreed: dict[str, float] = {}
        self._unconfirmed = 0.0

    @property
    def doubt(self) -> float:
        if self.unproven:
            return self._settings.doubted_radius
        return self._settings.unconfirmed_growth * max(self._unconfirmed - _RECENT_SECONDS, 0.0)

    def update(self, motion: Motion, frame: Frame) -> Pose | None:
        pose = self._filter.update(motion, frame.arrivals)
        if pose is None:
            return None
        self._heard |= {arrival.loudspeaker.key: frame.time for arrival in frame.arrivals}
        self._agreed |= dict.fromkeys(pose.agreeing, frame.time)
        heard, agreeing = (
            sum(frame.time - last < _RECENT_SECONDS for last in seen.values())
            for seen in (self._heard, self._agreed)
        )
        if self.unproven:
            gained = abs(pose.speed) * motion.seconds * (1 if agreeing > LEAST_LOUDSPEAKERS else -1)
            self.unproven = min(max(self.unproven - gained, 0.0), self._proof)
        if agreeing >= LEAST_LOUDSPEAKERS:
            self._unconfirmed = max(self._unconfirmed - motion.seconds, 0.0)
            self.contradicted = max(self.contradicted - motion.seconds, 0.0)
        else:
            self._unconfirmed = min(self._unconfirmed + motion.seconds, _MOST_UNCONFIRMED_SECONDS)
            if heard >= LEAST_LOUDSPEAKERS:
                self.contradicted += (LEAST_LOUDSPEAKERS - agreeing) * motion.seconds
        return pose
