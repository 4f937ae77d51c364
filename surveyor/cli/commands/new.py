from pathlib import Path

import click

from surveyor.cli.console import PATH


@click.command("new")
@click.argument("project", type=PATH)
@click.option("--plan", type=PATH, required=True, help="The floor plan.")
@click.option("--scale", type=click.FloatRange(0, min_open=True), help="Metres per pixel or drawing unit.")
@click.option("--beacons", type=PATH, help="The beacon list.")
@click.option("--routes", type=PATH, help="The centre lines of the aisles.")
def command(
    project: Path, plan: Path, scale: float | None, beacons: Path | None, routes: Path | None
) -> None:
    """Make a project from a floor plan."""
    from surveyor.workflow.projects import new_project

    new_project(project, plan, scale=scale, beacons=beacons, routes=routes)
