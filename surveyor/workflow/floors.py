"""Adding and arranging floors."""

from itertools import count

from surveyor.model.floor import Floor
from surveyor.model.venue import Venue

_STOREY_HEIGHT = 4.0


def with_named_floor(venue: Venue, name: str, default_id: str) -> tuple[Venue, str]:
    """The id of the floor that a file names, which is added on top if it is new."""
    if not name:
        return venue, default_id
    if floor := venue.floor_named(name):
        return venue, floor.id
    taken = {floor.id for floor in venue.floors}
    floor_id = next(str(n) for n in count(1) if str(n) not in taken)
    return venue.with_floor(Floor(floor_id, name, venue.floors[-1].elevation + _STOREY_HEIGHT)), floor_id
