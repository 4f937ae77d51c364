"""The beacon list."""

import math
from dataclasses import replace

from surveyor.files.source import Source
from surveyor.files.table import Table, read_table
from surveyor.model.beacon import Beacon, id_key

_NUMBERS = ("x", "y", "z", "spacing", "power")


def read_beacons(source: Source) -> tuple[Beacon, ...]:
    """``floor`` holds the file's own word for the floor, empty where it gives none."""
    table = read_table(source, ["id"], [*_NUMBERS, "twin", "name", "signal", "floor"])
    numbers = {
        column: [None if math.isnan(v) else v for v in table.numbers(column, optional=True).tolist()]
        for column in _NUMBERS
    }
    beacons: dict[str, Beacon] = {}
    for row, beacon_id in enumerate(table.texts("id")):
        x, y, z, spacing, power = (numbers[column][row] for column in _NUMBERS)
        name, floor, twin, signal = (table.texts(c)[row] for c in ("name", "floor", "twin", "signal"))
        if not beacon_id:
            raise table.error(row, "the id is empty. Fill it in, or delete the row.")
        if id_key(beacon_id) in beacons:
            raise table.error(row, f"{beacon_id} is listed twice. Give each beacon one row.")
        if (x is None) != (y is None):
            raise table.error(row, f"{beacon_id} has only one of x and y. Give both, or neither.")
        place = None if x is None or y is None else (x, y)
        beacon = Beacon(beacon_id, name, floor, place, z, twin or None, spacing, power, signal or None)
        beacons[beacon.key] = beacon
    return _paired(beacons, table)


def _paired(beacons: dict[str, Beacon], table: Table) -> tuple[Beacon, ...]:
    """With the twin and the spacing on both partners, whichever row gave them."""
    for row, key in enumerate(list(beacons)):
        one = beacons[key]
        if one.twin is None:
            continue
        other = beacons.get(id_key(one.twin))
        if other is None or other is one:
            raise table.error(row, f"the twin {one.twin} is not another beacon of the list. Check its id.")
        if other.twin and id_key(other.twin) != key:
            raise table.error(row, f"{other.id} is the twin of both {one.id} and {other.twin}. Choose one.")
        spacings = {one.spacing, other.spacing} - {None}
        spacing = spacings.pop() if len(spacings) == 1 else None
        if spacing is None or spacing <= 0:
            raise table.error(row, f"{one.id} and {other.id} need one spacing, in metres and above zero.")
        beacons[key] = replace(one, twin=other.id, spacing=spacing)
        beacons[other.key] = replace(other, twin=one.id, spacing=spacing)
    return tuple(beacons.values())
