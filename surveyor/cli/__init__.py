"""The command line. Commands import what they need late, so that ``--help`` is quick."""

import importlib
import pkgutil
from typing import Any

import click

from surveyor.cli import commands
from surveyor.model.errors import SurveyorError


class _Commands(click.Group):
    """Finds the commands in ``commands/``. Anything else is a project to open in the window."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return importlib.import_module(f"{commands.__name__}.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SurveyorError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="surveyor")
def main() -> None:
    """Locate the beacons of an indoor positioning system from a short walk."""
