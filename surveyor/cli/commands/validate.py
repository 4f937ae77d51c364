from pathlib import Path

import click

from surveyor.cli.console import PATH


@click.command("validate")
@click.argument("project", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(project: Path, as_json: bool) -> None:
    """List the findings. Exit 1 when one is an error."""
    import json
    from dataclasses import asdict

    from surveyor.store.project import Project
    from surveyor.workflow.validate import validate_project

    verdict = validate_project(Project.open(project))
    if as_json:
        click.echo(json.dumps({"passed": verdict.passed, "findings": [asdict(f) for f in verdict.findings]}))
    else:
        for finding in verdict.findings:
            click.echo(f"{finding.severity}: {finding.message} {finding.remedy}")
    raise SystemExit(0 if verdict.passed else 1)
