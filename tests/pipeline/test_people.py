"""In free space, 1 W serves 70 dBµV/m out to a distance that has a closed form."""

import csv
import math

import numpy as np
import pyogrio
import pytest
import shapely

import radioshed
from made_jobs import GEOD, RIDGE, codes, in_free_space, scenario, station
from made_places import SAMPLE_POPULATION, even_population, write_zones
from radioshed.cli.summaries import describe_answer
from radioshed.errors import InputError
from radioshed.job.people.zone_files import read_zones
from radioshed.notes import Notes
from shared_data import shared

LON, LAT = RIDGE["lon"], RIDGE["lat"]
SERVICE = {"threshold_dbuvm": 70}
EDGE_KM = 10 ** ((106.92 - 30 - 70) / 20)
SERVED_KM2, COMPUTED_KM2 = math.pi * EDGE_KM**2, math.pi * 4**2


def around(west, south, east, north):
    return shapely.box(LON + west, LAT + south, LON + east, LAT + north)


def area_km2(shape):
    return abs(GEOD.geometry_area_perimeter(shapely.segmentize(shape, 0.001))[0]) / 1e6


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_zones_of_a_disc(tmp_path):
    shapes = {
        "=Inner": around(-0.01, -0.01, 0.01, 0.01),
        "East half": around(0, -0.3, 0.3, 0.3),
        "Žďár": around(0.03, -0.005, 0.04, 0.005),
        "007": around(0.2, 0.2, 0.3, 0.3),
    }
    zones = write_zones(tmp_path / "z.json", shapes.items()) | {"obligation_population_percent": 95}
    job = in_free_space(service=SERVICE, population=even_population(tmp_path), zones=zones)
    result = radioshed.run(job, tmp_path / "out")
    summary = result.summary
    assert summary["population_total"] == pytest.approx(100 * COMPUTED_KM2, rel=0.005)
    assert summary["population_served"] == pytest.approx(100 * summary["served_area_km2"], rel=1e-4)
    assert summary["population_not_computed"] == 0
    inner, half, unserved, far = rows = summary["zones"]
    for row, shape in zip(rows, shapes.values(), strict=True):
        assert row["area_km2"] == pytest.approx(area_km2(shape), rel=1e-5)
        assert row["population"] == pytest.approx(100 * row["area_km2"], rel=1e-4)
    assert inner["population_served"] == inner["population"]
    assert half["served_area_km2"] == pytest.approx(SERVED_KM2 / 2, rel=0.01)
    computed_km2 = half["area_km2"] - half["not_computed_area_km2"]
    assert computed_km2 == pytest.approx(COMPUTED_KM2 / 2, rel=0.01)
    assert (unserved["population_served"], unserved["population_not_computed"]) == (0, 0)
    assert (far["population_not_computed"], far["served_area_percent"]) == (far["population"], None)
    assert [row["verdict"] for row in rows] == ["pass", "incomplete", "fail", "incomplete"]
    assert summary["obligation"]["verdict"] == "fail"
    assert {str(zones["path"]), str(tmp_path / "even.tif")} <= summary["input_hashes"].keys()
    names = [row["name"] for row in rows_of(result.folder / "zones.csv")]
    assert names == ["'=Inner", "East half", "Žďár", "007"]
    meta, _, wkb, columns = pyogrio.raw.read(result.folder / "coverage.gpkg", layer="zones")
    assert list(meta["fields"][:5]) == [
        *("name", "area_km2", "served_area_km2", "population", "population_served")
    ]
    assert list(columns[0]) == list(shapes)
    np.testing.assert_allclose(shapely.area(shapely.from_wkb(wkb)) / 1e6, columns[1], rtol=0.002)


@pytest.mark.parametrize("resolution_m", [10, 130, 900])
def test_zones_that_tile_the_area_sum_to_its_totals(tmp_path, resolution_m):
    whole = around(-0.03, -0.025, 0.03, 0.025)
    seeds = np.random.default_rng(resolution_m).uniform(-0.03, 0.03, (12, 2)) + np.array([LON, LAT])
    cells = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=whole).geoms
    zones = write_zones(tmp_path / "z.json", enumerate(whole.intersection(cell) for cell in cells))
    area = {"bounds": whole.bounds, "resolution_m": resolution_m, "radius_km": 5}
    job = in_free_space(
        service=SERVICE, area=area, population=even_population(tmp_path), zones=zones
    )
    summary = radioshed.run(job, tmp_path / "out").summary
    total = {key: sum(row[key] for row in summary["zones"]) for key in [*summary["zones"][0]][1:7]}
    assert total["area_km2"] == pytest.approx(area_km2(whole), rel=1e-5)
    assert summary["population_total"] == pytest.approx(100 * area_km2(whole), rel=1e-4)
    assert total["population"] == pytest.approx(summary["population_total"], rel=1e-5)
    assert total["population_served"] == pytest.approx(summary["population_served"], rel=1e-4)
    assert 100 * total["served_area_km2"] == pytest.approx(summary["population_served"], rel=1e-4)
    if resolution_m < 300:  # then no served pixel reaches the bounds, which the summary ignores
        assert total["served_area_km2"] == pytest.approx(summary["served_area_km2"], rel=1e-5)
    assert total["population_not_computed"] < 0.1
    assert summary["population_not_computed"] == 0


def test_people_beyond_the_radius_are_not_computed(tmp_path):
    whole = around(-0.1, -0.1, 0.1, 0.1)
    job = in_free_space(area={"bounds": whole.bounds}, population=even_population(tmp_path))
    summary = radioshed.run(job, tmp_path / "out").summary
    beyond = 100 * (area_km2(whole) - COMPUTED_KM2)
    assert summary["population_not_computed"] == pytest.approx(beyond, rel=0.002)


def test_people_without_terrain_are_not_computed(tmp_path):
    tables = {"terrain": {"missing": "skip"}, "population": even_population(tmp_path)}
    job = scenario(station(east_km=-11), propagation={"model": "free-space"}, **tables)
    summary = radioshed.run(job, tmp_path / "out").summary
    skipped = 100 * (COMPUTED_KM2 - summary["computed_area_km2"])
    assert skipped > 500
    assert summary["population_not_computed"] == pytest.approx(skipped, rel=0.06)


def test_an_address_on_a_border_lies_in_one_zone(tmp_path):
    homes = tmp_path / "homes.csv"
    places = [(LON, 1), (LON - 1e-4, 10), (LON + 1e-4, 100), (LON + 0.035, 1000), (LON + 0.2, 1e4)]
    homes.write_text("lon,lat,n\n" + "".join(f"{lon},{LAT},{n}\n" for lon, n in places))
    halves = [("W", around(-0.3, -0.1, 0, 0.1)), ("E", around(0, -0.1, 0.3, 0.1))]
    job = in_free_space(
        service=SERVICE,
        area={"resolution_m": 500},
        population={"path": homes, "kind": "points", "weight_field": "n"},
        zones=write_zones(tmp_path / "z.json", halves),
    )
    summary = radioshed.run(job, tmp_path / "out").summary
    keys = "population", "population_served", "population_not_computed"
    assert [[row[key] for key in keys] for row in summary["zones"]] == [
        [10, 10, 0],
        [11_101, 101, 10_000],
    ]
    assert (summary["population_total"], summary["population_served"]) == (1111, 111)


def test_a_zone_that_the_population_lacks_does_not_pass(tmp_path):
    zones = write_zones(tmp_path / "z.json", [("Abroad", around(1, 1, 1.1, 1.1))])
    job = in_free_space(
        population=SAMPLE_POPULATION, zones=zones | {"obligation_population_percent": 50}
    )
    result = radioshed.run(job, tmp_path / "out")
    assert result.summary["obligation"]["verdict"] == "incomplete"
    assert {"population_gaps", "zones_not_computed"} <= codes(result)


def test_odd_polygons_and_no_service(tmp_path):
    bow_tie = shapely.Polygon(np.array([[-1, -1], [1, 1], [1, -1], [-1, 1]]) * 0.01 + [LON, LAT])
    shapes = [(12, bow_tie), (None, around(-0.01, -0.01, 0.01, 0.01)), (3, None)]
    job = in_free_space(service=None, zones=write_zones(tmp_path / "z.json", shapes))
    result = radioshed.run(job, tmp_path / "out")
    tie, square = result.summary["zones"]
    assert (tie["name"], square["name"]) == ("12", "Zone 2")
    assert tie["area_km2"] == pytest.approx(square["area_km2"] / 2, rel=1e-3)
    assert (tie["served_area_km2"], tie["population"], tie["not_computed_area_km2"]) == (
        None,
        None,
        0,
    )
    assert "zones_without_area" in codes(result)


@pytest.mark.parametrize(
    ("lat", "box"), [(-17.0, (179.9, -17.1, 180.1, -16.9)), (89.99, (-180, 89, 180, 90))]
)
def test_a_zone_across_the_antimeridian_or_around_the_pole(tmp_path, lat, box):
    zones = write_zones(tmp_path / "z.json", [("All", shapely.box(*box))])
    job = in_free_space(station(lat=lat, lon=179.995), service=SERVICE, zones=zones)
    (row,) = radioshed.run(job, tmp_path / "out").summary["zones"]
    assert row["served_area_km2"] == pytest.approx(SERVED_KM2, rel=0.01)


@pytest.mark.parametrize(
    ("file", "field", "count", "name", "km2"),
    [
        ("czech_republic.json", None, 1, "Česká republika", 78_874),
        ("germany_kreise.geo.json", "NAME_3", 434, "München", 357_252),
        ("slo_regions.gpkg", "region_name", 12, "Osrednjeslovenska", None),
    ],
)
def test_real_boundaries(file, field, count, name, km2):
    zones = read_zones(str(shared(f"data/boundaries/{file}")), field, None, Notes())
    assert len(zones) == count
    assert name in [zone.name for zone in zones]
    if km2:
        shapes = shapely.orient_polygons([zone.shape for zone in zones])
        found_km2 = sum(GEOD.geometry_area_perimeter(shape)[0] for shape in shapes) / 1e6
        assert found_km2 == pytest.approx(km2, abs=2)


@pytest.mark.parametrize(
    ("keys", "tables", "words"),
    [
        ({"name_field": "nmae"}, {}, "Did you mean 'name'"),
        ({"layer": "other"}, {}, "one of its layers"),
        ({"path": "absent.gpkg"}, {}, "cannot be read"),
        ({"obligation_population_percent": 95}, {}, r"needs \[population\]"),
        ({"obligation_area_percent": 95}, {"service": None}, "needs a service"),
        ({}, {"service": None, "outputs": {"layers": ["licence_contour"]}}, "needs a service"),
    ],
)
def test_faults_are_found_by_check(tmp_path, keys, tables, words):
    zones = write_zones(tmp_path / "z.json", [("A", around(0, 0, 0.1, 0.1))]) | keys
    with pytest.raises(InputError, match=words):
        radioshed.check(in_free_space(zones=zones, **tables))


def test_each_station_has_its_own_licence_contour(tmp_path):
    stations = station("A"), station("B", east_km=1, erp_w=100)
    outputs = {"layers": ["licence_contour"], "licence_contour_step_deg": 30}
    job = in_free_space(*stations, service=SERVICE, outputs=outputs, compute={"tile_px": 32})
    result = radioshed.run(job, tmp_path)
    rows = rows_of(tmp_path / "licence_contour.csv")
    assert [float(row["azimuth_deg"]) for row in rows] == [*range(0, 360, 30)] * 2
    for row in rows:
        expected_km, truncated = (EDGE_KM, "false") if row["station"] == "A" else (4.0, "true")
        assert float(row["distance_km"]) == pytest.approx(expected_km, abs=0.1)
        assert row["truncated"] == truncated
    for row in rows[:12]:
        azimuth_deg, _, distance_m = GEOD.inv(LON, LAT, float(row["lon"]), float(row["lat"]))
        assert math.remainder(azimuth_deg - float(row["azimuth_deg"]), 360) == pytest.approx(
            0, abs=0.01
        )
        assert distance_m == pytest.approx(1000 * float(row["distance_km"]), abs=1)
    wkb = pyogrio.raw.read(tmp_path / "coverage.gpkg", layer="licence_contour")[2]
    areas_km2 = shapely.area(shapely.from_wkb(wkb)) / 1e6
    np.testing.assert_allclose(areas_km2, [SERVED_KM2, COMPUTED_KM2], rtol=0.03)
    assert [w.station for w in result.warnings if w.code == "licence_contour_truncated"] == ["B"]


def test_a_co_channel_neighbour_pushes_the_licence_contour_back(tmp_path):
    stations = station("A"), station("B", east_km=3), station("C", east_km=1, frequency_mhz=700)
    service = SERVICE | {"protection_ratio_db": 6}
    radioshed.run(
        in_free_space(*stations, service=service, outputs={"layers": ["licence_contour"]}), tmp_path
    )
    east = rows_of(tmp_path / "licence_contour.csv")[9]
    # In powers over the threshold, A must reach the sum of noise and B with its ratio.
    km = np.linspace(0.1, 1.5, 1000)
    is_served = (EDGE_KM / km) ** 2 >= 1 + 10**0.6 * (EDGE_KM / (3 - km)) ** 2
    assert float(east["distance_km"]) == pytest.approx(km[is_served].max(), abs=0.1)
    assert float(east["noise_limited_distance_km"]) == pytest.approx(EDGE_KM, abs=0.1)


def test_a_zone_stays_open_only_if_an_interferer_off_the_terrain_could_spoil_it(tmp_path):
    zones = write_zones(tmp_path / "z.json", [("Near", around(-0.002, -0.002, 0.002, 0.002))])
    tables = {
        "zones": zones | {"obligation_area_percent": 100},
        "terrain": {"missing": "skip"},
        "service": {"protection_ratio_db": 20},
    }
    assert radioshed.run(scenario(**tables)).summary["obligation"]["verdict"] == "pass"
    for erp_w, verdict in [(1e-3, "pass"), (1e6, "incomplete")]:
        far = station("Far", 30, role="interferer", erp_w=erp_w, height_m=600)
        summary = radioshed.run(scenario(station(), far, **tables)).summary
        assert summary["obligation"]["verdict"] == verdict
    assert summary["deciding_stations"] == ["Far"]


def test_no_zone_fails_only_because_a_radius_cut_a_station_off(tmp_path):
    """Strong serves out to 4.4 km. Weak serves 70 m, but has both zones computed."""
    places = [
        ("Near", around(0.03, -0.005, 0.04, 0.005)),
        ("Far", around(0.3, -0.005, 0.31, 0.005)),
    ]
    zones = write_zones(tmp_path / "z.json", places) | {"obligation_area_percent": 95}
    for radius_km, verdicts in [(2, ["incomplete", "fail"]), (5, ["pass", "fail"])]:
        stations = (
            station("Strong", erp_w=4, radius_km=radius_km),
            station("Weak", 15, 0, erp_w=1e-3, radius_km=14),
        )
        job = in_free_space(*stations, service=SERVICE, zones=zones, report={"write": False})
        rows = radioshed.run(job, tmp_path / "out").summary["zones"]
        assert [row["verdict"] for row in rows] == verdicts
        assert [row["served_area_at_most_percent"] for row in rows] == [100, 0]


def test_a_zone_fails_if_the_terrain_shields_it_from_a_station_that_was_cut_off(tmp_path):
    zones = write_zones(tmp_path / "z.json", [("East", around(0.03, -0.02, 0.08, 0.02))])

    def row(radius_km):
        job = scenario(
            station("Cut", erp_w=20, radius_km=radius_km),
            station("Weak", 5, 0, erp_w=1e-4, radius_km=4),
            zones=zones | {"obligation_area_percent": 95},
            service=SERVICE,
        )
        return radioshed.run(job).summary["zones"][0]

    cut, whole = row(1), row(9)
    assert cut["verdict"] == whole["verdict"] == "fail"
    assert cut["served_area_percent"] < whole["served_area_percent"]
    assert whole["served_area_percent"] < cut["served_area_at_most_percent"]


def test_no_zone_fails_only_because_a_station_was_left_out(tmp_path):
    zones = write_zones(tmp_path / "z.json", [("East", around(0.03, -0.005, 0.04, 0.005))])
    tables = {"service": SERVICE, "zones": zones | {"obligation_area_percent": 95}}
    for keys, verdict in [
        ({}, "pass"),
        ({"antenna": "absent.msi"}, "incomplete"),
        ({"antenna": "absent.msi", "role": "interferer"}, "fail"),
    ]:
        job = in_free_space(station("A"), station("B", 3, **keys), **tables)
        summary = radioshed.run(job, tmp_path / "out", keep_going=True).summary
        assert summary["obligation"]["verdict"] == verdict


def test_a_share_that_just_fails_is_not_rounded_up_to_its_target(tmp_path):
    homes = tmp_path / "homes.csv"
    homes.write_text(f"lon,lat,n\n{LON},{LAT},899999\n{LON + 0.035},{LAT},100001\n")
    zones = write_zones(tmp_path / "z.json", [("All", around(-0.04, -0.01, 0.04, 0.01))])
    job = in_free_space(
        service=SERVICE,
        population={"path": homes, "kind": "points", "weight_field": "n"},
        zones=zones | {"obligation_population_percent": 90},
    )
    (row,) = radioshed.run(job, tmp_path / "out").summary["zones"]
    assert (row["population_served_percent"], row["verdict"]) == (89.999, "fail")


def test_a_filter_keeps_the_zones_of_a_licence(tmp_path):
    shapes = {"Near": around(-0.01, -0.01, 0.01, 0.01), "Far": around(0.2, 0.2, 0.3, 0.3)}
    zones = write_zones(tmp_path / "z.json", shapes.items()) | {"obligation_area_percent": 95}
    whole = radioshed.run(in_free_space(service=SERVICE, zones=zones), tmp_path / "out").summary
    assert describe_answer(whole)["Obligation"][-1].startswith("Off the map: 'Far'; zones.filter")
    job = in_free_space(service=SERVICE, zones=zones | {"filter": {"name": "near"}})
    kept = radioshed.run(job, tmp_path / "out").summary
    assert (whole["obligation"]["verdict"], kept["obligation"]["verdict"]) == ("incomplete", "pass")
    misspelt = zones | {"filter": {"name": ["Near", "Farr"]}}
    with pytest.raises(radioshed.InputError, match=r"zones.filter.*Did you mean 'Far'"):
        radioshed.check(in_free_space(service=SERVICE, zones=misspelt))


def test_a_filter_on_real_boundaries():
    path = str(shared("data/boundaries/germany_kreise.geo.json"))
    zones = read_zones(path, "NAME_3", None, Notes(), {"NAME_2": "Niederbayern"})
    assert len(zones) == 12  # nine rural districts, and Landshut, Passau and Straubing
    with pytest.raises(radioshed.InputError, match="no zone meets every condition"):
        read_zones(path, "NAME_3", None, Notes(), {"NAME_1": "Hessen", "name": "Cham"})
