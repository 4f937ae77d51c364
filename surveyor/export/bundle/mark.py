"""Telling a bundle from a project, a plan or a phone's log, without parsing it."""

from pathlib import Path

from surveyor.files.source import Source
from surveyor.model.errors import SurveyorError

_LEADING = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"
"""Byte-order marks and blanks."""


def is_bundle(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            json_or_gzip = file.read(256).lstrip(_LEADING).startswith((b"{", b"\x1f\x8b"))
        return json_or_gzip and bears_mark(Source.read(path).gunzipped())
    except (OSError, SurveyorError):
        return False


def bears_mark(source: Source) -> bool:
    return any('"surveyor-bundle"'.encode(encoding) in source.data for encoding in ("utf-8", "utf-16-le"))
