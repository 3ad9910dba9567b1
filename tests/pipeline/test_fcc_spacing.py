import csv

import numpy as np
import pytest
from pytest import approx

import radioshed
from made_jobs import scenario
from made_terrain import made_raster
from radioshed.errors import InputError
from radioshed.geo.geodesy import GEOD, Site
from radioshed.planning import fcc_spacing
from radioshed.planning.fcc_spacing import StationClass, classes_for, required_km
from shared_data import shared

KANSAS = Site(38.5, -98.5)


def fm(name, km=0.0, mhz=98.1, **keys):
    """Due north of the new station; by default a class A station at its maximum."""
    lon, lat, _ = GEOD.fwd(KANSAS.lon, KANSAS.lat, 0.0, 1000.0 * km)
    usual = {"erp_kw": 6, "height_m": 100, "effective_height_m": 100}
    given = {key: value for key, value in (usual | keys).items() if value is not None}
    return {"name": name, "lat": lat, "lon": lon, "frequency_mhz": mhz, **given}


def job(*stations, **tables):
    usual = {"terrain": None, "service": {"system": "fcc-fm", "threshold_dbuvm": None}}
    return scenario(*stations, **usual | tables)


def judged(old, new=None, **tables):
    summary = radioshed.compat(job(new or fm("New"), old, **tables), "New")
    (row,) = summary["victims"]
    assert summary["verdict"] == row["verdict"]
    return row


def rows_of(name):
    return list(csv.reader(shared(f"reference/fcc_rules/{name}.csv").read_text().splitlines()))[1:]


def test_the_tables_are_those_of_the_rules():
    for table, one, other, *least_km in rows_of("fm_spacing"):
        for relation, km in enumerate(filter(None, least_km)):
            assert required_km(table, other, one, relation) == int(km)
    for name, *numbers in rows_of("fm_classes"):
        limits = StationClass.named(name)
        assert limits == tuple(map(int, numbers))
        assert fcc_spacing.reference_distance_km(*limits[:2]) == limits.distance_km
        assert name in classes_for(*limits[:2], limits.reference_haat_m)


@pytest.mark.parametrize(
    ("erp_kw", "haat_m", "expected"),
    [
        (3, 100, ["A"]),
        (1, 240, ["A"]),  # less power on a higher mast
        (10, 30, ["B1", "C3"]),  # only 18 km, but over 6 kW
        (6, 200, ["B1", "C3"]),
        (100, 300, ["C0"]),
        (300, 600, ["C"]),
    ],
)
def test_the_class_follows_from_power_and_height(erp_kw, haat_m, expected):
    assert classes_for(erp_kw, haat_m, haat_m) == expected


def test_the_rules_distance_is_the_geodesic_to_a_kilometre():
    for azimuth_deg in range(0, 360, 40):
        lon, lat, _ = GEOD.fwd(179.5, 52.0, azimuth_deg, 250_200.0)
        assert fcc_spacing.distance_km(Site(52.0, 179.5), Site(lat, lon)) == 250


@pytest.mark.parametrize(
    ("km", "mhz", "verdict", "section"),
    [
        (114.6, 98.1, "fully", "73.207"),  # rounds to 115
        (114.4, 98.1, "fail", "73.215)"),  # 40 dBµV/m reaches 86.7 km, and 60 dBµV/m 28.3
        (91, 98.1, "fail", "73.215(e)"),
        (72, 98.3, "fully", "73.207"),
        (31, 97.5, "fully", "73.207"),
        (24, 98.5, "fail", "73.215(e)"),
        (9, 87.9, None, None),  # 51 channels away
        (50, 98.9, None, None),
    ],
)
def test_two_class_a_stations(km, mhz, verdict, section):
    summary = radioshed.compat(job(fm("New"), fm("Old", km, mhz)), "New")
    assert summary["verdict"] == ("fail" if verdict == "fail" else "pass")
    assert len(summary["victims"]) == (verdict is not None)
    assert all(section in row["reason"] for row in summary["victims"])


def test_the_intermediate_frequency_has_no_way_out():
    assert judged(fm("Old", 9, 104.7), fm("New", mhz=94.1, erp_kw=0.1))["verdict"] == "fail"
    assert judged(fm("Old", 10, 104.9), fm("New", mhz=94.1))["verdict"] == "pass"


def test_a_short_spaced_station_must_neither_cause_nor_receive_overlap():
    low, toward = {"erp_kw": 0.5}, {"antenna": {"attenuation_db": [15] * 3 + [0] * 7 + [15] * 2}}
    assert judged(fm("Old", 104), fm("New", **low))["verdict"] == "pass"
    assert judged(fm("Old", 104), fm("New", **toward))["verdict"] == "pass"
    row = judged(fm("Old", 98), fm("New", **low))  # 15 km of its own, and 86.7 km of the other's
    assert (row["verdict"], row["caused_overlap_km2"]) == ("fail", 0)
    assert row["received_overlap_km2"] > 10


def test_the_overlap_is_the_lens_of_two_circles():
    row, (big, small, apart) = judged(fm("Old", 100)), (86.66, 28.3, 100)
    angles = [
        np.arccos((apart**2 + a**2 - b**2) / (2 * apart * a))
        for a, b in [(big, small), (small, big)]
    ]
    lens_km2 = sum(
        r**2 * (a - np.sin(2 * a) / 2) for r, a in zip((big, small), angles, strict=True)
    )
    assert row["caused_overlap_km2"] == approx(lens_km2, rel=0.01)


def test_an_existing_station_counts_at_its_class_maximum_unless_licensed_by_contours():
    old, new = fm("Old", 95, erp_kw=0.3), fm("New", erp_kw=1)
    open_case = judged(old, new)
    assert open_case["verdict"] == "incomplete" and "contour_protected" in open_case["remarks"][0]
    assert judged(old, new, compat={"contour_protected": []})["verdict"] == "fail"
    assert judged(old, new, compat={"contour_protected": ["Old"]})["verdict"] == "pass"


def test_reserved_channels_have_contours_and_no_distances():
    weak = {"mhz": 89.1, "erp_kw": 0.2}
    assert judged(fm("Old", 60, **weak), fm("New", **weak))["verdict"] == "pass"
    assert judged(fm("Old", 40, **weak), fm("New", **weak))["verdict"] == "fail"
    assert judged(fm("Old", 40, 92.1), fm("New", mhz=91.9, erp_kw=0.2))["verdict"] == "fail"


def test_a_class_is_asked_for_only_where_it_decides():
    """50 kW at 150 m is class B or C2, from which class A keeps 178 or 166 km."""
    big = {"erp_kw": 50, "effective_height_m": 150}
    assert [judged(fm("Old", km, **big))["verdict"] for km in (140, 178)] == ["fail", "pass"]
    open_case = judged(fm("Old", 170, **big))
    assert open_case["verdict"] == "incomplete" and "its station_class" in open_case["remarks"][0]
    assert judged(fm("Old", 170, station_class="c2", **big))["verdict"] == "pass"
    assert judged(fm("Old", 170, station_class="B", **big))["verdict"] == "fail"


def test_terrain_is_asked_for_only_where_it_decides(tmp_path):
    bare = {"effective_height_m": None, "station_class": "A"}
    new = fm("New", erp_kw=0.5)
    assert [judged(fm("Old", km, **bare), new)["verdict"] for km in (80, 120)] == ["fail", "pass"]
    none = {"compat": {"contour_protected": []}}
    open_case = judged(fm("Old", 104, **bare), new, **none)
    assert open_case["verdict"] == "incomplete" and "terrain" in open_case["remarks"][0]
    level = made_raster(tmp_path / "level.tif", lambda east, _: 500 + 0 * east, KANSAS, 125e3, 1000)
    assert judged(fm("Old", 104, **bare), new, terrain={"path": level}, **none)["verdict"] == "pass"


def test_a_registers_haat_is_spread_over_the_radials_by_the_terrain(tmp_path):
    """Ground that falls by 1 % toward the other station nearly doubles the HAAT that way."""
    slope = made_raster(
        tmp_path / "slope.tif", lambda _, north: 500 - north / 100, KANSAS, 2e4, 500
    )
    pair = fm("Old", 104), fm("New", erp_kw=0.5)
    assert judged(*pair)["verdict"] == "pass"
    assert judged(*pair, terrain={"path": slope})["verdict"] == "fail"


def test_canada_has_its_own_distances():
    verdicts = [judged(fm("Old", km, country="Canada"))["verdict"] for km in (100, 140, 151)]
    assert verdicts == ["fail", "incomplete", "pass"]


def test_a_station_over_its_class_fails():
    summary = radioshed.compat(job(fm("New", station_class="A", effective_height_m=150)), "New")
    assert summary["verdict"] == "fail" and summary["new_station"]["class_verdict"] == "fail"
    unknown = job(fm("New", station_class="A", effective_height_m=None))
    assert radioshed.compat(unknown, "New")["verdict"] == "incomplete"


def test_a_register_gives_classes_and_its_filter_hides_no_conflict(tmp_path):
    lines = ["Call,Lat,Lon,Freq (MHz),ERP (kW),Height (m),HAAT (m),Class,State"]
    for name, km, kind, state in [
        ("KAAA", 230, "C", "KS"),
        ("K251", 5, "D", "KS"),
        ("KBBB", -60, "A", "OK"),
    ]:
        row = fm(name, km)
        lines.append(f"{name},{row['lat']},{row['lon']},98.1,0.25,50,60,{kind},{state}")
    (tmp_path / "fm.csv").write_text("\n".join(lines))
    stations = {"path": str(tmp_path / "fm.csv"), "filter": {"State": "KS"}}
    summary = radioshed.compat(job(fm("New"), stations=stations), "New", tmp_path / "out")
    found = {row["name"]: (row["verdict"], row["required_km"]) for row in summary["victims"]}
    assert found == {"KAAA": ("pass", 226), "KBBB": ("incomplete", 115)}
    assert all((tmp_path / "out" / name).is_file() for name in summary["files"])


def test_channels_agrees_with_compat(tmp_path):
    others = fm("Near", 20, 98.1), fm("Far", 100, 103.1)
    summary = radioshed.channels(job(fm("New"), *others), "New", tmp_path)
    failing = {row["frequency_mhz"] for row in summary["candidates"] if row["verdict"] == "fail"}
    assert sorted(failing) == approx([97.5, 97.7, 97.9, 98.1, 98.3, 98.5, 98.7, 103.1])
    assert len(summary["candidates"]) == 100 and summary["candidates"][0]["frequency_mhz"] > 92


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ({"station_class": "C4"}, {}, "not a class of FM station"),
        ({"country": "Cuba"}, {}, "US, CA and MX"),
        ({}, {"station_class": "LP100"}, "only a full-service station"),
        ({}, {"lat": 18.2, "lon": -66.5}, "Puerto Rico"),
    ],
)
def test_what_the_tables_lack_is_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        judged(fm("Old", 50) | old, fm("New") | new)
