"""Adding beacons to the list by holding them to the receiver."""

from dataclasses import dataclass
from math import inf

from surveyor.capture.settings import SETTINGS
from surveyor.model.batch import Batch
from surveyor.model.beacon import Beacon
from surveyor.model.venue import Venue
from surveyor.workflow.beacons import add_beacon, pair, set_power
from surveyor.workflow.preflight import tally


@dataclass(frozen=True)
class Held:
    key: str
    rssi: float
    power_dbm: float | None
    """At 1 m, as its frames state it."""

    @property
    def label(self) -> str:
        return Beacon(self.key).label


def held_beacon(recent: Batch) -> tuple[Held | None, str]:
    """The beacon that is clearly the nearest; or None, and what to do about it."""
    lately = recent.between(recent.until - SETTINGS.held_seconds, inf)
    radios = [one for one in tally(lately, 1.0, Venue()) if one.rssi is not None and not one.wifi]
    if not radios:
        return None, "No beacon is heard. Check that it is switched on."
    nearest, levels = radios[0], [one.rssi or -inf for one in radios]
    if levels[0] < SETTINGS.held_dbm or nearest.rate < SETTINGS.held_packets:
        return None, f"The nearest reads {levels[0]:.0f} dBm. Hold it right against the receiver."
    if len(levels) > 1 and levels[0] - levels[1] < SETTINGS.held_margin_db:
        return None, "Two beacons are close by. Move the others at least a metre away."
    return Held(nearest.key, levels[0], dict(recent.power_dbm).get(nearest.key)), ""


def register(
    venue: Venue, floor_id: str, name: str, first: Held, twin: Held | None = None, spacing: float = 0.0
) -> Venue:
    """Twins are named ``name`` with a and b. One that is listed already is only paired."""
    for held, suffix in ((first, "a"), (twin, "b")) if twin else ((first, ""),):
        if venue.beacon(held.key) is None:
            venue = add_beacon(venue, held.key, floor_id, name.strip() and name.strip() + suffix)
            venue = set_power(venue, held.key, held.power_dbm)
    return pair(venue, first.key, twin.key, spacing) if twin else venue


def next_name(venue: Venue) -> str:
    names = {beacon.name for beacon in venue.beacons}
    free = (f"T{k}" for k in range(1, len(names) + 2) if not names & {f"T{k}", f"T{k}a", f"T{k}b"})
    return next(free)
