"""CPU time and peak memory of the real commands: on the hall, on ten halls, and past the limits.

python -m tests.benchmarks.scaling [--locate]      Linux only; with --locate it takes many minutes.
"""

import csv
import gzip
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from PIL import Image

from surveyor.files.limits import LIMITS, MEGABYTE
from surveyor.files.source import Source
from surveyor.files.table import read_table

HALL = Path(__file__).resolve().parents[3] / "shared/cases/hall"
RADIO = HALL / "walks/walk/radio.csv.gz"
METRES_APART, SECONDS_APART = 60, 1600

# A child starts with its parent's peak in ru_maxrss, so it reports its own.
MEASURED = """
import atexit, re, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
from surveyor.cli import main
main()
"""


def measure(*words, status=0):
    """CPU seconds and peak megabytes."""
    before = os.times()
    result = subprocess.run(
        [sys.executable, "-c", MEASURED, *map(str, words)], capture_output=True, text=True
    )
    assert result.returncode == status and "did not expect" not in result.stderr, result.stderr
    return sum(os.times()[2:4]) - sum(before[2:4]), int(result.stdout.split()[-1]) / 1024


def tile(source, target, copies):
    """The halls stand in a row, and one walk goes through each in turn."""
    with (gzip.open if source.suffix == ".gz" else open)(source, "rt") as file:
        header, *rows = csv.reader(file)
    with target.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for k in range(copies):
            moves = {name: lambda cell, k=k: f"{cell}-{k}" for name in ("id", "twin", "route")}
            moves["x"] = lambda cell, k=k: round(float(cell) + k * METRES_APART, 3)
            moves["time"] = lambda cell, k=k: round(float(cell) + k * SECONDS_APART, 3)
            moved = [moves.get(name, str) for name in header]
            writer.writerows(
                [cell and move(cell) for move, cell in zip(moved, row, strict=True)] for row in rows
            )
    return target


def commission(folder, copies, locate):
    folder.mkdir()
    beacons, routes = (tile(HALL / name, folder / name, copies) for name in ("beacons.csv", "routes.csv"))
    Image.new("L", (10 * METRES_APART * copies, 600), "white").save(plan := folder / "plan.png")
    project = folder / "hall.survey"
    commands = [
        ("new", project, "--plan", plan, "--scale", 0.1, "--beacons", beacons, "--routes", routes),
        ("import", project, tile(RADIO, folder / "radio.csv", copies)),
        ("info", project),
        *([("locate", project)] if locate else []),
        ("export", project, "--format", "csv", "--draft", "--out", folder / "map.csv"),
    ]
    return {words[0]: measure(*words) for words in commands}


def oversized(folder):
    header = b"time,id,rssi\n"
    (folder / "4 GB in gzip.csv.gz").write_bytes(gzip.compress(b"0" * MEGABYTE) * 4096)
    (folder / "too many rows.csv").write_bytes(header + b"1,A,-60\n" * LIMITS.rows)
    (folder / "a line of 100 million cells.csv").write_bytes(header + b"," * 10**8)
    with (folder / "8 GB.csv").open("wb") as file:
        file.truncate(8192 * MEGABYTE)
    with zipfile.ZipFile(folder / "50,000 files.zip", "w") as archive:
        for k in range(50_000):
            archive.writestr(str(k), "")
    return sorted(path for path in folder.iterdir() if path.is_file())


def main():
    start = time.process_time()
    table = read_table(Source.read(RADIO), ["time", "id", "rssi"])
    table.times(), table.texts("id"), table.readable_numbers("rssi")
    print(f"Reading {len(table):,} rows: {time.process_time() - start:.2f} s (target: under 1 s)\n")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        one, ten = (commission(folder / str(copies), copies, "--locate" in sys.argv) for copies in (1, 10))
        print("| Command | The hall | Ten halls | Growth (target: at most 10) |\n|---|---|---|---|")
        for name, ((seconds, memory), (longer, larger)) in ((name, (one[name], ten[name])) for name in one):
            print(
                f"| `{name}` | {seconds:.1f} s, {memory:.0f} MB | {longer:.1f} s, {larger:.0f} MB "
                f"| {longer / seconds:.1f} and {larger / memory:.1f} times |"
            )
        print("\n| Refused walk | Time and memory (target: 5 s, 1,000 MB) |\n|---|---|")
        for path in oversized(folder):
            seconds, memory = measure("import", folder / "1" / "hall.survey", path, status=1)
            print(f"| {path.name.partition('.')[0]} | {seconds:.1f} s, {memory:.0f} MB |")


if __name__ == "__main__":
    main()
