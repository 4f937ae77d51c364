"""Writing a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from surveyor.model.errors import SurveyorError


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """Yield an empty draft beside ``path``, which takes its place if the block ends well."""
    draft = path.parent / f".{uuid4().hex[:12]}.part{path.suffix}"
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error
    return path


def _unwritable(path: Path, error: OSError) -> SurveyorError:
    cause = (error.strerror or str(error)).lower()
    return SurveyorError(f"{path} cannot be written ({cause}). Choose another place for it.")
