"""The launcher, the lock file and the wheel."""

import subprocess
import sys
import tomllib
import zipfile

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run


def test_the_lock_pins_every_dependency_by_name_alone():
    project = tomllib.loads((run.ROOT / "pyproject.toml").read_text())["project"]
    locked = [Requirement(line) for line in run.LOCK.read_text().splitlines() if not line.startswith("#")]
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in locked}
    assert not any(pin.url for pin in locked)
    for wanted in map(Requirement, project["dependencies"] + project["optional-dependencies"]["dev"]):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux needs system packages")
@pytest.mark.parametrize("user", [0, 1000])
def test_a_missing_library_is_installed_or_the_line_is_printed(monkeypatch, capsys, user):
    calls = []
    monkeypatch.setattr(run.os, "geteuid", lambda: user)
    monkeypatch.setattr(run.shutil, "which", lambda program: program == "apt-get" or None)
    monkeypatch.setattr(run.subprocess, "call", lambda command, **_: calls.append(" ".join(command)) or 0)
    run.provide([run.Need("libm.so.6", "present", "", ""), run.Need("libabsent.so.1", "absent", "", "")])
    steps = ["apt-get update", "apt-get install -y --no-install-recommends absent"]
    assert calls == ([] if user else steps)
    assert (f"sudo {steps[0]} && sudo {steps[1]}" in capsys.readouterr().err) == bool(user)


def test_the_wheel_carries_all_that_the_app_reads(tmp_path):
    (wheel,) = WheelBuilder(str(run.ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path)
    for folder, inside in (("surveyor", ""), ("resources", "surveyor/_data")):
        for file in (run.ROOT / folder).rglob("*.*"):
            if "__pycache__" not in file.parts:
                assert (tmp_path / inside / file.relative_to(run.ROOT)).exists()
    script = (
        "from surveyor.workflow import demo; print(len(demo.demo_survey().walks), demo.VERIFICATION_WALK)"
    )
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said.startswith(f"1 {tmp_path.resolve() / 'surveyor' / '_data'}")
