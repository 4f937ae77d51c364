"""Walks in the plain formats: a folder or zip of tables, or a lone table of radio readings."""

import math
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from surveyor.capture.audio_file import AudioFile
from surveyor.files.source import Source
from surveyor.files.table import Table, read_table
from surveyor.model.arrays import Floats
from surveyor.model.errors import SurveyorError
from surveyor.model.walk import Imu, Mark, Microphone, Odometry, Readings, Walk

Members = dict[str, Callable[[], IO[bytes]]]


def read_walk(path: Path) -> Walk:
    """Floors are given by the file's own words for them."""
    name = path.name.partition(".")[0]
    members = _members(path)
    if members is None:
        return Walk(name, _readings(Source.read(path)))

    def table(stem: str) -> Source | None:
        for member in filter(members.__contains__, (f"{stem}.csv", f"{stem}.csv.gz")):
            with members[member]() as file:
                return Source(str(path / member), file.read())
        return None

    radio, marks, imu, odometry, array = map(table, ("radio", "marks", "imu", "odometry", "microphones"))
    sound = next(filter(members.__contains__, ("audio.flac", "audio.wav")), None)
    if not (radio or marks or imu or odometry or sound):
        raise SurveyorError(f"{path} is no walk: it has no radio.csv, marks.csv, imu.csv or audio.")
    walk = Walk(
        name,
        _readings(radio) if radio else Readings(),
        _marks(marks) if marks else (),
        _imu(imu) if imu else None,
        _odometry(odometry) if odometry else None,
        microphones=_microphones(array) if array else (),
    )
    if sound:
        walk = replace(walk, audio=AudioFile.open(str(path / sound), members[sound], walk.span[0]))
    return walk


def _members(path: Path) -> Members | None:
    if path.is_dir():
        return {file.name.casefold(): partial(file.open, "rb") for file in path.iterdir()}
    if zipfile.is_zipfile(path):
        archive = zipfile.ZipFile(path)
        return {Path(name).name.casefold(): partial(archive.open, name) for name in archive.namelist()}
    return None


def _readings(source: Source) -> Readings:
    table = read_table(source, ["time", "id", "rssi"], ["radio"])
    ids = table.texts("id")
    wifi = [i for i, radio in zip(ids, table.texts("radio"), strict=True) if radio.casefold() == "wifi"]
    return Readings.of(table.numbers("time"), ids, table.numbers("rssi"), wifi)


def _marks(source: Source) -> tuple[Mark, ...]:
    table = read_table(source, ["time", "x", "y"], ["heading", "floor"])
    rows = np.column_stack([_columns(table, "time", "x", "y"), table.numbers("heading", optional=True)])
    marks = (
        Mark(time, (x, y), floor or None, None if math.isnan(heading) else heading)
        for (time, x, y, heading), floor in zip(rows.tolist(), table.texts("floor"), strict=True)
    )
    return tuple(sorted(marks, key=lambda mark: mark.time))


def _imu(source: Source) -> Imu:
    table = read_table(source, ["time", "ax", "ay", "az"], ["gx", "gy", "gz", "mx", "my", "mz"])
    time = table.numbers("time")
    order = np.argsort(time, kind="stable")

    def axes(*names: str) -> Floats | None:
        return _columns(table, *names)[order] if table.has(*names) else None

    acceleration = _columns(table, "ax", "ay", "az")[order]
    return Imu(time[order], acceleration, axes("gx", "gy", "gz"), axes("mx", "my", "mz"))


def _odometry(source: Source) -> Odometry:
    names = ("time", "speed", "turn_rate")
    rows = _columns(read_table(source, names), *names)
    time, speed, turn_rate = rows[np.argsort(rows[:, 0], kind="stable")].T.copy()
    return Odometry(time, speed, turn_rate)


def _microphones(source: Source) -> tuple[Microphone, ...]:
    names = ("channel", "x", "y")
    return tuple(
        Microphone(int(c), (x, y)) for c, x, y in _columns(read_table(source, names), *names).tolist()
    )


def _columns(table: Table, *names: str) -> Floats:
    return np.column_stack([table.numbers(name) for name in names])
