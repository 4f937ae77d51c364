"""One row of the route-existence table, on the plan."""

import numpy as np

from surveyor.gui import theme
from surveyor.gui.canvas import items
from surveyor.gui.canvas.labels import Label
from surveyor.gui.canvas.layer import Layer
from surveyor.model.tables import Tables

_WIDEST = 14
"""Pixels, for the likeliest route."""


class RouteChanceLayer(Layer):
    title, swatch, z, steps = "Route probability", ("line", "accent"), 25, ("Tables",)
    transmitter = ""

    def inputs(self) -> tuple[object, ...]:
        return self.document.revision, self.document.floor.id, self.transmitter

    def draw(self) -> None:
        tables, floor, colours = self.document.result(Tables), self.document.floor, theme.colours()
        if tables is None or self.transmitter not in tables.routes.transmitters:
            return
        table = tables.routes.overridden(self.document.venue.route_overrides)
        row = table.transmitters.index(self.transmitter)
        chance = dict(zip(table.routes, table.probability[row].tolist(), strict=True))
        for route in floor.routes:
            if (probability := chance.get((floor.id, route.name), 0)) >= 0.005:
                width = 2 + (_WIDEST - 2) * probability / max(chance.values())
                self.add(items.lines([route.points], theme.tint(colours.accent, 0.6), width))
                middle = len(route.points) // 2
                x, y = np.mean(route.points[middle - 1 : middle + 1], axis=0).tolist()
                self.labels.append(Label(f"{route.name} {probability:.0%}", (x, y), 5, "accent"))
        source = tables.fingerprints
        if source.floors[source.source_floor[row]] == floor.id:
            self.add(items.markers(source.sources[row], colours.accent, 22, hollow=True))
