"""The one reader of tables."""

import csv
import gzip
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surveyor.files.source import Source
from surveyor.model.arrays import Floats
from surveyor.model.errors import SurveyorError


@dataclass(frozen=True)
class Table:
    name: str
    cells: dict[str, list[str]]
    lines: list[int]

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, *columns: str) -> bool:
        return all(column in self.cells for column in columns)

    def texts(self, column: str) -> list[str]:
        """Trimmed; all empty for a column that the file lacks."""
        return self.cells.get(column) or [""] * len(self)

    def numbers(self, column: str, *, optional: bool = False) -> Floats:
        """Finite numbers, and NaN for the empty cells of an optional column."""
        values = np.full(len(self), np.nan)
        for row, text in enumerate(self.texts(column)):
            if optional and not text:
                continue
            try:
                values[row] = float(text)
            except ValueError:
                values[row] = np.nan
            if not math.isfinite(values[row]):
                raise self.error(row, f"{column} is {text!r}, which is not a number. Correct it.")
        return values

    def error(self, row: int, problem: str) -> SurveyorError:
        return SurveyorError(f"{self.name}, line {self.lines[row]}: {problem}")


def read_table(source: Source, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """Columns go by name, in any order. Others are ignored."""
    data = gzip.decompress(source.data) if source.data[:2] == b"\x1f\x8b" else source.data
    reader = csv.reader(io.StringIO(data.decode("utf-8-sig"), newline=""))
    header = [name.strip().casefold() for name in next(reader, [])]
    for column in required:
        if column not in header:
            raise SurveyorError(f"{source.name} has no column {column!r}. It needs {', '.join(required)}.")
    rows = [(reader.line_num, row + [""] * (len(header) - len(row))) for row in reader if any(row)]
    wanted = {column: header.index(column) for column in (*required, *optional) if column in header}
    cells = {column: [row[k].strip() for _, row in rows] for column, k in wanted.items()}
    return Table(source.name, cells, [line for line, _ in rows])
