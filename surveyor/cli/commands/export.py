from pathlib import Path

import click

from surveyor.cli.console import PATH


@click.command("export")
@click.argument("project", type=PATH)
@click.option("--format", "name", type=click.Choice(["csv"]), required=True)
@click.option("--out", type=PATH, required=True)
@click.option("--draft", is_flag=True, help="Export although validation fails.")
def command(project: Path, name: str, out: Path, draft: bool) -> None:
    """Write the validated map."""
    from surveyor.store.project import Project
    from surveyor.workflow.export import export_project

    export_project(Project.open(project), name, out, draft=draft)
