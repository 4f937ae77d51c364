"""Pictures of a floor: its beacons, and what is heard along its routes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from surveyor.export.delivery import Delivery
from surveyor.export.report.pen import (
    BLUE,
    FAINT,
    INK,
    MUTED,
    ORANGE,
    RED,
    WIDTH,
    Pen,
    Symbol,
    round_step,
    text_width,
)
from surveyor.model.beacon import id_key
from surveyor.model.floor import Floor
from surveyor.model.frame import Affine, corners
from surveyor.model.revision import MappedBeacon
from surveyor.validation.coverage import Coverage
from surveyor.validation.settings import THRESHOLDS

_TALLEST = 1640
_FOOTER = 110
_LONGEST_LABEL = 20
_CROWD = 60
"""With more beacons than this, symbols and labels shrink."""
_HEARD_COLOURS = (RED, "#a9d6b8", "#4fa8a0", "#124e78")


class _FloorPicture:
    """The faded plan, with a scale bar and a legend under it."""

    def __init__(self, delivery: Delivery, floor: Floor, legend: Sequence[tuple[Symbol, str, str]]) -> None:
        left, bottom, right, top = delivery.bounds(floor)
        self.scale = min(WIDTH / (right - left), _TALLEST / (top - bottom))
        self.height = round((top - bottom) * self.scale)
        shift = WIDTH / 2 - self.scale * (left + right) / 2
        self.pixels = Affine(xx=self.scale, yy=-self.scale, x0=shift, y0=self.scale * top).apply
        self.pen = Pen(self.height + _FOOTER)
        self._backdrop(delivery, floor)
        self._footer(delivery, floor, legend)
        if left <= 0 <= right and bottom <= 0 <= top:
            self._axes()

    def _axes(self) -> None:
        """At the origin, so that the table's coordinates can be paced out."""
        x, y = self.pixels((0, 0))[0]
        self.pen.line([(x, y - 34), (x, y), (x + 34, y)], MUTED, 3)
        self.pen.text("x", (x + 40, y - 10), MUTED, 20)
        self.pen.text("y", (x + 6, y - 44), MUTED, 20)

    def _backdrop(self, delivery: Delivery, floor: Floor) -> None:
        if floor.plan:
            picture = delivery.picture_of(floor.plan)
            _, bottom_right, _, top_left = self.pixels(corners(picture.bounds))
            faded = Image.fromarray(picture.pixels).convert("L").point(lambda grey: 130 + grey * 125 // 255)
            self.pen.paste(faded, top_left, bottom_right)
            return
        for shape in floor.areas + floor.zones + floor.obstacles:
            self.pen.polygon(self.pixels(shape.outline), FAINT + "44", FAINT, 2)

    def _footer(self, delivery: Delivery, floor: Floor, legend: Sequence[tuple[Symbol, str, str]]) -> None:
        self.pen.legend(legend, 4, self.height + 34)
        y, metres = self.height + 84, round_step(WIDTH / 5 / self.scale)
        end = 8 + metres * self.scale
        if not floor.plan or floor.plan.has_scale:
            self.pen.line([(8, y - 8), (8, y + 4), (end, y + 4), (end, y - 8)], INK)
            self.pen.text(f"{metres:g} m", (end + 12, y))
        stamp = delivery.stamp + (f", floor {floor.name}" if len(delivery.venue.floors) > 1 else "")
        self.pen.text(_cut(stamp, 90), (WIDTH - 8, y), RED if delivery.draft else MUTED, align=1)


def beacon_picture(delivery: Delivery, floor: Floor) -> Image.Image:
    legend: list[tuple[Symbol, str, str]] = [
        ("square", INK, "Anchor"),
        ("dot", BLUE, "Located"),
        ("diamond", ORANGE, "To check"),
        ("cross", RED, "Anchor not heard"),
        ("region", BLUE, "95% region"),
        ("line", BLUE, "Twins"),
        ("line", FAINT, "Route"),
    ]
    picture = _FloorPicture(delivery, floor, legend)
    pen = picture.pen
    for route in floor.routes:
        pen.line(picture.pixels(route.points), FAINT, 5)
    shown = [
        (beacon, picture.pixels(place)[0])
        for beacon in delivery.beacons
        if beacon.floor == floor.id and (place := beacon.place or beacon.listed.known_place)
    ]
    size, where = 7 if len(shown) > _CROWD else 10, {beacon.listed.key: at for beacon, at in shown}
    bars = []
    for beacon, at in shown:
        colour = _look(beacon)[1]
        for region in beacon.regions:
            pen.polygon(picture.pixels(region.outline()), colour + "1c", colour + "70")
        if beacon.listed.twin and (partner := where.get(id_key(beacon.listed.twin))) is not None:
            pen.line([at, partner], BLUE, size / 3)
            bars.append(shapely.LineString([at, partner]))
    for beacon, at in shown:
        pen.symbol(_look(beacon)[0], at, _look(beacon)[1], size)
    _label(picture, bars, sorted(shown, key=lambda each: each[0].status == "ok"), size)
    return pen.finished()


def _look(beacon: MappedBeacon) -> tuple[Symbol, str]:
    if beacon.status != "ok":
        return ("cross", RED) if beacon.status == "missing" else ("diamond", ORANGE)
    return ("square", INK) if beacon.listed.position else ("dot", BLUE)


def _label(
    picture: _FloorPicture,
    bars: list[shapely.LineString],
    shown: list[tuple[MappedBeacon, np.ndarray]],
    size: int,
) -> None:
    """Each label goes to the first side where it covers nothing, or is left off."""
    letters, frame = 2 * size + 4, shapely.box(0, 0, WIDTH, picture.height)
    taken = [shapely.box(*(at - size), *(at + size)) for _, at in shown] + bars
    for beacon, (x, y) in shown:
        text = _cut(beacon.listed.label, _LONGEST_LABEL)
        half, gap = text_width(text, letters) / 2, size + 4
        across, up = half + gap, letters / 2 + gap
        for dx, dy in ((across, 0), (-across, 0), (0, -up), (0, up), (across, -up), (-across, up)):
            box = shapely.box(x + dx - half, y + dy - letters / 2, x + dx + half, y + dy + letters / 2)
            if frame.contains(box) and not shapely.intersects(box, taken).any():
                taken.append(box.buffer(letters / 4, quad_segs=1))
                picture.pen.text(text, (x + dx, y + dy), INK, letters, align=0.5)
                break


def coverage_picture(delivery: Delivery, coverage: Coverage) -> Image.Image:
    wanted = delivery.venue.requirements.beacons_heard
    # The classes widen in a hall so dense that one colour would cover it all.
    ratio = max((np.nanmax(coverage.heard, initial=0) / wanted) ** 0.45, 2.0)
    fair, good = round(wanted * ratio), round(wanted * ratio**2)
    steps = [wanted, fair, good]
    classes = [f"Under {wanted}", f"{wanted} to {fair - 1}", f"{fair} to {good - 1}", f"{good} or more heard"]
    legend: list[tuple[Symbol, str, str]] = [
        ("line", *pair) for pair in zip(_HEARD_COLOURS, classes, strict=True)
    ]
    legend += [("cross", RED, "Falls short"), ("dashes", MUTED, "Not walked")]
    picture = _FloorPicture(delivery, coverage.floor, legend)
    ends = picture.pixels(coverage.pieces.nodes)[coverage.pieces.edges]
    width = float(np.clip(0.5 * picture.scale, 5, 18))
    for (start, end), heard in zip(ends, coverage.heard, strict=True):
        if np.isnan(heard):
            picture.pen.line([start, (start + end) / 2], MUTED, width / 3)
        else:
            picture.pen.line([start, end], _HEARD_COLOURS[np.searchsorted(steps, heard, "right")], width)
    short = (coverage.heard < wanted) | (coverage.dilution > THRESHOLDS.worst_dilution)
    for middle in ends[short].mean(axis=1)[::2]:
        picture.pen.symbol("cross", middle, RED, 0.8 * width)
    for _, place in delivery.placed_on(coverage.floor):
        picture.pen.symbol("dot", picture.pixels(place)[0], MUTED, 5)
    return picture.pen.finished()


def write_png(delivery: Delivery, path: Path) -> None:
    """The floors one under another, the top one first."""
    floors = [np.asarray(beacon_picture(delivery, floor)) for floor in reversed(delivery.venue.floors)]
    about = PngInfo()
    about.add_itxt("Title", delivery.stamp)
    Image.fromarray(np.vstack(floors)).save(path, "PNG", pnginfo=about, compress_level=3)


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"
