import csv
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import radioshed
from made_jobs import raster, scenario, station
from made_terrain import HOME, made_raster
from radioshed.errors import InputError
from radioshed.models.cases.solver import case_solver
from radioshed.models.fcc import curves
from radioshed.models.fcc.akima import Surface
from shared_data import shared, vectors

CONFORMANCE = Path(__file__).parents[2] / "benchmarks" / "conformance.py"
CLASS_A = {"lat": HOME.lat, "lon": HOME.lon, "frequency_mhz": 98.1, "erp_kw": 6, "height_m": 100}
solve = case_solver("fcc")


def job(tmp_path, ground=None, half_m=18_000, system="fcc-fm", mast=(), **tables):
    terrain = None
    if ground:
        terrain = {"path": made_raster(tmp_path / "ground.tif", ground, HOME, half_m, 300)}
        terrain |= tables.pop("terrain", {})
    usual = {
        "service": {"system": system, "threshold_dbuvm": None},
        "area": {"radius_km": 5, "resolution_m": 1000},
        "outputs": {"layers": ["licence_contour"]},
    }
    return scenario(station(**CLASS_A | dict(mast)), terrain=terrain, **usual | tables)


def contour_km(result):
    with (result.folder / "licence_contour.csv").open(encoding="utf-8-sig") as table:
        return {float(r["azimuth_deg"]): float(r["distance_km"]) for r in csv.DictReader(table)}


def test_every_reference_vector():
    conformance = runpy.run_path(str(CONFORMANCE))
    records = list(conformance["read_vectors"](shared("reference/fcc_curves")))
    assert len(records) == 419
    for record in records:
        ((key, expected),) = record["expected"].items()
        tolerance = conformance["fcc_limit"](record).tolerance
        assert solve(record)[key] == approx(expected, abs=tolerance), record["id"]


def test_the_haat_examples_of_the_rules():
    for record in vectors("fcc_rules"):
        assert solve(record)["haat_m"] == record["expected"]["haat_m"]


def test_akima_follows_a_bilinear_surface_and_does_not_ring_at_a_step():
    x, y = np.array([0.0, 1, 3, 4, 7, 8]), np.array([0.0, 2, 3, 6])
    at_x, at_y = np.random.default_rng(1).uniform(0, 8, (2, 100))
    found = Surface.through(x, y, 1 + np.outer(x - 2, y + 1)).at(at_x, at_y)
    assert found == approx(1 + (at_x - 2) * (at_y + 1))
    step = Surface.through(x, y, np.outer(x > 3.5, np.ones(4))).at(at_x, at_y)
    assert step[at_x < 3] == approx(0) and step[at_x > 4] == approx(1)


@pytest.mark.parametrize(
    ("erp_kw", "haat_m", "class_km"),
    [(6, 100, 28), (25, 100, 39), (50, 150, 52), (100, 299, 72), (100, 450, 83), (100, 600, 92)],
)
def test_contours_have_the_class_distances_without_terrain(tmp_path, erp_kw, haat_m, class_km):
    mast = {"erp_kw": erp_kw, "effective_height_m": haat_m}
    result = radioshed.run(job(tmp_path, mast=mast), tmp_path / "out")
    assert {round(km) for km in contour_km(result).values()} == {class_km}


def test_the_map_ends_at_the_contour(tmp_path):
    area = {"radius_km": 32, "resolution_m": 500}
    level = job(tmp_path, lambda east, _: 200 + 0 * east, 34_000, area=area)
    result = radioshed.run(level, tmp_path / "out")
    served_km2 = np.count_nonzero(raster(result, "field_strength") >= 60) * 0.25
    assert (served_km2 / np.pi) ** 0.5 == approx(28.3, abs=0.05)
    assert list(contour_km(result).values()) == approx([28.3] * 36, abs=0.01)


def test_each_radial_has_its_own_haat_and_power(tmp_path):
    """A slope of 1 % to the east: the mean ground from 3 to 16 km is 95 m above the mast's."""
    pattern = {"antenna": {"attenuation_db": [10, 0, 0, 0]}}
    slope = job(tmp_path, lambda east, _: 500 + east / 100, mast=pattern)
    found_km = contour_km(radioshed.run(slope, tmp_path / "out"))
    for azimuth_deg, erp_kw, haat_m in [(0, 0.6, 100), (90, 6, 30), (180, 6, 100), (270, 6, 195)]:
        case = {"band": "fm", "erp_kw": erp_kw, "haat_m": haat_m, "field_strength_dbuvm": 60}
        assert found_km[azimuth_deg] == approx(solve(case)["distance_km"], abs=0.05)
    near = radioshed.link(slope, (HOME.lat, HOME.lon - 0.03))  # the HAAT looks past the receiver
    assert near["details"]["haat_m"] == approx(195, abs=0.5)


def test_television_is_drawn_for_90_percent_of_the_time(tmp_path):
    """WLRN-TV to the north, by TVStudy."""
    mast = {"frequency_mhz": 545, "erp_kw": 909, "effective_height_m": 301.3}
    result = radioshed.run(job(tmp_path, system="fcc-dtv", mast=mast), tmp_path / "out")
    assert contour_km(result)[0] == approx(98.3, abs=0.3)


def test_a_haat_that_cannot_be_had_says_why(tmp_path):
    def small(**tables):
        return job(tmp_path, lambda east, _: 200 + 0 * east, 10_000, **tables)

    with pytest.raises(InputError, match=r"HAAT needs terrain from 3 to 16 km.*effective_height"):
        radioshed.check(small())
    with pytest.raises(InputError, match="has no effective_height_m"):
        radioshed.check(job(tmp_path))
    as_a_layer = {"propagation": {"model": "p1546"}, "outputs": {"layers": ["effective_height"]}}
    for lenient in (small(terrain={"missing": "skip"}), small(**as_a_layer)):
        assert "no_haat" in json.dumps(radioshed.check(lenient)["warnings"])


def test_an_interferer_is_read_at_10_percent_of_the_time(tmp_path):
    far = CLASS_A | {"name": "B", "lat": HOME.lat + 0.8, "role": "interferer"}
    both = [station(**each, effective_height_m=100) for each in (CLASS_A, far)]
    service = {"system": "fcc-fm", "threshold_dbuvm": None}
    found = radioshed.link(
        scenario(*both, terrain=None, service=service), (HOME.lat + 0.1, HOME.lon)
    )
    nuisance_dbuvm = 20 + 7.782 + curves.field_dbuvm("low_vhf", 10, 0.7 * 111.2, 100)
    expected = 10 * np.log10(10 ** (nuisance_dbuvm / 10) + 1e6)
    assert found["usable_field_dbuvm"] == approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"distance_km": 301}, "beyond 300 km"),
        ({"distance_km": None, "field_strength_dbuvm": -90}, "beyond 300 km"),
        ({"field_strength_dbuvm": 60}, "either distance_km or field_strength_dbuvm"),
        ({"time_percent": 1}, "time_percent"),
        ({"band": None, "frequency_mhz": 300}, "no curves for 300 MHz"),
        ({"haat_m": None, "radial_haat_m": [None]}, "no HAAT"),
    ],
)
def test_faulty_cases_are_refused(changed, message):
    with pytest.raises(InputError, match=message):
        solve({"band": "fm", "haat_m": 100, "distance_km": 10} | changed)


def test_the_curves_hold_for_one_receiver(tmp_path):
    tables = {"service": {}, "propagation": {"model": "fcc"}, "receiver": {"height_m": 1.5}}
    with pytest.raises(InputError, match="fcc covers 9 to 10"):
        radioshed.check(job(tmp_path, mast={"effective_height_m": 100}, **tables))
