"""Records into each project in a process of its own, and kills that at a random moment.

Prints, for each, how many readings the journal had confirmed. Forking spares fifty start-ups.
"""

import os
import random
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile  # noqa: F401
import wakepy  # noqa: F401

from surveyor.capture.recording import Recording
from surveyor.capture.rig import Rig
from surveyor.model.batch import AudioBlock, Batch
from surveyor.model.walk import Readings, Walk
from surveyor.store.journal import Journal
from surveyor.store.project import Project
from surveyor.workflow.record import keep_recording
from tests.capture.standins.live import QUICK, Fed, HandClock

BEATS, ROWS = 12, 500


def record(path, confirm):
    def save(walk, seconds, batch):
        Journal(path).append(walk, seconds, batch)
        os.write(confirm, b"%d\n" % len(batch.readings))

    rig, source = Rig(clock=HandClock(), settings=replace(QUICK, batch_seconds=0.002)), Fed()
    rig.use([source])
    recording = Recording(rig, Walk("killed"), save)
    for second in range(BEATS):
        rig.clock.time = second + 1
        readings = Readings.of(second + np.arange(ROWS) / ROWS, ["a"] * ROWS, [-60] * ROWS)
        source.give(
            Batch(readings=readings, audio=(AudioBlock(second, 8000, np.full((8000, 1), 0.5, np.float32)),))
        )
        time.sleep(0.003)
    keep_recording(Project(path), recording)


def kill_while_recording(path, after):
    """After that many seconds; None lets it finish. Gives the readings confirmed, and the time it ran."""
    confirmations, confirm = os.pipe()
    if (child := os.fork()) == 0:
        try:
            record(path, confirm)
        finally:
            os._exit(0)
    os.close(confirm)
    with os.fdopen(confirmations) as pipe:
        pipe.readline()
        started = time.monotonic()
        if after is not None:
            time.sleep(after)
            os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        return sum(map(int, pipe)), time.monotonic() - started


if __name__ == "__main__":
    whole, *others = map(Path, sys.argv[1:])
    confirmed, seconds = kill_while_recording(whole, None)
    print(confirmed)
    rng = random.Random(0)
    for other in others:
        print(kill_while_recording(other, rng.uniform(0, min(seconds, 1)))[0])
