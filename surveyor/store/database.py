"""Transactions on a project file, with SQLite's failures put into a technician's words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from surveyor.model.errors import SurveyorError
from surveyor.store.documents import DamagedDocument

_WAIT_FOR_LOCK_SECONDS = 10.0
_CAUSES = {
    sqlite3.SQLITE_FULL: "cannot be saved: the disk is full. Free some space and try again",
    sqlite3.SQLITE_READONLY: "is read-only. Copy it to a folder you may write to",
    sqlite3.SQLITE_CANTOPEN: "cannot be opened. Check that it is there and its folder is writable",
    sqlite3.SQLITE_BUSY: "is being written by another program. Try again when that has finished",
    sqlite3.SQLITE_NOTADB: "is not a Surveyor project. Choose a .survey file",
    sqlite3.SQLITE_IOERR: "cannot be read or written. Check that its disk is connected and has room",
}


class DamagedProject(SurveyorError):
    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"{path} is damaged ({cause}). Open a backup of it.")
        self.path = path


@contextmanager
def transaction(path: Path, *, write: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing. Each has its own connection, so that any thread may start one."""
    try:
        address = f"{path.absolute().as_uri()}?mode=rw"
        with closing(sqlite3.connect(address, _WAIT_FOR_LOCK_SECONDS, isolation_level=None, uri=True)) as db:
            db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield db
            db.execute("COMMIT")
    except DamagedDocument as error:
        raise DamagedProject(path, error) from error
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_CORRUPT:
            raise DamagedProject(path, error) from error
        if code in _CAUSES:
            raise SurveyorError(f"{path} {_CAUSES[code]}.") from error
        raise
