"""Tying the venue to the Earth by control points."""

from collections.abc import Sequence

from surveyor.geometry.earth import crs_to_lonlat, fit_georeference, residuals
from surveyor.model.errors import SurveyorError
from surveyor.model.frame import ControlPoint, Georeference, Point
from surveyor.plans.scale import CHECKS

_WORST_RESIDUAL = 1.0
"""Metres. Corners read off a good aerial photograph are closer than this."""
_ABSURD_SCALE = 1.25


def georeference_from(
    floor_id: str, places: Sequence[Point], coordinates: Sequence[Point], crs: str = ""
) -> Georeference:
    """``coordinates`` are longitude and latitude, or easting and northing in the system ``crs``."""
    degrees = crs_to_lonlat(crs, coordinates).tolist() if crs and coordinates else coordinates
    points = [ControlPoint(place, *pair) for place, pair in zip(places, degrees, strict=True)]
    georeference = fit_georeference(points, floor_id)
    ratio = georeference.to_local.scale
    if not 1 / _ABSURD_SCALE < ratio < _ABSURD_SCALE:
        raise SurveyorError(
            f"These points are {ratio:.3g} times as far apart on Earth as on the plan. "
            "Check the plan's scale, and that the two columns are not exchanged."
        )
    return georeference


def doubts_about(georeference: Georeference) -> list[str]:
    doubts = []
    if abs(stretch := georeference.to_local.scale - 1) > CHECKS.agreement:
        way = "further apart" if stretch > 0 else "closer together"
        doubts.append(f"The points are {abs(stretch):.1%} {way} on Earth than on the plan. Check its scale.")
    if georeference.control_points and (misses := residuals(georeference)).max() > _WORST_RESIDUAL:
        doubts.append(f"Point {misses.argmax() + 1} is {misses.max():.1f} m off. Check it, or add another.")
    return doubts
