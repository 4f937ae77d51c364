"""A clock that tests set by hand, a source that they feed, and waiting without timing anything."""

import time
from contextlib import contextmanager
from dataclasses import replace
from math import inf

from surveyor.capture.live import Clock, LiveSource
from surveyor.capture.rig import Rig
from surveyor.capture.settings import SETTINGS
from surveyor.model.batch import Batch
from surveyor.model.walk import Readings

QUICK = replace(SETTINGS, batch_seconds=0.02, retry_seconds=0.02, asleep_seconds=inf)
"""A clock set by hand jumps, which must not pass for sleep."""


class HandClock(Clock):
    time = 0.0

    def now(self):
        return self.time


class Fed(LiveSource):
    name = "Fed"
    inlet = None

    def run(self, inlet):
        self.inlet = inlet
        while inlet.wait(60):
            pass

    def give(self, batch):
        until(lambda: self.inlet)
        with self.inlet.deliver() as collector:
            collector.batch(batch)

    def hear(self, *rows):
        """Each is a time, an id and a level."""
        self.give(Batch(readings=Readings.of(*zip(*rows, strict=True))))


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.001)
    return result


@contextmanager
def listening(*sources, listed=(), clock=None, **options):
    """A running rig. ``rig.heard()`` is all that it has passed on."""
    with Rig(listed, clock=clock or HandClock(), settings=QUICK, **options) as rig:
        batches = []

        def heard():
            rig.flush()
            return Batch.join(list(batches))

        rig.tap(batches.append)
        rig.heard = heard
        rig.use(sources)
        yield rig


def rows(readings):
    columns = (readings.time.tolist(), readings.transmitter.tolist(), readings.rssi.tolist())
    return [(round(time, 4), readings.ids[k], rssi) for time, k, rssi in zip(*columns, strict=True)]


def status(rig, state, index=0):
    """Wait for a source to be in that state."""
    return until(lambda: (found := rig.statuses()[index]).state == state and found)
