"""Faults of a whole floor or recording, found without tracking it."""

from collections.abc import Iterator, Sequence

from surveyor.acoustic.faults import LEAST_LOUDSPEAKERS, Monitor, audible, loudspeaker_faults
from surveyor.acoustic.layout import Layout
from surveyor.acoustic.listener import Listener
from surveyor.acoustic.rig import Array, Loudspeaker
from surveyor.acoustic.tracker import setup_faults
from surveyor.model.findings import Finding
from surveyor.model.venue import Venue
from surveyor.model.walk import Audio, Microphone, Walk

_BLIND_SHARE = 0.05
"""Tolerated: the places right behind a loudspeaker are always poor."""
_OPENING_FRAMES = 15


def sound_floor(venue: Venue, walk: Walk) -> str | None:
    """The floor that the walk names, or else the only one with loudspeakers."""
    floors = {beacon.floor for beacon in venue.beacons if not beacon.is_radio}
    named = walk.floor or next((mark.floor for mark in walk.marks if mark.floor), None)
    return named or (floors.pop() if len(floors) == 1 else None)


def layout_faults(speakers: Sequence[Loudspeaker], layout: Layout) -> Iterator[Finding]:
    yield from loudspeaker_faults(speakers)
    if len(speakers) >= LEAST_LOUDSPEAKERS and layout.blind_share > _BLIND_SHARE:
        yield Finding(
            "sound-layout",
            "warning",
            f"Positioning by sound cannot work on {layout.blind_share:.0%} of the ground to be covered.",
            "Add a loudspeaker near there, or move one off the circle or line through the others.",
            place=layout.blind_spot,
        )


def opening_faults(
    speakers: Sequence[Loudspeaker], microphones: Sequence[Microphone], audio: Audio
) -> list[Finding]:
    """From the first second and a half of a recording."""
    faults = setup_faults(speakers, microphones, audio.rate, audio.channels)
    if any(fault.severity == "error" for fault in faults):
        return faults
    heard = audible(speakers, audio.rate)
    listener = Listener(heard, Array(tuple(microphones)), audio.rate)
    monitor = Monitor(heard, microphones, audio.rate)
    frames = (frame for block in audio.blocks() for frame in listener.feed(block))
    for _, frame in zip(range(_OPENING_FRAMES), frames, strict=False):
        monitor.add(frame)
    return faults + monitor.faults()
