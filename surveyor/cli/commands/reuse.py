from pathlib import Path

import click

from surveyor.cli.console import PATH


@click.command("reuse")
@click.argument("bundle", type=PATH)
@click.argument("project", type=PATH)
@click.option("--all-beacons", is_flag=True, help="List the other beacons too, to be located again.")
def command(bundle: Path, project: Path, all_beacons: bool) -> None:
    """Make a project from a bundle's plans, routes and anchors."""
    from surveyor.workflow.bundles import project_from_bundle

    project_from_bundle(project, bundle, all_beacons=all_beacons)
