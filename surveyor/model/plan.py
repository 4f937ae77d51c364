"""A floor plan: the original file, and where it lies in the venue."""

from dataclasses import dataclass
from typing import Literal

from surveyor.model.digest import Blob
from surveyor.model.frame import Affine, Bounds

ScaleSource = Literal["none", "doubted", "file", "user"]


@dataclass(frozen=True)
class Plan:
    """Drawing units are the file's own (pixels, points, CAD units), with y up."""

    name: str
    format: str
    source: Blob
    extent: Bounds
    """Of the drawing, in drawing units."""
    to_venue: Affine
    """Drawing units to metres. A placeholder while the plan has no scale."""
    scale_source: ScaleSource = "none"

    @property
    def has_scale(self) -> bool:
        return self.scale_source in ("file", "user")

    @property
    def bounds(self) -> Bounds:
        """Of the drawing, in metres."""
        left, bottom, right, top = self.extent
        corners = self.to_venue.apply([(left, bottom), (right, bottom), (right, top), (left, top)])
        (x0, y0), (x1, y1) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        return x0, y0, x1, y1
