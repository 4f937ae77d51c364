"""Past a limit the refusal is clear, and comes before the memory is spent."""

import gzip
import tracemalloc
import zipfile
from dataclasses import replace

import pytest

from surveyor.files import archive, beacon_list, sheets, source, workbook
from surveyor.files.limits import LIMITS, MEGABYTE
from surveyor.model.errors import SurveyorError
from tests.files.test_forms import ROWS, values
from tests.files.test_forms import workbook as workbook_of


@pytest.fixture
def limit(monkeypatch):
    def limit(**lower):
        for module in (archive, beacon_list, sheets, source, workbook):
            monkeypatch.setattr(module, "LIMITS", replace(LIMITS, **lower))

    return limit


def zipped(path, files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as file:
        for name, content in files.items():
            file.writestr(name, content)
    return path


def test_a_gzip_bomb_is_unpacked_no_further_than_the_limit(limit):
    bomb = gzip.compress(b"0" * MEGABYTE) * 1000
    limit(file_bytes=2 * MEGABYTE)
    tracemalloc.start()
    try:
        with pytest.raises(SurveyorError, match="limit of 2 MB"):
            values(bomb)
        assert tracemalloc.get_traced_memory()[1] < 20 * MEGABYTE
    finally:
        tracemalloc.stop()


def test_a_huge_file_is_refused_by_its_size(tmp_path, limit):
    limit(file_bytes=MEGABYTE)
    (tmp_path / "huge.csv").write_bytes(bytes(MEGABYTE + 1))
    with pytest.raises(SurveyorError, match="limit of 1 MB"):
        source.Source.read(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("lower", "content", "cause"),
    [
        ({}, "id,x,y" + "\n" * (LIMITS.rows + 1), "5,000,000 rows"),
        ({}, "id,x,y\n" + "," * 2 * MEGABYTE, "1,000 columns"),
        ({}, "id,x,y\n" + "a" * 2 * MEGABYTE, "far too long"),
        ({"workbook_bytes": 1000}, workbook_of(List=ROWS), "Save it as CSV"),
    ],
    ids=["rows", "columns", "cell", "workbook"],
)
def test_a_table_past_a_limit(limit, lower, content, cause):
    limit(**lower)
    with pytest.raises(SurveyorError, match=cause):
        values(content)


@pytest.mark.parametrize(("lower", "cause"), [({"beacons": 2}, "2 beacons"), ({"floors": 2}, "2 floors")])
def test_a_list_past_a_limit(limit, lower, cause):
    limit(**lower)
    with pytest.raises(SurveyorError, match=cause):
        beacon_list.read_beacons(source.Source("list.csv", b"id,floor\nA,1\nB,2\nC,3"))


@pytest.mark.parametrize(
    ("lower", "method", "cause"),
    [
        ({"archive_files": 1}, zipfile.ZIP_DEFLATED, "more than 1 files"),
        ({"archive_bytes": 1500}, zipfile.ZIP_DEFLATED, "unpacks to more"),
        ({"file_bytes": 500}, zipfile.ZIP_DEFLATED, "holds more"),
        ({}, zipfile.ZIP_BZIP2, "unusual method"),
    ],
)
def test_a_zip_past_a_limit(tmp_path, limit, lower, method, cause):
    limit(**lower)
    with pytest.raises(SurveyorError, match=cause):
        archive.members_of(zipped(tmp_path / "a.zip", {"a": "0" * 1000, "b": "0" * 1000}, method))["a"].read()


def test_a_zip_loses_its_wrapping_and_litter(tmp_path):
    files = {"Day 1/walk/Radio.CSV": "a", "Day 1/walk/more/b": "", "__MACOSX/Day 1/._x": "", ".DS_Store": ""}
    members = archive.members_of(zipped(tmp_path / "a.zip", files))
    assert set(members) == {"radio.csv", "more/b"}
    assert members["radio.csv"].read().data == b"a"
