"""What a report is made of. All text is plain text."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from PIL import Image


@dataclass(frozen=True)
class Paragraph:
    text: str
    strong: bool = False


@dataclass(frozen=True)
class Facts:
    rows: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Column:
    title: str
    width: float
    """Relative to the others, on paper."""
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[str]]
    flagged: frozenset[int] = frozenset()
    """Rows to tint."""


@dataclass(frozen=True)
class Figure:
    png: bytes
    width: int
    height: int
    caption: str

    @classmethod
    def of(cls, image: Image.Image, caption: str) -> "Figure":
        buffer = io.BytesIO()
        image.save(buffer, "PNG", compress_level=4)
        return cls(buffer.getvalue(), image.width, image.height, caption)


Block = Paragraph | Facts | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    stamp: str
    tone: str
    """``passed``, ``qualified`` or ``failed``."""
    verdict: str
    explanation: str
    summary: Facts
    sections: Sequence[Section]
