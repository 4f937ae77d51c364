"""What Locate found, and what it advises, on the plan."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from surveyor.gui import theme
from surveyor.gui.canvas import items
from surveyor.gui.canvas.labels import Label
from surveyor.gui.canvas.layer import Layer
from surveyor.model.arrays import Floats
from surveyor.model.beacon_map import Estimate, Region
from surveyor.model.track import Track
from surveyor.model.walk import PAUSE_SECONDS

if TYPE_CHECKING:
    from surveyor.model.advice import Advice


class RegionLayer(Layer):
    """A beacon that fits two places gets both, dashed and tied together."""

    title, swatch, z = "95% regions", ("area", "beacon"), 30
    steps = ("Walk", "Locate", "Export")

    def inputs(self) -> Iterable[object]:
        return *super().inputs(), self.document.live, self.document.selection

    def draw(self) -> None:
        document, colours, estimates = self.document, theme.colours(), self.document.estimates
        current = document.live is not None or document.is_located
        for beacon, _ in document.placed():
            estimate = estimates.get(beacon.key)
            if beacon.known_place or estimate is None:
                continue
            wide = estimate.radius95 > document.venue.requirements.tolerance
            if wide and document.live and beacon.key not in document.selection:
                continue  # The hypotheses tell that story, and vast regions would bury them.
            colour = colours.muted if not current else colours.warning if wide else colours.beacon
            self._draw_one(estimate, beacon.label, colour, beacon.key in document.selection)

    def _draw_one(self, estimate: Estimate, name: str, colour: str, selected: bool) -> None:
        regions = estimate.regions or (Region(estimate.position, estimate.covariance),)
        split = len(regions) > 1
        faint = self.document.live is not None or bool(self.document.selection)
        fill, edge = (0.22, 1.0) if selected else (0.03, 0.3) if faint else (0.08, 0.55)
        for region in regions:
            outline = [region.outline()]
            self.add(
                items.polygons(outline, theme.tint(colour, fill), theme.tint(colour, edge), dashed=split)
            )
        if split and (selected or not self.document.live):
            centres = [region.centre for region in regions]
            ties = [[estimate.position, centre] for centre in centres]
            self.add(items.lines(ties, theme.tint(colour, edge), 1, dashed=True))
            self.add(items.markers(centres, theme.tint(colour, edge), 7, hollow=True))
        if split and selected:
            self.labels += [Label(f"{name}? {r.probability:.0%}", r.centre, 7, "warning") for r in regions]


class TrackLayer(Layer):
    title, swatch, z = "Walked", ("line", "track"), 40
    steps = ("Walk", "Locate")

    def inputs(self) -> Iterable[object]:
        return *super().inputs(), self.document.walk, self.document.live is None

    def draw(self) -> None:
        document, colours = self.document, theme.colours()
        colour = colours.track if document.is_located else colours.muted
        enabled = {walk.id for walk in document.survey.enabled_walks}
        for track in document.beacon_map.tracks if document.beacon_map else ():
            if track.walk in enabled and (pieces := stretches(track, document.floor.id)):
                chosen = document.walk and track.walk == document.walk.id and not document.live
                self.add(items.lines(pieces, theme.tint(colour, 0.85 if chosen else 0.25), 1.6))


def stretches(track: Track, floor_id: str) -> list[Floats]:
    """The parts on that floor, broken at pauses."""
    breaks = np.flatnonzero((np.diff(track.floor) != 0) | (np.diff(track.time) > PAUSE_SECONDS)) + 1
    parts = zip(np.split(track.place, breaks), np.split(track.floor, breaks), strict=True)
    return [places for places, floors in parts if len(floors) and track.floors[floors[0]] == floor_id]


class AdviceLayer(Layer):
    title, swatch, z = "Advised walk", ("dashes", "ok"), 45
    steps = ("Walk", "Locate")
    advice: tuple["Advice", ...] = ()

    def inputs(self) -> Iterable[object]:
        return self.advice, self.document.floor.id, self.document.is_replaying

    def draw(self) -> None:
        if self.document.is_replaying:
            return
        colour = theme.colours().ok
        for advice in (each for each in self.advice if each.floor == self.document.floor.id):
            if advice.path:
                self.add(items.lines([advice.path], theme.tint(colour, 0.2), 11))
                self.add(items.lines([advice.path], colour, 2.5, dashed=True))
                self.add(items.markers([advice.path[0]], colour, 13))
                self.labels.append(Label("Start here", advice.path[0], 5, "ok"))
            self.add(items.markers(advice.marks, colour, 13, "x"))
            self.labels += [Label("Mark", place, 4, "ok") for place in advice.marks]
            if advice.anchor:
                self.add(items.markers([advice.anchor.place], colour, 28, "d", hollow=True))
                self.labels.append(Label("Best next anchor", advice.anchor.place, 2, "ok"))
