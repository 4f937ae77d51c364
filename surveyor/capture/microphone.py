"""The laptop's microphones, through sounddevice."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType

from surveyor.capture.levels import AudioWatch
from surveyor.capture.live import Inlet, LiveSource
from surveyor.model.batch import AudioBlock, Batch
from surveyor.model.errors import SurveyorError

MAX_CHANNELS = 8
"""The most that FLAC holds."""
_BLOCK_SECONDS = 0.1
_BUFFER_SECONDS = 0.5
"""Long enough to ride out a busy interpreter."""
_AHEAD_SECONDS = 1.0
"""A device with no clock of its own, such as a file, is read no further ahead than this."""
_users: list[None] = []
_entering = threading.Lock()


@dataclass(frozen=True)
class AudioInput:
    name: str
    """With its host API, as ``MicrophoneSource`` takes it."""
    channels: int
    rate: int


def audio_inputs() -> list[AudioInput]:
    """The default comes first."""
    with portaudio() as sounddevice:
        apis, default = sounddevice.query_hostapis(), sounddevice.default.device[0]
        devices = sorted(sounddevice.query_devices(), key=lambda one: one["index"] != default)
    return [
        AudioInput(
            f"{device['name']}, {apis[device['hostapi']]['name']}",
            min(device["max_input_channels"], MAX_CHANNELS),
            round(device["default_samplerate"]),
        )
        for device in devices
        if device["max_input_channels"]
    ]


class MicrophoneSource(LiveSource):
    name = "Microphone"
    silence_advice = "Check that it is plugged in."
    lag = _BUFFER_SECONDS

    def __init__(self, device: str | None = None, rate: int = 48000, channels: int = 1) -> None:
        self.device, self.rate, self.channels = device, rate, channels

    def run(self, inlet: Inlet) -> None:
        with portaudio() as sounddevice:
            try:
                self._record(sounddevice, inlet)
            except (sounddevice.PortAudioError, ValueError) as error:
                raise SurveyorError(self._explain(sounddevice, error)) from error

    def _record(self, sounddevice: ModuleType, inlet: Inlet) -> None:
        size, watch = round(self.rate * _BLOCK_SECONDS), AudioWatch()
        with sounddevice.InputStream(
            self.rate, device=self._index(sounddevice), channels=self.channels, latency=_BUFFER_SECONDS
        ) as stream:
            # Frames are timed by counting them: stamping each block would tear the sound apart.
            start, frames = inlet.clock.now(), 0
            while inlet.wait(max(0.0, start + frames / self.rate - inlet.clock.now() - _AHEAD_SECONDS)):
                samples, overran = stream.read(size)
                behind = inlet.clock.now() - (size + stream.read_available) / self.rate
                if overran or behind - start - frames / self.rate > 4 * _BUFFER_SECONDS:
                    start, frames, overran = max(start + frames / self.rate, behind), 0, True
                block = AudioBlock(start + frames / self.rate, self.rate, samples)
                frames += size
                inlet.problem = watch.problem(block, overran=overran)
                with inlet.deliver() as collector:
                    collector.batch(Batch(audio=(block,)))

    def _index(self, sounddevice: ModuleType) -> int:
        return sounddevice.query_devices(self.device, "input")["index"]

    def _explain(self, sounddevice: ModuleType, error: Exception) -> str:
        if not any(device["max_input_channels"] for device in sounddevice.query_devices()):
            return "There is no microphone. Plug one in, or switch audio off."
        return (
            f"{self.device or 'The microphone'} cannot record {self.channels} channel(s) at {self.rate} Hz "
            f"({' '.join(str(error.args[0]).split())}). Choose another device, rate or number of channels."
        )


def _library() -> ModuleType:
    try:
        import sounddevice
    except OSError as error:
        raise SurveyorError("PortAudio is missing. Install it: sudo apt install libportaudio2.") from error
    return sounddevice


@contextmanager
def portaudio() -> Iterator[ModuleType]:
    """sounddevice, with its devices listed anew unless it is in use. Open streams only within this."""
    sounddevice = _library()
    with _entering:
        if (
            not _users
        ):  # PortAudio lists devices only when it starts, and there is no public way to restart it.
            sounddevice._terminate()
            sounddevice._initialize()
        _users.append(None)
    try:
        yield sounddevice
    finally:
        _users.pop()
