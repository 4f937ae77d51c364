from pathlib import Path

import click

from surveyor.cli.console import PATH, progress_line


@click.command("advise")
@click.argument("project", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(project: Path, as_json: bool) -> None:
    """Say what extra walk or anchor would help most."""
    import json
    from dataclasses import asdict

    from surveyor.model.beacon_map import BeaconMap
    from surveyor.store.project import Project
    from surveyor.workflow.advice import advise, describe, place_text

    file = Project.open(project)
    survey = file.load()
    with progress_line() as progress:
        advised = advise(survey, file.get(BeaconMap), progress)
    if as_json:
        click.echo(json.dumps({"advice": [asdict(advice) for advice in advised]}))
        return
    for advice in advised:
        click.echo("\n".join(describe(advice, survey.venue)))
        for title, places in (("Path", advice.path), ("Stops", advice.marks)):
            if places:
                click.echo(f"  {title}: {' '.join(map(place_text, places))}")
    if not advised:
        click.echo(
            "No extra walk or anchor would help. `surveyor validate` lists anything else that is left."
        )
