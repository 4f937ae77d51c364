"""Surveyor locates the beacons of an indoor positioning system from a short walk.

The names here are the whole public API; see docs/api.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from surveyor.model.errors import SurveyorError

if TYPE_CHECKING:
    from surveyor.api import Beacon, Bundle, Position, Tracker, load_bundle

__all__ = ["Beacon", "Bundle", "Position", "SurveyorError", "Tracker", "load_bundle"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that the command line starts without NumPy.
    if name in __all__:
        return getattr(import_module("surveyor.api"), name)
    raise AttributeError(f"module 'surveyor' has no attribute {name!r}")
