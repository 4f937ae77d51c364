"""Plans that are pictures."""

import io
from pathlib import Path

from PIL import Image, ImageOps

from surveyor.files.source import Source
from surveyor.model.digest import Blob
from surveyor.model.errors import SurveyorError
from surveyor.model.frame import Affine
from surveyor.model.plan import Plan

_WORLD_SUFFIXES = (".pgw", ".jgw", ".tfw", ".wld")


def read_plan(path: Path, scale: float | None = None) -> Plan:
    """``scale``, in metres a pixel, overrules a world file."""
    source = Blob(Source.read(path).data)
    try:
        width, height = picture(source).size
    except OSError as error:
        raise SurveyorError(f"{path} is not a picture. Save the plan as PNG or JPEG.") from error
    extent = (0.0, 0.0, float(width), float(height))
    if scale is not None:
        return Plan(path.name, "raster", source, extent, Affine.similarity(scale), "user")
    for world in filter(Path.is_file, map(path.with_suffix, _WORLD_SUFFIXES)):
        xx, yx, xy, yy, x0, y0 = map(float, world.read_text().split())
        # A world file places the centre of the top left pixel, with rows running down.
        to_pixel = Affine(1.0, 0.0, 0.0, -1.0, -0.5, height - 0.5)
        return Plan(
            path.name, "raster", source, extent, to_pixel.then(Affine(xx, xy, yx, yy, x0, y0)), "file"
        )
    return Plan(path.name, "raster", source, extent, Affine.similarity(50 / max(width, height)))


def picture(source: Blob) -> Image.Image:
    """Upright, in RGB on white."""
    image = ImageOps.exif_transpose(Image.open(io.BytesIO(source.data))).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", image.size, "white"), image).convert("RGB")
