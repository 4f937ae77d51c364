"""The manual's commands run, its options exist, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

from surveyor.cli import main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
COMMANDS = (ROOT / "docs" / "commands.md").read_text("utf-8")


def commands_of(group, prefix=""):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands_of(command, f"{name} ")
        else:
            yield prefix + name, command


def unknown_options(text, command):
    known = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    return set(re.findall(r"--[a-z][a-z0-9-]*", text)) - known - {"--help"}


def test_the_examples_run(surveyor, tmp_path, monkeypatch):
    for folder in ("floorplans", "projects"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    script = "".join(re.findall(r"```sh\n(.*?)```", COMMANDS, re.DOTALL)).replace("\\\n", "")
    for line in script.splitlines():
        program, *words = shlex.split(line)
        assert program == "surveyor"
        surveyor(*words)
    written = re.findall(r"--out (\S+)", script)
    assert written
    assert all((tmp_path / name).stat().st_size for name in written)


def test_the_reference_has_every_command_and_only_real_options():
    for name, command in commands_of(main):
        row = re.search(rf"^\| `{name}[ `].*", COMMANDS, re.MULTILINE)
        assert row, name
        assert not unknown_options(row[0], command), name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_names_only_real_options_and_files(page):
    text = page.read_text("utf-8").replace("\\\n", "")
    for name, command in commands_of(main):
        for example in re.findall(rf"(?:surveyor|run\.py) {name} [^`\n|&;#]*", text):
            assert not unknown_options(example, command), example
    for target in re.findall(r"\]\((?!https?:)([^)#\s]+)", text):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []
