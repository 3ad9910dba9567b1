"""A network against the border and the lines behind it."""

import json

import numpy as np
import pytest
import shapely
from pytest import approx

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, RIDGE, in_free_space, scenario, station
from made_places import polygon_file, write_zones
from made_terrain import made_raster
from radioshed.data.tables import csv_columns
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site

RATIO = {"protection_ratio_db": 10}


@pytest.fixture
def border(tmp_path):
    return polygon_file(tmp_path / "b.json", Home=(-60, -60, 5, 60), East=(5, -60, 60, 60))


def test_each_sector_has_its_highest_power_on_each_line(border):
    lines = [
        {"inside_km": 0, "trigger_dbuvm": 65, "bandwidth_mhz": 5},
        {"inside_km": 6, "trigger_dbuvm": 47, "bandwidth_mhz": 5},
    ]
    beam = {"attenuation_db": [0] * 9 + [20] * 19 + [0] * 8}  # forward to 80° on each side
    site = station(frequency_mhz=800, erp_w=1, antenna=beam, azimuth_deg=[90, 270])
    tables = {"service": {"system": "lte"}, "compat": {"border": border, "border_lines": lines}}
    found = radioshed.border(in_free_space(site, station("Abroad", 9), **tables))
    east, west = found["stations"]
    room_db = 47 + 10 * np.log10(10 / 5) - (76.92 - 20 * np.log10(11))
    assert (east["name"], east["verdict"], east["limited_by"]) == (
        "A sector 1",
        "fail",
        "East, 6 km inside",
    )
    assert (east["change_db"], west["change_db"]) == approx((room_db, room_db + 20), abs=0.03)
    assert (found["verdict"], west["verdict"]) == ("fail", "pass")
    for more_db, verdict in [(0, "pass"), (0.05, "fail")]:
        site["erp_w"] = 10 ** ((east["highest_erp_dbw"] + more_db) / 10)
        assert radioshed.border(in_free_space(site, **tables))["verdict"] == verdict


def test_a_mast_that_the_outline_puts_just_abroad_is_examined_and_one_far_abroad_is_named(border):
    ours = [station(f"Inland {km}", -km, erp_w=1e-3) for km in (10, 20, 30)]
    settings = {"border": border, "border_trigger_dbuvm": 40}
    job = in_free_space(*ours, station("Ridge", 5.3), station("Theirs", 9), compat=settings)
    found = radioshed.border(job)
    assert (found["verdict"], found["stations"][0]["name"]) == ("fail", "Ridge")
    assert [w["station"] for w in found["warnings"] if w["code"] == "abroad"] == ["Theirs"]


def test_across_the_sea_a_line_lies_behind_the_neighbours_coast(tmp_path):
    """Two made islands in the Tyrrhenian Sea, whose coasts are 50 km apart at the mast."""
    boxes = {"Home": (11.8, 39.6, 12.02, 40.0), "East": (12.6, 39.3, 13.0, 40.3)}
    file = write_zones(tmp_path / "b.json", [(n, shapely.box(*b)) for n, b in boxes.items()])
    lines = [{"inside_km": km, "trigger_dbuvm": 40} for km in (0, 6)]
    new = station() | {"lat": 39.8, "lon": 12.0163}
    job = in_free_space(new, compat={"border": file["path"], "border_lines": lines})
    distances_km = [line["distance_km"] for line in radioshed.border(job)["lines"]]
    assert distances_km == approx([50, 56], abs=0.2)


def test_a_ridge_behind_the_border_counts_though_the_border_lies_in_shadow(tmp_path, border):
    def ground(east_m, north_m):
        summit_m = 900 * np.exp(-((east_m - 9000) ** 2 + (north_m - 700) ** 2) / 300**2)
        return 100 + 150 * np.exp(-(((east_m - 3000) / 300) ** 2)) + summit_m

    terrain = {
        "path": made_raster(tmp_path / "t.tif", ground, Site(**RIDGE), 12_000),
        "missing": "sea",
    }

    def row(**keys):
        settings = {"border": border, "border_trigger_dbuvm": 50} | keys
        job = scenario(station("New"), terrain=terrain, service=RATIO, compat=settings)
        return radioshed.compat(job, "New", store=tmp_path / "store")["border"][0]

    both = row()
    assert (both["verdict"], both["is_on_border"]) == ("fail", False) and both["p1546_dbuvm"] < 50
    assert both["scenario_dbuvm"] == approx(76.92 - 20 * np.log10(9), abs=3)
    assert row(border_model="p1546")["verdict"] == "pass"


def test_the_treatys_figure_counts_the_sea(tmp_path):
    """From the middle of the Tyrrhenian Sea, by the world's map of water alone."""
    box = [[12.6, 39], [13, 39], [13, 41], [12.6, 41], [12.6, 39]]
    (tmp_path / "b.json").write_text(json.dumps({"type": "Polygon", "coordinates": [box]}))
    new = station(erp_kw=1, effective_height_m=150) | {"lat": 39.8, "lon": 12.0163}
    settings = {"border": tmp_path / "b.json", "border_model": "p1546", "border_time_percent": 50}
    (line,) = radioshed.border(in_free_space(new, service={"system": "dvb-t2"}, compat=settings))[
        "lines"
    ]
    curves = csv_columns("p1546_curves")
    assert line["distance_km"] == approx(50, abs=0.1)
    assert line["p1546_dbuvm"] == approx(
        curves["sea/600/50/150"][curves["distance_km"].index(50)], abs=0.15
    )


def test_terrain_that_is_missing_behind_the_border_leaves_open_only_what_it_could_change(tmp_path):
    far = polygon_file(tmp_path / "b.json", East=(40, -20, 60, 20))
    for trigger_dbuvm, verdict in [(60, "pass"), (30, "incomplete")]:
        settings = {
            "border": far,
            "border_trigger_dbuvm": trigger_dbuvm,
            "border_model": "scenario",
        }
        (row,) = radioshed.border(scenario(station(height_m=300), compat=settings))["stations"]
        assert (row["verdict"], "N36W084" in row["deciding_tiles"]) == (verdict, verdict != "pass")


def test_the_command_writes_its_files(tmp_path):
    printed = radioshed_cli("border", CHECKOUT / "configs" / "lte_network.toml", "--out", tmp_path)
    assert printed.out.startswith("Verdict")
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert all((tmp_path / name).exists() for name in summary["files"])
    assert summary["date"] in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_bad_input_is_refused_with_its_cure(tmp_path, border):
    far = polygon_file(tmp_path / "far.json", Far=(3000, 0, 3100, 100))
    twice = [{"trigger_dbuvm": 1}, {"trigger_dbuvm": 2}]
    for settings, words in [
        (None, "there is no border"),
        ({"border": border}, "has no limit"),
        ({"border": far, "border_trigger_dbuvm": 1}, "no neighbour within reach"),
        ({"border": border, "border_lines": twice}, "two limits"),
        ({"border": border, "border_lines": [{"trigger_dbuvm": 1, "bandwidth_mhz": 5}]}, "unknown"),
    ]:
        with pytest.raises(InputError, match=words):
            radioshed.border(in_free_space(compat=settings))
