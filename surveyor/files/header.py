"""Finding the header among title rows, and what each of its cells means."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

from surveyor.files.vocabulary import squeezed, term

ID_PARTS = (("uuid", "major", "minor"), ("namespace", "instance"), ("address",))
"""Columns that together stand in for ``id``, best first."""

_REMARK = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_PIXELS = ("px", "pixel", "pixels")


@dataclass(frozen=True)
class Heading:
    column: str
    unit: str = ""
    """As written, squeezed; it may be no unit that we know."""
    distance: int = 0
    """From the plainest spelling. Of two cells that mean one column, the nearer is taken."""


@dataclass(frozen=True)
class Header:
    row: int | None
    places: Mapping[str, int] = field(default_factory=dict)
    rivals: tuple[tuple[str, str, str], ...] = ()
    """A column, and two cells that mean it equally well."""

    def lacks(self, required: Sequence[str]) -> list[str]:
        has_id = any(all(part in self.places for part in parts) for parts in ID_PARTS)
        return [
            column for column in required if column not in self.places and not (column == "id" and has_id)
        ]

    def merit(self, required: Sequence[str]) -> tuple[int, int]:
        return -len(self.lacks(required)), len(self.places)


def with_id_parts(columns: Sequence[str]) -> tuple[str, ...]:
    parts = [part for parts in ID_PARTS for part in parts] if "id" in columns else []
    return tuple(dict.fromkeys([*columns, *parts]))


def find_header(rows: Sequence[Sequence[str]], required: Sequence[str], wanted: tuple[str, ...]) -> Header:
    """The first of the rows that name the most columns."""
    headers = (read_header(row, cells, wanted) for row, cells in enumerate(rows))
    return max(headers, key=lambda header: header.merit(required), default=Header(None))


def likely_header(rows: Sequence[Sequence[str]]) -> int | None:
    """Where no title is known: the first row that is full, unless it has a number in it."""
    filled = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
    if not any(filled):
        return None
    row = filled.index(max(filled))
    return None if any(re.fullmatch(r"[-+]?[\d.,]+", cell.strip()) for cell in rows[row]) else row


def read_header(row: int, cells: Sequence[str], wanted: tuple[str, ...]) -> Header:
    claims = [(heading, place) for place, cell in enumerate(cells) if (heading := meaning(cell, wanted))]
    chosen: dict[str, tuple[Heading, int]] = {}
    rivals = []
    for heading, place in sorted(claims, key=lambda claim: claim[0].distance):
        first, first_place = chosen.setdefault(heading.column, (heading, place))
        if place != first_place and heading.distance == first.distance:
            rivals.append((heading.column, cells[first_place].strip(), cells[place].strip()))
    return Header(row, {column: place for column, (_, place) in chosen.items()}, tuple(rivals))


def meaning(cell: str, wanted: tuple[str, ...]) -> Heading | None:
    """``X (mm)``, ``x_mm`` and ``Pos X in mm`` all mean x, in millimetres."""
    spellings = _spellings(wanted)
    if heading := spellings.get(squeezed(cell)):
        return heading
    cell = unicodedata.normalize("NFKC", cell)
    heading = spellings.get(squeezed(_REMARK.sub("", cell)))
    if heading is None or heading.unit:
        return heading
    return Heading(heading.column, _remark(cell), heading.distance + 2)


def stated_unit(cell: str, column: str) -> str:
    """What a header cell says of the unit, even a cell that the user had to assign."""
    if heading := meaning(cell, (column,)):
        return heading.unit
    last_word = squeezed(re.split(r"[\s_]", cell.strip())[-1])
    return _remark(cell) or (last_word if last_word in term(column).units else "")


def _remark(cell: str) -> str:
    return squeezed("".join(_REMARK.findall(cell)))


@cache
def _spellings(wanted: tuple[str, ...]) -> dict[str, Heading]:
    headings = []
    for column in wanted:
        units = term(column).units
        for rank, name in enumerate([squeezed(column), *term(column).aliases.split()]):
            distance = min(rank, 1)
            headings.append((name, Heading(column, "", distance)))
            for unit in (*units, *_PIXELS) if units else ():
                heading = Heading(column, unit, distance + 2 * (unit in _PIXELS))
                headings += [(name + unit, heading), (f"{name}in{unit}", heading)]
    # Where two spellings collide, the plainer comes last and stays.
    return dict(sorted(headings, key=lambda pair: (bool(pair[1].unit), pair[1].distance), reverse=True))
