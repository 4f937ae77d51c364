"""Real files, against the answers that come with them."""

import json
import math
import re

import pytest
import shapely

from surveyor.geometry.centre_lines import centre_lines
from surveyor.geometry.earth import to_lonlat
from surveyor.geometry.fit import fit_similarity, misfits
from surveyor.geometry.walkable import open_area, polygons
from surveyor.model.plan import Measurement
from surveyor.model.venue import Venue
from surveyor.plans.scale import measured
from surveyor.workflow.plans import import_plan
from surveyor.workflow.routes import with_stated_area
from tests.plans.make import plan_of


@pytest.fixture
def samples(shared):
    return shared / "samples" / "plans"


def expected(folder):
    return json.loads((folder / "SOURCE.json").read_text())["expected"]


@pytest.mark.parametrize(
    ("file", "size"),
    [
        ("dxf-parliament-georef/houses_of_parliament_georeferenced.dxf", (235.226, 283.792)),
        ("mall-geojson-png/geojson_map.json", (240.02, 175.71)),
        ("pdf-va-clinic/sample-finish-plan.pdf", (3024 * 0.0338667, 2160 * 0.0338667)),
    ],
)
def test_info_gives_the_size(surveyor, samples, file, size):
    facts = json.loads(surveyor("info", samples / file, "--json").stdout)
    assert (facts["kind"], facts["floors"]) == ("plan", 1)
    assert (facts["width"], facts["height"]) == pytest.approx(size, rel=0.001)


@pytest.mark.parametrize(
    ("file", "words", "units"),
    [
        ("dxf-house-inches/floorplan.dxf", "in doubt.*means inches.*--scale 0.0254", (961.0, 691.5)),
        ("dxf-r12-no-units/sample.dxf", "needs a scale", (12137, 15667)),
        ("mall-geojson-png/floor_image.png", "needs a scale", (800, 588)),
        ("png-office-scan/office.png", "needs a scale", (3047, 1717)),
        ("svg-homes/home.svg", "needs a scale", (268.656, 242.332)),
        ("svg-homes/multi_floor.svg", "needs a scale", (204.125, 193.097)),
    ],
)
def test_info_gives_no_size_that_it_cannot_vouch_for(surveyor, samples, file, words, units):
    facts = json.loads(surveyor("info", samples / file, "--json").stdout)
    assert (facts["width"], facts["height"]) == (None, None)
    assert re.search(words, facts["note"])
    assert (facts["drawing_width"], facts["drawing_height"]) == pytest.approx(units, rel=0.001)


def test_the_georeference_of_a_dxf(samples):
    folder = samples / "dxf-parliament-georef"
    venue, answers = import_plan(Venue(), "1", next(folder.glob("*.dxf"))), expected(folder)
    place = venue.floors[0].plan.to_venue(answers["design_point"])
    assert to_lonlat(venue.georeference, [place])[0, ::-1] == pytest.approx(
        answers["reference_lat_lon"], abs=1e-4
    )
    assert venue.georeference.to_local.scale == pytest.approx(1, abs=1e-3)
    # Grid north is 1.5 degrees off true north in London.
    assert math.degrees(venue.georeference.to_local.rotation) == pytest.approx(-33.5, abs=0.1)


def test_three_measurements_of_a_scan_agree(samples):
    answers = expected(samples / "png-office-scan")
    tapes = [Measurement(tuple(a), tuple(b), metres) for a, b, metres in answers["measurements"]]
    plan = measured(plan_of(samples / "png-office-scan/office.png"), tapes)
    assert plan.has_scale
    assert plan.to_venue.scale == pytest.approx(answers["metres_per_px"], rel=0.003)


def test_shared_points_carry_the_scale_from_one_hotel_floor_to_the_next(samples):
    folder = samples / "png-hotel-3-floors"
    found = re.findall(r"\[([\d.]+), ([\d.]+), (ref\d)\]", (folder / "hotel.building.yaml").read_text())
    first, second = (
        [(float(x), -float(y)) for x, y, _ in sorted(found[k : k + 3], key=lambda f: f[2])] for k in (0, 3)
    )
    scales = expected(folder)["metres_per_px"]
    targets = [(x * scales["L1"], y * scales["L1"]) for x, y in first]
    change = fit_similarity(second, targets)
    # The stated scales come from a measurement on each floor, and those differ from the marks by 1.2%.
    assert change.scale == pytest.approx(scales["L2"], rel=0.015)
    assert misfits(change, second, targets).max() < 0.15


def test_the_centre_lines_of_the_mall(samples):
    floor = import_plan(Venue(), "1", samples / "mall-geojson-png/geojson_map.json").floors[0]
    walkable = open_area(with_stated_area(floor))
    assert walkable.area == pytest.approx(7878.4, rel=0.002)
    largest = polygons(walkable.buffer(-0.5))[0]
    lines = shapely.union_all(centre_lines(largest))
    assert largest.covers(lines)
    assert lines.buffer(1e-6).geom_type == "Polygon"
    assert len(shapely.polygonize(shapely.get_parts(lines)).geoms) == 12
