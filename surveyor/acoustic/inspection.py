"""What can be said of a recording without tracking it."""

from collections.abc import Sequence
from itertools import islice

from surveyor.acoustic.faults import Monitor, audible, setup_faults
from surveyor.acoustic.listener import Listener
from surveyor.acoustic.rig import Array, Loudspeaker
from surveyor.model.findings import Finding
from surveyor.model.venue import Venue
from surveyor.model.walk import Audio, Microphone, Walk

_JUDGED_FRAMES = 15
"""Faults are sought after every so many."""


def sound_floor(venue: Venue, walk: Walk) -> str | None:
    """The floor that the walk names, or else the only one with loudspeakers."""
    floors = {beacon.floor for beacon in venue.beacons if not beacon.is_radio}
    named = walk.floor or next((mark.floor for mark in walk.marks if mark.floor), None)
    return named or (floors.pop() if len(floors) == 1 else None)


def recording_faults(
    speakers: Sequence[Loudspeaker], microphones: Sequence[Microphone], audio: Audio, *, opening: bool = False
) -> list[Finding]:
    """Each once. ``opening`` listens only to the first second and a half."""
    faults = setup_faults(speakers, microphones, audio.rate, audio.channels)
    if any(fault.severity == "error" for fault in faults):
        return faults
    heard = audible(speakers, audio.rate)
    listener = Listener(heard, Array(tuple(microphones)), audio.rate)
    monitor = Monitor(heard, microphones, audio.rate)
    frames = (frame for block in audio.blocks() for frame in listener.feed(block))
    while stretch := list(islice(frames, _JUDGED_FRAMES)):
        for frame in stretch:
            monitor.add(frame)
        faults += monitor.faults()
        if opening:
            break
    return list({(fault.check, fault.beacons): fault for fault in faults}.values())
