"""The correlation function as a likelihood of place (section 4.2.2)."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d

from surveyor.acoustic.bearings import peak_columns
from surveyor.acoustic.listener import Arrival
from surveyor.acoustic.rig import Array
from surveyor.acoustic.settings import SoundSettings
from surveyor.acoustic.waveform import Complexes
from surveyor.model.arrays import Floats


def delays(array: Array, seen: Complexes, rise: Floats) -> Floats:
    """Eq. 4.2 in metres, (pairs, n), for a loudspeaker at ``seen`` from the array and ``rise`` above it."""
    ahead, left = array.places.T[:, :, None]
    distance = np.sqrt((seen.real - ahead) ** 2 + (seen.imag - left) ** 2 + rise**2)
    return distance[array.pairs[:, 0]] - distance[array.pairs[:, 1]]


def log_likelihood(
    arrival: Arrival,
    array: Array,
    delay: Floats,
    delay_rate: Floats,
    distance: float,
    settings: SoundSettings,
) -> Floats:
    """How well each particle's (pairs, n) delays fit the correlations: 0 at best (eqs. 4.5 and 4.12).

    The envelope is broad and has one peak. The carrier's phase is sharp and repeats every wavelength.
    Each is blurred by the share of the cloud that a particle stands for, so the phase counts only once
    the cloud is tight enough to sample it.
    """
    envelope = _envelope_fit(arrival, delay + arrival.lead * delay_rate, settings)
    return array.independent_delays * (envelope + _phase_fit(arrival, array, delay, distance, settings)).mean(
        axis=0
    )


def _envelope_fit(arrival: Arrival, delay: Floats, settings: SoundSettings) -> Floats:
    """The logarithm of the envelope, raised to the power that makes its peak as wide as its error."""
    blur = float(_blur(delay, settings).mean())
    smoothed = gaussian_filter1d(
        np.abs(arrival.correlation), max(blur**0.5 / arrival.step, 0.01), mode="nearest"
    )
    table = np.log(smoothed.clip(1e-6))
    top = _looked_up(table, peak_columns(table)[:, None])
    variance = arrival.envelope_noise**2 + settings.envelope_error**2 * arrival.fade + blur
    found = _looked_up(table, delay / arrival.step + table.shape[1] // 2)
    return np.minimum(found - top, 0) * ((arrival.peak_width**2 + blur) / variance)


def _phase_fit(
    arrival: Arrival, array: Array, delay: Floats, distance: float, settings: SoundSettings
) -> Floats:
    peak = np.abs(arrival.correlation).argmax(axis=1, keepdims=True)
    phase = np.angle(np.take_along_axis(arrival.correlation, peak, axis=1))
    wavenumber = 2 * np.pi / arrival.wavelength
    share = math.hypot(settings.delay_error, settings.place_error / max(distance, 0.1))
    misplaced = settings.microphone_error**2 + (share * array.spacings[:, None]) ** 2
    variance = 1 / arrival.peak_ratio + wavenumber**2 * (misplaced + _blur(delay, settings))
    # Single precision is ample for a phase, and its cosine is several times quicker.
    return (np.cos(phase + wavenumber * delay, dtype=np.float32) - 1) * _concentration(variance)


def _looked_up(table: Floats, column: Floats) -> Floats:
    """Each row at fractional columns, on the parabola through the nearest three."""
    rows, width = table.shape
    column = column.clip(0.51, width - 1.51)
    whole = np.rint(column)
    index, part = whole.astype(np.int64) - 1 + (width - 2) * np.arange(rows)[:, None], column - whole
    slope, bend = (table[:, 2:] - table[:, :-2]) / 2, np.diff(table, 2) / 2
    return table[:, 1:-1].take(index) + part * (slope.take(index) + part * bend.take(index))


def _blur(delay: Floats, settings: SoundSettings) -> Floats:
    return settings.kernel**2 * delay.var(axis=1, keepdims=True)


def _concentration(variance: Floats) -> Floats:
    """Of the von Mises distribution that is nearest to a wrapped Gaussian (Banerjee et al.'s estimate)."""
    length = np.exp(-variance / 2)
    return length * (2 - length**2) / (1 - length**2)
