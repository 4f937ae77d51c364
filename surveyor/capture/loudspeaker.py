"""Playing a loop through sounddevice. It starts from silence, since these pitches can hurt."""

from collections.abc import Callable
from itertools import count

import numpy as np

from surveyor.capture.microphone import _library
from surveyor.model.arrays import Samples
from surveyor.model.errors import SurveyorError

QUIET_DB = -30.0
"""The volume that playing starts at, unless another is asked for."""

_SILENT_DB = -70.0
_RISE_DB = 2.0
"""The most that one block is louder than the one before: 20 dB a second."""
_BLOCK_SECONDS = 0.1
_BUFFER_SECONDS = 0.3


def play_loop(
    loop: Samples, rate: int, volume: Callable[[float], float | None], device: str | None = None
) -> None:
    """Play until ``volume``, which is asked with the seconds played, gives None instead of dB."""
    sounddevice, size = _library(), round(rate * _BLOCK_SECONDS)
    try:
        with sounddevice.OutputStream(rate, device=device, channels=1, latency=_BUFFER_SECONDS) as stream:
            level, gain = _SILENT_DB, 0.0
            for first in count(0, size):
                wanted = volume(first / rate)
                level = level if wanted is None else min(wanted, level + _RISE_DB, 0.0)
                before, gain = gain, 0.0 if wanted is None else 10 ** (level / 20)
                block = loop.take(np.arange(first, first + size) % len(loop), axis=0)
                stream.write(block * np.linspace(before, gain, size, False, dtype=np.float32)[:, None])
                if wanted is None:
                    return
    except (sounddevice.PortAudioError, ValueError) as error:
        if not any(one["max_output_channels"] for one in sounddevice.query_devices()):
            raise SurveyorError("There is no audio output. Plug one in, or save the WAV files.") from error
        cause = " ".join(str(error.args[0]).split())
        raise SurveyorError(
            f"{device or 'The audio output'} cannot play at {rate} Hz ({cause}). Try another device or rate."
        ) from error
