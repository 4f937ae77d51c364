from pathlib import Path

import click

from surveyor.cli.console import PATH, warn


@click.command("recover")
@click.argument("project", type=PATH)
@click.option("--out", type=PATH, help="The new project.  [default: PROJECT-recovered.survey]")
def command(project: Path, out: Path | None) -> None:
    """Copy what a damaged project still holds into a new one."""
    from surveyor.workflow.projects import recover_project

    recovery = recover_project(project, out)
    click.echo(f"Wrote {recovery.project.path}, which holds:")
    for phrase in recovery.kept:
        click.echo(f"  {phrase}")
    for phrase in recovery.lost:
        warn(f"Lost: {phrase}.")
