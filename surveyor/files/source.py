"""The bytes of a file that a user brought, with the name to call it by in messages."""

from dataclasses import dataclass, field
from pathlib import Path

from surveyor.model.errors import SurveyorError


@dataclass(frozen=True)
class Source:
    name: str
    data: bytes = field(repr=False)

    @classmethod
    def read(cls, path: Path) -> "Source":
        try:
            return cls(str(path), path.read_bytes())
        except OSError as error:
            cause = (error.strerror or str(error)).lower()
            raise SurveyorError(f"{path} cannot be read ({cause}). Check the name.") from error
