"""Routes from a table of vertices."""

from surveyor.files.source import Source
from surveyor.files.table import read_table
from surveyor.model.floor import Route
from surveyor.model.frame import Point


def read_routes(source: Source) -> dict[str, tuple[Route, ...]]:
    """By the file's own word for the floor, empty where it gives none."""
    table = read_table(source, ["route", "x", "y"], ["floor"])
    places = zip(table.numbers("x").tolist(), table.numbers("y").tolist(), strict=True)
    names = list(zip(table.texts("floor"), table.texts("route"), strict=True))
    lines: dict[tuple[str, str], list[Point]] = {}
    for name, place in zip(names, places, strict=True):
        lines.setdefault(name, []).append(place)
    routes: dict[str, tuple[Route, ...]] = {}
    for (floor, route), points in lines.items():
        if len(set(points)) < 2:
            raise table.error(names.index((floor, route)), f"route {route} has one point. It needs two.")
        routes[floor] = (*routes.get(floor, ()), Route(route, tuple(points)))
    return routes
