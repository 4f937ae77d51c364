"""Writing CSV that a spreadsheet can open safely."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from surveyor.files.whole import written_whole
from surveyor.model.errors import SurveyorError

_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"[+\-]?[0-9.]+")


def inert(text: str) -> str:
    """After an apostrophe if a spreadsheet would take it for a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def write_rows(path: Path, rows: Iterable[Sequence[str | float | None]]) -> None:
    """Whole or not at all. None is an empty cell."""
    safe = cache(inert)
    with (
        written_whole(path) as draft,
        draft.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        csv.writer(file).writerows(
            [safe(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
        )


def refuse_to_replace(out: Path, *inputs: Path) -> None:
    """A slip of the keyboard must not cost the project or the walk."""
    if out.exists() and any(path.exists() and out.samefile(path) for path in inputs):
        raise SurveyorError(f"{out} is an input, and would be lost. Choose another name for the output.")
