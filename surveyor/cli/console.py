"""What the commands share: path arguments, warnings and progress."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from surveyor.model.progress import Progress, silent

PATH = click.Path(path_type=Path, readable=False)
"""Unchecked: a missing file is the input's fault (exit 1), not wrong usage (exit 2)."""


def warn(message: str) -> None:
    click.echo(f"Warning: {message}", err=True)


@contextmanager
def progress_line() -> Iterator[Progress]:
    """One line on standard error that rewrites itself, on a terminal only."""
    if not sys.stderr.isatty():
        yield silent
        return
    try:
        yield lambda share, activity: click.echo(f"\r{share:4.0%} {activity:<60}", err=True, nl=False)
    finally:
        click.echo(f"\r{'':<65}\r", err=True, nl=False)
