"""A new station against the existing ones; in free space each figure can be worked by hand."""

import csv
import json

import geopandas
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

import radioshed
from command_line import radioshed_cli
from made_jobs import (
    CHECKOUT,
    GEOD,
    free_space_dbuvm,
    in_free_space,
    offset,
    scenario,
    station,
)
from made_places import polygon_file
from radioshed import channels, compat
from radioshed.data.tables import csv_columns
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.receivers import Points

# 1 W gives 76.92 dBµV/m at 1 km, so it serves out to 2.218 km.
RATIO = {"threshold_dbuvm": 70, "protection_ratio_db": 10}
FM = {"frequency_mhz": 98.0, "erp_w": 0.025}
EXAMPLE = CHECKOUT / "configs" / "new_fm_station.toml"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


def power_sum(*levels_db):
    return 10 * np.log10(sum(10 ** (level / 10) for level in levels_db))


def points_of(found, name):
    return [point for point in found["test_points"] if point["station"] == name]


def victim(found, name="A"):
    (row,) = (row for row in found["victims"] if row["name"] == name)
    return row


def field_at(source, point):
    return free_space_dbuvm(source, point["lat"], point["lon"])


@pytest.mark.parametrize(("east_km", "verdict"), [(15, "fail"), (30, "pass")])
def test_two_co_channel_stations_by_hand(store, east_km, verdict):
    old, new = station(), station("New", east_km)
    found = compat(in_free_space(old, new, service=RATIO), "New", store=store)
    points = points_of(found, "A")
    assert [point["point"] for point in points] == [f"{deg}°" for deg in range(0, 360, 10)]
    for point in points:
        assert field_at(old, point) == pytest.approx(70, abs=0.4)  # a pixel is 0.4 dB
        rise_db = power_sum(70, field_at(new, point) + 10) - 70
        assert point["rise_db"] == pytest.approx(rise_db, abs=0.005)
    assert (found["verdict"], victim(found)["worst_point"]) == (verdict, "90°")
    assert victim(found)["served_area_km2"] == pytest.approx(np.pi * 2.218**2, rel=0.01)
    assert len(found["new_test_points"]) == 36
    for point in found["new_test_points"]:
        usable_dbuvm = power_sum(70, field_at(old, point) + 10)
        assert point["usable_dbuvm"] == pytest.approx(usable_dbuvm, abs=0.005)
    assert found["new_as_victim"]["verdict"] == verdict
    assert "not the examination" in found["basis"]["disclaimer"]


def test_fm_follows_the_simplified_multiplication_and_the_54_db_rule(store):
    old, new = station(**FM), station("New", 90, **FM | {"frequency_mhz": 98.1})
    other = station("B", 90, 9, **FM | {"frequency_mhz": 97.9}, role="interferer")
    found = compat(in_free_space(old, other, new, service={"system": "fm"}), "New", store=store)
    west = points_of(found, "A")[27]  # its antenna points at all three
    nuisances = [field_at(source, west) + 33 for source in (other, new)]
    usable = brentq(
        lambda u: np.prod(norm.cdf((u - np.array(nuisances)) / (8.3 * 2**0.5))) - 0.5, 0, 99
    )
    assert west["reference_dbuvm"] == pytest.approx(nuisances[0], abs=0.01)
    assert west["usable_dbuvm"] == pytest.approx(usable, abs=0.01)
    assert west["excess_db"] == pytest.approx(usable - nuisances[0] - 0.5, abs=0.01)
    east = points_of(found, "A")[9]  # 12 dB behind the antenna: it rises as much, but to under 54
    assert east["rise_db"] > 6 and east["excess_db"] == pytest.approx(east["usable_dbuvm"] - 54)
    assert east["excess_db"] < 0


def test_what_is_lost_is_the_difference_between_two_runs(tmp_path, store):
    old, other = station(erp_w=0.1), station("B", -3, 4, erp_w=0.1)
    new, tables = station("New", 4, 2, erp_w=0.1), {"service": RATIO | {"threshold_dbuvm": 56}}
    found = compat(scenario(old, other, new, **tables), "New", store=store)
    served_km2 = [
        radioshed.run(
            scenario(old, other, *more, **tables), tmp_path / "run", store=store
        ).served_area_km2
        for more in ([], [new | {"role": "interferer"}])
    ]
    lost_km2 = sum(row["lost_area_km2"] for row in found["victims"])
    assert lost_km2 > 0.5
    assert lost_km2 == pytest.approx(served_km2[0] - served_km2[1], abs=0.03)


@pytest.mark.parametrize("precision", ["fast", "refined"])
def test_it_shares_the_wanted_stations_losses_with_a_run(tmp_path, precision):
    def of_the_wanted():
        return {path for path in tmp_path.glob(".store/??/*-*") if "unwanted" not in path.name}

    tables = {"service": RATIO, "propagation": {"precision": precision}}
    job = scenario(station(), station("New", 4, 2), area={"resolution_m": 400}, **tables)
    before = radioshed.run(job, tmp_path) and of_the_wanted()
    assert compat(job, "New", store=tmp_path / ".store")["stations_computed"] == 2
    assert before and of_the_wanted() == before
    assert compat(job, "New", store=tmp_path / ".store")["stations_computed"] == 0


SYSTEMS = {
    "ratio": (RATIO, {}, {}),
    "fm": ({"system": "fm"}, FM, {}),
    "dvb-t2": ({"system": "dvb-t2"}, {"frequency_mhz": 602, "erp_w": 0.02}, {}),
    "dab": ({"system": "dab"}, {"frequency_mhz": 225.648, "erp_w": 0.002}, {}),
    "am": (
        {"system": "am"},
        {"frequency_mhz": 0.999, "erp_w": 0.2, "polarization": "vertical"},
        {"model": "ground-wave"},
    ),
}


def job_of(system, power_dbw=None, **keys):
    service, radio, propagation = SYSTEMS[system]
    new = station("New", 12, 3, **radio | keys)
    if power_dbw is not None:
        new["erp_w"] = 10 ** (power_dbw / 10)
    stations = (
        station(**radio),
        station("B", -30, 9, **radio | {"erp_w": radio.get("erp_w", 1) / 30}),
        new,
    )
    area = {"radius_km": 8, "resolution_m": 100}
    propagation = propagation or {"model": "free-space"}
    return scenario(*stations, terrain=None, area=area, service=service, propagation=propagation)


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_highest_erp_passes_and_half_a_decibel_more_fails(store, system):
    first = compat(job_of(system), "New", store=store)
    limit = first["highest_erp"]
    assert first["verdict"] == "fail" and limit["verdict"] == "pass"
    verdicts = [
        compat(job_of(system, limit["highest_erp_dbw"] + more_db), "New", store=store)["verdict"]
        for more_db in (0, 0.5)
    ]
    assert verdicts == ["pass", "fail"]
    own_mhz = first["frequency_mhz"]
    ranked = channels(job_of(system), "New", store=store, candidates=[own_mhz, 1.05 * own_mhz])
    assert [(row["frequency_mhz"], row["verdict"]) for row in ranked["candidates"]] == [
        (1.05 * own_mhz, "pass"),
        (own_mhz, "fail"),
    ]


def test_a_pattern_of_the_highest_erp_per_azimuth_passes_and_half_a_decibel_more_fails(store):
    out = store.with_name("out")
    limits = compat(job_of("ratio"), "New", out=out, store=store)["highest_erp_by_azimuth"]
    erp_dbw = np.array([row["highest_erp_dbw"] for row in limits])
    assert (limits[9]["change_db"], limits[9]["limited_by"]) == (10, None)
    assert limits[26]["change_db"] < 0 and limits[26]["limited_by"] == "A"
    antenna = str(out / "highest_erp.csv")
    verdicts = [
        compat(job_of("ratio", erp_dbw.max() + more, antenna=antenna), "New", store=store)[
            "verdict"
        ]
        for more in (0, 0.5)
    ]
    assert verdicts == ["pass", "fail"]


def test_neither_the_order_of_stations_nor_the_cut_changes_anything(store):
    stations = [station(), station("B", 5, 2), station("C", -6, -5), station("New", 2, -6)]
    tables = {"service": RATIO | {"threshold_dbuvm": 60}}
    first = compat(scenario(*stations, **tables), "New", store=store, workers=1)
    small = {"sector_samples": 9000, "tile_px": 40}
    second = compat(scenario(*stations[::-1], compute=small, **tables), "New", store=store)
    assert len(first["victims"]) == 3
    for key in ("victims", "new_as_victim", "test_points", "highest_erp_by_azimuth"):
        assert first[key] == second[key]


def test_the_work_follows_the_neighbourhood(store):
    far = [station(f"Far {n}", 300 + 20 * n, 100) for n in range(20)]
    off_channel = [station(f"Other {n}", n, 1, frequency_mhz=700 + n) for n in range(20)]
    job = in_free_space(station(), *far, *off_channel, station("New", 15), service=RATIO)
    found = compat(job, "New", store=store)
    assert [row["name"] for row in found["victims"]] == ["A"]
    assert (found["stations_computed"], found["stations_in_scenario"]) == (2, 42)


@pytest.mark.parametrize(
    ("old", "tables", "words"),
    [
        (station(erp_w=1e-6), {}, "no service edge"),
        (
            station("A", -11, erp_w=9000, height_m=900),
            {"terrain": {"missing": "skip"}},
            "beyond the terrain",
        ),
        (
            station("A", -12, erp_w=9000, radius_km=0.5),
            {"service": RATIO | {"protection_ratio_db": -9}},
            "beyond its radius",
        ),
        (
            station("A", -19),
            {"service": RATIO | {"protection_ratio_db": 60}},
            "no terrain at its mast",
        ),
    ],
)
def test_a_service_that_cannot_be_followed_passes_only_if_nothing_could_harm_it(
    store, old, tables, words
):
    def examined(erp_w):
        job = scenario(
            old, station("New", 1, 1, erp_w=erp_w), compat=lenient, **{"service": RATIO} | tables
        )
        return compat(job, "New", store=store)

    lenient = {"accepted_rise_db": 20, "accepted_lost_km2": 1e6}
    found = examined(300)
    assert found["verdict"] == "incomplete" and words in " ".join(victim(found)["remarks"])
    highest_w = 10 ** (found["highest_erp"]["highest_erp_dbw"] / 10)
    assert [examined(factor * highest_w)["verdict"] for factor in (1, 1.1)] == [
        "pass",
        "incomplete",
    ]


@pytest.mark.parametrize(("delay_us", "verdict"), [(0, "pass"), (900, "fail")])
def test_a_new_member_of_an_sfn_harms_only_outside_the_guard_interval(store, delay_us, verdict):
    radio = {"frequency_mhz": 602, "erp_w": 0.01, "sfn": "One"}
    stations = (
        station(**radio),
        station("B", 0, 3, **radio),
        station("New", 9, **radio, delay_us=delay_us),
    )
    service = {"system": "dvb-t", "guard_interval": "1/4"}
    found = compat(in_free_space(*stations, service=service), "New", store=store)
    assert {row["name"]: row["verdict"] for row in found["victims"]} == {"A": verdict, "B": verdict}
    assert (victim(found)["lost_area_km2"] > 0) == (verdict == "fail")


def test_a_late_member_is_limited_though_a_far_stronger_one_would_take_over(store):
    def examined(erp_dbw):
        radio = {"frequency_mhz": 602, "sfn": "One"}
        new = station("New", 9, **radio, erp_dbw=erp_dbw, delay_us=900, radius_km=14)
        job = in_free_space(station(**radio, erp_w=0.01), new, service={"system": "dvb-t"})
        return compat(job, "New", store=store)

    first, overwhelming = examined(0), examined(50)
    highest_dbw = first["highest_erp"]["highest_erp_dbw"]
    assert (first["verdict"], first["highest_erp"]["limited_by"]) == ("fail", "A")
    assert [examined(highest_dbw + db)["verdict"] for db in (0, 0.5)] == ["pass", "fail"]
    assert (overwhelming["verdict"], overwhelming["highest_erp"]["change_db"]) == ("pass", 10)


def test_a_new_member_whose_signal_comes_first_moves_the_receivers_window(store, tmp_path):
    """All lie within the guard interval, and their order is not that of their names."""
    radio = {"frequency_mhz": 602, "erp_w": 0.01, "sfn": "One"}
    old = [
        station(name, 0, km, **radio, delay_us=60) for name, km in [("C", 0), ("B", 3), ("A", 6)]
    ]
    service = {"system": "dvb-t", "guard_interval": "1/4"}
    job = in_free_space(
        *old, station("New", 2, 3, **radio), service=service, compute={"tile_px": 16}
    )
    found = compat(job, "New", store=store)
    assert [row["verdict"] for row in found["victims"]] == ["pass"] * 3
    # Some is lost where the new signal is too weak to move the window, as two runs show.
    before = radioshed.run(in_free_space(*old, service=service), tmp_path / "before", store=store)
    after = radioshed.run(job, tmp_path / "after", store=store)
    lost_km2 = radioshed.diff(before.folder, after.folder)["lost_area_km2"]
    assert sum(row["lost_area_km2"] for row in found["victims"]) == pytest.approx(
        lost_km2, abs=0.05
    )
    assert lost_km2 < 0.15 * before.served_area_km2


def test_references_from_a_file_stop_small_rises_from_adding_up(tmp_path, store):
    old, first, second = station(), station("First", 26), station("Second", 26, 9)
    job = in_free_space(old, first, service=RATIO)
    assert compat(job, "First", tmp_path / "out", store=store)["verdict"] == "pass"
    stations = old, first | {"role": "interferer"}, second
    assert (
        compat(in_free_space(*stations, service=RATIO), "Second", store=store)["verdict"] == "pass"
    )
    given = {"test_points": tmp_path / "out" / "test_points.csv"}
    found = compat(in_free_space(*stations, service=RATIO, compat=given), "Second", store=store)
    assert (victim(found)["verdict"], victim(found)["test_points_from"]) == ("fail", "file")
    for point in points_of(found, "A"):
        usable_dbuvm = power_sum(70, field_at(first, point) + 10, field_at(second, point) + 10)
        assert point["rise_db"] == pytest.approx(usable_dbuvm - 70, abs=0.005)


def test_a_reference_without_any_interferer_is_kept_too(tmp_path, store):
    """The first brings A to 53.9 dBµV/m. The second adds under 0.5 dB, but passes 54."""
    tables, old = {"service": {"system": "fm"}}, station(**FM)
    first = station("First", 0, 60, **FM | {"erp_w": 6e-4})
    second = station("Second", 0, 61, **FM | {"erp_w": 2e-6})
    found = compat(in_free_space(old, first, **tables), "First", tmp_path / "out", store=store)
    assert found["verdict"] == "pass" and 53.8 < victim(found)["usable_dbuvm"] < 54
    stations = old, first | {"role": "interferer"}, second
    verdicts = [
        compat(in_free_space(*stations, **tables, compat=given), "Second", store=store)["verdict"]
        for given in (None, {"test_points": tmp_path / "out" / "test_points.csv"})
    ]
    assert verdicts == ["pass", "fail"]


def test_a_victim_off_the_terrain_is_judged_at_given_points(tmp_path, store):
    lat, lon = offset(-19, 0)
    (tmp_path / "points.csv").write_text(f"station,lat,lon,reference_dbuvm\nA,{lat},{lon},70\n")
    stations = station("A", -20, role="interferer"), station("New", erp_w=300)
    given = {"test_points": tmp_path / "points.csv"}
    row = victim(compat(scenario(*stations, service=RATIO, compat=given), "New", store=store))
    assert (row["verdict"], row["deciding_tiles"]) == ("incomplete", ["N36W085"])
    stations[1]["effective_height_m"] = 300
    row = victim(compat(scenario(*stations, service=RATIO, compat=given), "New", store=store))
    assert (row["verdict"], row["test_points"], row["lost_area_km2"]) == ("fail", 1, None)


def test_each_polarisation_counts_with_its_own_pattern(tmp_path, store):
    """Eastward, the mapped part is 1 W less 20 dB, and the other 0.5 W less 3 dB."""
    file = polygon_file(tmp_path / "b.json", Home=(-9, -9, 9, 9), East=(9, -9, 30, 9))
    east_db = np.array([0] * 2 + [1] * 15 + [0] * 19)
    parts = {"polarization": "mixed", "erp_h_kw": 0.0005, "erp_v_kw": 0.001}
    parts["antenna_h"] = {"attenuation_db": (3 * east_db).tolist()}
    parts["antenna_v"] = {"attenuation_db": (20 * east_db).tolist()}
    given = {"border": file, "border_model": "scenario", "border_trigger_dbuvm": 50}
    mixed, plain = (
        compat(
            in_free_space(station("A", 8), station("New", **keys), service=RATIO, compat=given),
            "New",
            store=store,
        )
        for keys in (parts, {"erp_w": 0.5, "antenna": parts["antenna_h"]})
    )
    expected_dbuvm = 76.92 - 20 * np.log10(9) - 3.01 - 3
    assert mixed["border"][0]["field_strength_dbuvm"] == pytest.approx(expected_dbuvm, abs=0.02)
    assert victim(mixed)["lost_area_km2"] == pytest.approx(victim(plain)["lost_area_km2"], rel=0.01)
    assert victim(mixed)["lost_area_km2"] > 0


def test_the_greatest_field_of_each_neighbour_by_hand(tmp_path, store):
    file = polygon_file(
        tmp_path / "b.json", Home=(-9, -9, 9, 9), East=(9, -9, 30, 9), Far=(-9, 40, 9, 50)
    )
    new, given = station("New"), {"border_model": "scenario", "border_trigger_dbuvm": 50}
    found = compat(
        in_free_space(new, service=RATIO, compat={"border": file, **given}), "New", store=store
    )
    east, far = found["border"]
    assert [(row["name"], row["verdict"]) for row in (east, far)] == [
        ("East", "fail"),
        ("Far", "pass"),
    ]
    assert east["field_strength_dbuvm"] == pytest.approx(76.92 - 20 * np.log10(9), abs=0.01)
    assert (far["distance_km"], far["azimuth_deg"] % 360) == pytest.approx((40, 0), abs=0.1)
    assert found["highest_erp"]["change_db"] == pytest.approx(-east["excess_db"], abs=0.015)


def test_the_border_is_by_default_judged_by_p1546_at_one_percent_of_time_and_by_the_model(
    tmp_path, store
):
    new = station("New", erp_kw=1, effective_height_m=150)
    given = {"border": polygon_file(tmp_path / "home.json", Home=(-50, -80, 90, 70))}
    job = in_free_space(new, service={"system": "dvb-t2"}, compat=given)
    (abroad,) = compat(job, "New", store=store)["border"]
    curves = csv_columns("p1546_curves")
    tabulated_dbuvm = curves["land/600/1/150"][curves["distance_km"].index(50)]
    assert (abroad["name"], abroad["trigger_dbuvm"], abroad["azimuth_deg"]) == ("Abroad", 23, 270)
    assert abroad["p1546_dbuvm"] == pytest.approx(tabulated_dbuvm, abs=0.05)
    free_dbuvm = pytest.approx(106.92 - 20 * np.log10(50), abs=0.01)
    assert abroad["scenario_dbuvm"] == abroad["field_strength_dbuvm"] == free_dbuvm


def test_a_file_that_is_based_on_a_system_keeps_the_rule_of_its_treaty(tmp_path, store):
    (tmp_path / "own.toml").write_text('based_on = "fm"')
    service = {
        "system": str(tmp_path / "own.toml"),
        "environment": "urban",
        "threshold_dbuvm": None,
    }
    found = compat(in_free_space(station("New", **FM), service=service), "New", store=store)
    assert "at most 54 dBµV/m" in found["basis"]["rule"]


def test_channels_agree_with_compat_and_state_their_error(store):
    ranked = channels(EXAMPLE, "Valley FM", store=store)
    rows = {row["frequency_mhz"]: row for row in ranked["candidates"]}
    assert len(rows) == 204
    groups = [row["stations_failed"] > 0 for row in ranked["candidates"]]
    assert (
        groups == sorted(groups)
        and rows[98.3]["stations_failed"]
        and not rows[95.0]["stations_reached"]
    )
    error_db = ranked["interpolation"]["max_db"]
    assert 0 < error_db < 1 and ranked["interpolation"]["fields_compared"] > 500
    moved = radioshed.Scenario.from_file(EXAMPLE, {"transmitters.0.frequency_mhz": 92.0})
    found = compat(moved, "Valley FM", store=store)
    (row,) = (row for row in ranked["victims"] if row["new_frequency_mhz"] == 92.0)
    assert row["excess_db"] == pytest.approx(
        victim(found, row["name"])["excess_db"], abs=error_db + 0.01
    )
    own = found["new_as_victim"]
    served = own["population_served"] - own["population_lost"]
    assert rows[92.0]["population_served"] == pytest.approx(served, rel=0.1)


def test_the_candidates_of_the_fcc_are_its_hundred_odd_tenths(store):
    job = in_free_space(station("New", frequency_mhz=98.1), service={"system": "fcc-fm"})
    found_mhz = sorted(r["frequency_mhz"] for r in channels(job, "New", store=store)["candidates"])
    assert found_mhz == pytest.approx(88.1 + 0.2 * np.arange(100))


def test_channels_with_automatic_radii(store):
    stations = station(erp_w=0.3), station("New", 9, 0, erp_w=0.1)
    job = in_free_space(*stations, service=RATIO, area={"radius_km": "auto"})
    rows = channels(job, "New", candidates=["480", "700"], store=store)["candidates"]
    edge_km = 10 ** ((106.92 - 40 - 70) / 20)
    assert [row["served_area_km2"] for row in rows] == pytest.approx([np.pi * edge_km**2] * 2, 0.05)


def test_the_commands_write_layers_tables_and_a_report(tmp_path, store):
    words = EXAMPLE, "--new", "Valley FM", "--store", store, "--out"
    printed = radioshed_cli("compat", *words, tmp_path / "a", "--verbose")
    assert "East Knob" in printed.out and "simplified multiplication" in printed.out
    summary = json.loads((tmp_path / "a" / "summary.json").read_text(encoding="utf-8"))
    assert all((tmp_path / "a" / name).exists() for name in summary["files"])
    lost = geopandas.read_file(tmp_path / "a" / "compat.gpkg", layer="lost_area").set_index(
        "station"
    )
    row = victim(summary, "East Knob")
    assert lost.area["East Knob"] / 1e6 == pytest.approx(row["lost_area_km2"], rel=0.01)
    assert 0 < row["population_lost"] < row["population_served"]
    with (tmp_path / "a" / "highest_erp.csv").open(encoding="utf-8") as file:
        assert len(list(csv.DictReader(file))) == 36
    refused = radioshed_cli("channels", *words, tmp_path / "a", status=2)
    assert "results of another command" in refused.err
    some = "--candidates", "98.3,95", "--json"
    ranked = radioshed_cli("channels", *words, tmp_path / "b", *some).json
    assert [row["channel"] for row in ranked["candidates"]] == ["95.0 MHz", "98.3 MHz"]
    assert "95.0 MHz" in (tmp_path / "b" / "report.html").read_text(encoding="utf-8")


def test_a_lone_station_passes_and_still_writes_every_file(tmp_path):
    job = in_free_space(station("New", frequency_mhz=602), service=RATIO)
    assert compat(job, "New", tmp_path / "a")["verdict"] == "pass"
    ranked = channels(job, "New", tmp_path / "b")
    assert [row["channel"] for row in ranked["candidates"]][:2] == ["21", "22"]
    assert ranked["interpolation"]["max_db"] < 0.001  # free space is linear in log f


def test_bad_input_is_refused_with_its_cure(tmp_path, store):
    pair = station(), station("New", 9)
    (tmp_path / "p.csv").write_text("station,lat,lon\nAa,36.5,-84.2\n")
    (tmp_path / "q.csv").write_text("station,lat,lon\nA,36.5,-84.2\nA,36.5,84.2\nA,,\n")
    border = {"border": polygon_file(tmp_path / "b.json", East=(20, 0, 30, 9))}
    for command, name, tables, words in [
        (compat, "Neu", {}, "Did you mean 'New'"),
        (compat, "New", {"service": {}}, "protection_ratio_db"),
        (compat, "New", {"compat": {"test_points": tmp_path / "p.csv"}}, "row 2.*no station 'Aa'"),
        (compat, "New", {"compat": {"test_points": tmp_path / "q.csv"}}, "row 3.*1000 km from 'A'"),
        (compat, "New", {"compat": border | {"border_name_field": "nom"}}, "no field 'nom'"),
        (compat, "New", {"compat": {"border_height_m": 3}}, "no effect without border"),
        (channels, "New", {}, "--candidates"),
    ]:
        with pytest.raises(InputError, match=words):
            command(in_free_space(*pair, **{"service": RATIO} | tables), name, store=store)
    with pytest.raises(InputError, match="neither a channel nor a frequency"):
        channels(job_of("fm"), "New", store=store, candidates=["981"])


@pytest.mark.parametrize("lat", [0, 50, -80])
def test_places_are_seen_as_along_geodesics(lat):
    azimuth_deg = np.arange(5.0, 360, 10)
    lon, lat_there, _ = GEOD.fwd(
        np.full(36, 179.0), np.full(36, lat), azimuth_deg, np.full(36, 1e6)
    )
    _, seen = Points(lon, lat_there).near(Site(lat, 179.0), np.inf)
    np.testing.assert_allclose(seen.azimuth_deg, azimuth_deg, atol=0.001)
    np.testing.assert_allclose(seen.distance_m, 1e6, atol=15)
