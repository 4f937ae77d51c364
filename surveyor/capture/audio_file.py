"""Audio that stays in its file until it is read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import IO

from surveyor.model.arrays import Samples
from surveyor.model.errors import SurveyorError


@dataclass(frozen=True)
class AudioFile:
    opener: Callable[[], IO[bytes]]
    start: float
    rate: int
    channels: int
    frames: int

    @classmethod
    def open(cls, name: str, opener: Callable[[], IO[bytes]], start: float) -> "AudioFile":
        import soundfile

        try:
            with opener() as file, soundfile.SoundFile(file) as sound:
                return cls(opener, start, sound.samplerate, sound.channels, sound.frames)
        except soundfile.SoundFileError as error:
            raise SurveyorError(f"{name} is not readable audio. Save it as WAV or FLAC.") from error

    def blocks(self) -> Iterator[Samples]:
        import soundfile

        with self.opener() as file:
            yield from soundfile.blocks(file, self.rate, dtype="float32", always_2d=True)
