"""The worksheets of an xlsx file, as the text that a spreadsheet would show."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from surveyor.files.archive import Members, is_workbook
from surveyor.files.limits import LIMITS, megabytes
from surveyor.files.source import Source
from surveyor.model.errors import SurveyorError

_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_UNCALCULATED = re.compile(rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_LAST_ROW = 2**20

Rows = Iterator[tuple[int, list[str]]]


def worksheets(source: Source, members: Members) -> dict[str, Callable[[], Rows]]:
    """The visible ones, by title."""
    if not is_workbook(members):
        raise SurveyorError(f"{source.name} is a zip, and no table. Give the CSV or xlsx file itself.")
    if sum(member.size for member in members.values()) > LIMITS.workbook_bytes:
        limit = megabytes(LIMITS.workbook_bytes)
        raise SurveyorError(f"{source.name} unpacks to more than the limit of {limit}. Save it as CSV.")
    with _failures_named(source.name), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    return {sheet.title: partial(_rows, source.name, sheet) for sheet in visible}


def _rows(name: str, sheet: Any) -> Rows:
    with _failures_named(name):
        # openpyxl's streaming mode tells of neither merged cells nor formulas that have no value.
        with sheet._get_source() as file:
            xml = file.read()
        if formula := _UNCALCULATED.search(xml):
            raise SurveyorError(
                f"{name}: the formula in {formula[1].decode()} has never been calculated. "
                "Open the file in a spreadsheet and save it."
            )
        corners: list[Any] = [range_boundaries(cells.decode()) for cells in _MERGED.findall(xml)]
        merged_down_to = {(top, left - 1): bottom for left, top, _, bottom in corners}
        carried: dict[int, tuple[int, str]] = {}
        rows = sheet.iter_rows(max_row=_LAST_ROW, max_col=_width(xml), values_only=True)
        for line, values in enumerate(rows, 1):
            cells = [_shown(value) for value in values]
            for column, cell in enumerate(cells if merged_down_to else ()):
                if bottom := merged_down_to.get((line, column)):
                    carried[column] = bottom, cell
                elif column in carried and line <= carried[column][0]:
                    cells[column] = carried[column][1]
            yield line, cells


def _width(xml: bytes) -> int:
    """The size that a sheet states for itself is often wrong, so go by its cells."""
    letters = set(re.findall(rb' r="([A-Z]{1,3})\d', xml))
    widths = [openpyxl.utils.column_index_from_string(column.decode()) for column in letters]
    return min(max(widths, default=LIMITS.columns), LIMITS.columns)


def _shown(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else str(value)


@contextmanager
def _failures_named(name: str) -> Iterator[None]:
    try:
        yield
    except SurveyorError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise SurveyorError(f"{name} is a damaged workbook. Save it again, or as CSV.") from error
