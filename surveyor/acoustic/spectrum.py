"""Levels read from a power spectrum that runs from 0 to half the sample rate."""

import math
from collections.abc import Sequence

import numpy as np

from surveyor.acoustic.waveform import highest_frequency
from surveyor.model.arrays import Bools, Floats
from surveyor.model.signal import Signal

_BESIDE_HZ = (100.0, 2000.0)
"""How far from the signals' bands the noise is measured."""
_TINY = 1e-20
_VOICE_CUTOFFS = (4000.0, 8000.0, 12_000.0, 16_000.0)
"""Hz: half the rates at which voice processing runs."""
_CLIFF = 300.0
"""25 dB in power. A room's noise falls away with frequency, but never that steeply."""


def band_ratios(power: Floats, rate: int, signals: Sequence[Signal]) -> list[float]:
    """For each signal, its band's power over that of the empty frequencies beside it, in dB.

    NaN where the rate does not reach the band. Codes that share a band share the figure.
    """
    frequency = np.linspace(0, rate / 2, len(power))

    def near(signal: Signal, hertz: float) -> Bools:
        return (frequency >= signal.low - hertz) & (frequency <= signal.high + hertz)

    empty = frequency <= highest_frequency(rate)
    for signal in signals:
        empty &= ~near(signal, _BESIDE_HZ[0])
    ratios = []
    for signal in signals:
        band, beside = power[near(signal, 0)], power[empty & near(signal, _BESIDE_HZ[1])]
        beside = beside if len(beside) else power[empty]
        if signal.high > highest_frequency(rate) or not len(beside) or not len(band):
            ratios.append(math.nan)
        else:
            ratios.append(10 * math.log10((band.mean() + _TINY) / (np.median(beside) + _TINY)))
    return ratios


def voice_cutoff(power: Floats, rate: int, highest: float) -> float | None:
    """The frequency under ``highest`` above which even the noise is gone, if there is one."""
    per_hertz = 2 * len(power) / rate
    for cutoff in _VOICE_CUTOFFS:
        below = power[int(0.6 * cutoff * per_hertz) : int(0.85 * cutoff * per_hertz)]
        above = power[int(1.15 * cutoff * per_hertz) : int(highest_frequency(rate) * per_hertz)]
        if cutoff < highest and len(above) and np.quantile(below, 0.25) > _CLIFF * above.mean():
            return cutoff
    return None
