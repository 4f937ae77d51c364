"""Model values as rows: JSON for the structure, and blobs for arrays and files."""

import hashlib
import io
import json
import sqlite3
import zlib
from functools import cache
from typing import Any, TypeVar, get_origin

import cattrs
import numpy as np

from surveyor.model.digest import Blob
from surveyor.model.walk import Audio

T = TypeVar("T")


class DamagedDocument(Exception):
    """A row that does not decode."""


@cache
def _converter() -> cattrs.Converter:
    def kept_apart(kind: Any) -> bool:
        return kind in (Blob, Audio, np.ndarray) or get_origin(kind) is np.ndarray

    converter = cattrs.Converter(detailed_validation=False)
    converter.register_unstructure_hook_func(kept_apart, lambda value: value)
    converter.register_structure_hook_func(kept_apart, lambda value, _: value)
    return converter


def write(db: sqlite3.Connection, kind: str, key: str, value: object, rank: int = 0) -> None:
    used: set[str] = set()

    def set_aside(part: object) -> object:
        if isinstance(part, np.generic):
            return part.item()
        if isinstance(part, Blob):
            tag, name, data = "$file", part.digest, part.data
        elif isinstance(part, np.ndarray):
            buffer = io.BytesIO()
            np.save(buffer, part, allow_pickle=False)
            data = buffer.getvalue()
            tag, name = "$array", hashlib.sha256(data).hexdigest()
        else:
            raise TypeError(f"{type(part).__name__} cannot be stored")
        if not db.execute("SELECT 1 FROM blobs WHERE digest = ?", (name,)).fetchone():
            db.execute("INSERT INTO blobs VALUES (?, ?)", (name, zlib.compress(data, 1)))
        used.add(name)
        return {tag: name}

    body = json.dumps(_converter().unstructure(value), default=set_aside)
    delete(db, kind, key)
    db.execute("INSERT INTO documents VALUES (?, ?, ?, ?)", (kind, key, rank, body))
    db.executemany("INSERT INTO blob_uses VALUES (?, ?, ?)", [(kind, key, name) for name in used])


def read(db: sqlite3.Connection, kind: str, key: str, of_type: type[T]) -> T | None:
    def blob(name: str) -> bytes:
        return zlib.decompress(db.execute("SELECT data FROM blobs WHERE digest = ?", (name,)).fetchone()[0])

    def fetch(part: dict[str, Any]) -> object:
        if "$file" in part:
            return Blob(blob(part["$file"]))
        if "$array" in part:
            return np.load(io.BytesIO(blob(part["$array"])), allow_pickle=False)
        return part

    row = db.execute("SELECT body FROM documents WHERE kind = ? AND key = ?", (kind, key)).fetchone()
    if row is None:
        return None
    try:
        return _converter().structure(json.loads(row[0], object_hook=fetch), of_type)
    except (ValueError, TypeError, KeyError, zlib.error) as error:
        raise DamagedDocument(f"its {kind} cannot be read") from error


def keys(db: sqlite3.Connection, kind: str) -> list[str]:
    return [
        key for (key,) in db.execute("SELECT key FROM documents WHERE kind = ? ORDER BY rank, key", (kind,))
    ]


def set_rank(db: sqlite3.Connection, kind: str, key: str, rank: int) -> None:
    db.execute("UPDATE documents SET rank = ? WHERE kind = ? AND key = ?", (rank, kind, key))


def delete(db: sqlite3.Connection, kind: str, key: str) -> None:
    db.execute("DELETE FROM documents WHERE kind = ? AND key = ?", (kind, key))
    db.execute("DELETE FROM blob_uses WHERE kind = ? AND key = ?", (kind, key))


def drop_unused_blobs(db: sqlite3.Connection) -> None:
    db.execute("DELETE FROM blobs WHERE digest NOT IN (SELECT digest FROM blob_uses)")
