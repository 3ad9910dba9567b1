"""Plans of new sites and of changes. In free space 1 W serves 70 dBµV/m out to 2.218 km."""

import itertools
import json

import numpy as np
import pytest
import rasterio
from pytest import approx

import radioshed
from command_line import radioshed_cli
from made_jobs import CHECKOUT, RIDGE, in_free_space, offset, scenario, station
from made_places import even_population, polygon_file, write_cells
from radioshed.errors import InputError

NEW = {"frequency_mhz": 600, "erp_w": 1, "polarization": "horizontal"}
SECTOR = {"type": "sector", "horizontal_beamwidth_deg": 60, "vertical_beamwidth_deg": 30}
BARE, RATIO = {"threshold_dbuvm": 70}, {"threshold_dbuvm": 70, "protection_ratio_db": 4}


def table(tmp_path, *east_km, **columns):
    rows = [
        [f"K{km}", *offset(km, 0), *values]
        for km, *values in zip(east_km, *columns.values(), strict=True)
    ]
    lines = [["name", "lat", "lon", *columns], *rows]
    (path := tmp_path / "masts.csv").write_text("\n".join(",".join(map(str, r)) for r in lines))
    return path


def zones(tmp_path, percent=100, **boxes_km):
    path = polygon_file(tmp_path / "zones.json", **boxes_km or {"Strip": (-4, -0.3, 4, 0.3)})
    return {"path": path, "obligation_area_percent": percent}


def empty(job):
    return radioshed.Scenario(**{k: v for k, v in job.tables().items() if k != "transmitters"})


def planned(tmp_path, job, **options):
    """The summary, once a run of the written scenario has given the same figures."""
    found = radioshed.optimize(job, tmp_path / "plan", **options)
    again = radioshed.run(tmp_path / "plan" / "scenario.toml").summary
    assert {key: again.get(key) for key in found["after"]} == found["after"]
    return found


def names(found):
    return sorted(row["name"] for row in found["new_sites"])


def test_the_fewest_sites_where_the_best_single_one_is_a_trap(tmp_path):
    """The middle one serves most, but then both ends need a site."""
    plan = {"goal": "obligation", "candidates": table(tmp_path, 0, -2.1, 2.1), "new_station": NEW}
    job = empty(in_free_space(service=BARE, zones=zones(tmp_path), optimize=plan))
    found = planned(tmp_path, job)
    assert found["goal_met"] and names(found) == ["K-2.1", "K2.1"]
    assert found["bound"]["least_sites"] == 2 and not found["time_limit_reached"]
    areas_km2 = [row["served_area_km2"] for row in found["curve"]]
    assert areas_km2[:2] == [0, approx(np.pi * 2.218**2, rel=0.02)]
    assert [row["area_gained_km2"] for row in found["new_sites"]] == approx(
        np.diff(areas_km2), abs=1e-3
    )
    with rasterio.open(tmp_path / "plan" / "service_change.tif") as change:
        assert (change.read(1) == 3).sum() / 100 >= 8 * 0.6 and not {1, 2} & {*change.read(1).flat}


def test_with_costs_the_cheapest_and_a_changed_goal_computes_nothing_anew(tmp_path):
    path = table(tmp_path, 0, -2.1, 2.1, -3.5, 3.5, **{"Cost (EUR)": [1, 9, 9, 2, 2]})
    plan = {"goal": "obligation", "candidates": path, "new_station": NEW}
    tables = {"service": BARE, "zones": zones(tmp_path)}
    found = planned(tmp_path, empty(in_free_space(**tables, optimize=plan)))
    assert names(found) == ["K-3.5", "K0", "K3.5"] and found["bound"]["least_cost"] == 5
    most = planned(tmp_path, empty(in_free_space(**tables, optimize=plan | {"goal": "area"})))
    assert names(most) == ["K0"] and most["bound"]["most_gain_beyond"] < 0.02
    assert [each["bound"]["candidates_computed"] for each in (found, most)] == [5, 0]


def test_a_goal_out_of_reach_gets_the_best_plan_and_says_so(tmp_path):
    plan = {"goal": "obligation", "candidates": table(tmp_path, -2.1, -9), "new_station": NEW}
    job = empty(in_free_space(service=BARE, zones=zones(tmp_path), optimize=plan))
    found = planned(tmp_path, job)
    assert not found["goal_met"] and found["bound"]["is_out_of_reach"]
    assert names(found) == ["K-2.1"]


def test_on_terrain_the_plan_is_the_best_of_all_real_runs(tmp_path):
    east_km, tables = (-4, -2, 0, 2, 4), {"population": even_population(tmp_path)}
    plan = {"goal": "population", "max_new_sites": 2, "candidates": table(tmp_path, *east_km)}
    job = empty(scenario(**tables, optimize=plan | {"new_station": NEW}))
    found = planned(tmp_path, job)
    crs = {"crs": radioshed.Scenario.from_file(tmp_path / "plan" / "scenario.toml").area.crs}
    best = max(
        radioshed.run(
            scenario(*(station(f"K{km}", km) for km in pair), area=crs, **tables),
            store=tmp_path / "store",
        ).summary["population_served"]
        for pair in itertools.combinations(east_km, 2)
    )
    assert found["after"]["population_served"] == approx(best, rel=1e-3)


def test_a_directional_site_is_aimed_and_no_higher_than_it_must_be(tmp_path):
    plan = {"goal": "obligation", "candidates": table(tmp_path, 0), "heights_m": [40, 15]}
    plan["new_station"] = NEW | {"antenna": SECTOR}
    west = zones(tmp_path, West=(-2.1, -0.1, -1.9, 0.1))
    found = planned(tmp_path, empty(in_free_space(service=BARE, zones=west, optimize=plan)))
    assert [(s["azimuth_deg"], s["height_m"]) for s in found["new_stations"]] == [(270, 15)]


def test_a_new_site_may_not_spoil_a_zone_that_passes(tmp_path):
    """Both serve East. The near one, which is cheaper, is within 4 dB of A in Home."""
    both = zones(tmp_path, Home=(0.9, -0.2, 1.3, 0.2), East=(3.3, -0.2, 3.7, 0.2))
    plan = {"goal": "obligation", "candidates": table(tmp_path, 2.8, 4.6, cost=[1, 2])}
    tables = {"zones": both, "optimize": plan | {"new_station": NEW}}
    assert names(planned(tmp_path, in_free_space(service=BARE, **tables))) == ["K2.8"]
    found = planned(tmp_path, in_free_space(service=RATIO, **tables))
    assert found["goal_met"] and names(found) == ["K4.6"]


def test_sites_found_on_the_terrain_are_dry_permitted_and_the_same_with_any_workers(tmp_path):
    east = np.linspace(-1, 1, 300)
    heights = 100 + 40 * np.sin(9 * east) * np.cos(7 * east[:, None]) + 30 * east
    heights[:, 120:180] = 60  # a lake, from which both shores are seen best
    corner = RIDGE["lon"] - 0.15, RIDGE["lat"] + 0.15
    ground = write_cells(
        tmp_path / "g.tif", heights, rasterio.Affine(1e-3, 0, corner[0], 0, -1e-3, corner[1])
    )
    plan = {"goal": "area", "max_new_sites": 4, "candidate_count": 30, "new_station": NEW}
    plan |= {"within": polygon_file(tmp_path / "in.json", In=(-6, -3, 6, 3))}
    plan |= {"excluded": polygon_file(tmp_path / "out.json", Out=(-9, 0, 9, 9))}
    job = empty(scenario(terrain={"path": ground}, optimize=plan))
    found = planned(tmp_path, job, workers=1)
    assert (
        found["new_sites"] == radioshed.optimize(job, store=tmp_path / "s", workers=2)["new_sites"]
    )
    assert len(found["new_sites"]) == 4
    for row in found["new_sites"]:
        assert 0.029 < abs(row["lon"] - RIDGE["lon"]) < 0.068
        assert -0.028 < row["lat"] - RIDGE["lat"] < 0


def test_a_new_site_keeps_the_limit_at_the_border(tmp_path):
    """1 W gives 62.9 dBµV/m at 5 km."""
    rule = {"border": polygon_file(tmp_path / "b.json", Other=(5, -50, 50, 50))}
    rule |= {"border_trigger_dbuvm": 63, "border_model": "scenario"}
    plan = {"goal": "area", "candidates": table(tmp_path, 1, -1), "new_station": NEW}
    tables = {"service": RATIO, "zones": zones(tmp_path, East=(0, -1, 3, 1)), "optimize": plan}
    assert names(planned(tmp_path, empty(in_free_space(**tables)))) == ["K1"]
    assert names(planned(tmp_path, empty(in_free_space(**tables, compat=rule)))) == ["K-1"]


def test_a_sector_of_a_register_is_turned_and_one_that_gains_nothing_is_not(tmp_path):
    lines = ["name,lat,lon,height_m,frequency_mhz,erp_w,azimuth_deg,horizontal_beamwidth_deg"]
    lines += [
        f"{n},{offset(km, 0)[0]},{offset(km, 0)[1]},30,600,1,45,60"
        for n, km in [("A", 0), ("B", -9)]
    ]
    (register := tmp_path / "register.csv").write_text("\n".join(lines))
    tables = {"stations": {"path": register}, "service": BARE}
    tables |= {"zones": zones(tmp_path, East=(1.9, -0.1, 2.15, 0.1))}
    job = empty(in_free_space(**tables, optimize={"goal": "obligation", "vary": ["azimuth"]}))
    found = planned(tmp_path, job)
    (row,) = found["changed_stations"]
    assert found["goal_met"] and (row["name"], row["was"]) == ("A", {"azimuth_deg": 45})
    assert row["azimuth_deg"] == approx(90, abs=10)


@pytest.mark.parametrize("service", [BARE, RATIO])
def test_an_obligation_that_is_met_gets_the_lowest_power(tmp_path, service):
    """The far corner is at 1.02 km, so 6.7 dB are spare."""
    plan = {"goal": "obligation", "vary": ["power", "height"], "heights_m": [12, 30, 50]}
    near = zones(tmp_path, Near=(0.5, -0.2, 1.0, 0.2))
    found = planned(tmp_path, in_free_space(service=service, zones=near, optimize=plan))
    (row,) = found["changed_stations"]
    assert found["goal_met"] and (row["erp_w"], row["height_m"]) == approx((10**-0.6, 12))


def test_tuning_brings_a_station_within_the_border_s_limit(tmp_path):
    """1 W gives 62.9 dBµV/m at 5 km."""
    rule = {"border": polygon_file(tmp_path / "b.json", Other=(5, -50, 50, 50))}
    rule |= {"border_trigger_dbuvm": 60.5, "border_model": "scenario"}
    plan = {"goal": "area", "vary": ["power"], "power_range_db": [-10, 10]}
    found = planned(tmp_path, in_free_space(service=RATIO, compat=rule, optimize=plan))
    assert found["changed_stations"][0]["erp_w"] == approx(10**-0.3)
    assert radioshed.border(tmp_path / "plan" / "scenario.toml")["verdict"] == "pass"


@pytest.mark.parametrize(
    ("plan", "columns", "words"),
    [
        ({"new_station": NEW | {"erp_w": -1}}, {}, "new_station.*erp_w"),
        ({"new_station": {"erp_w": 1}}, {}, "frequency_mhz"),
        ({"goal": "population"}, {}, r"\[population\]"),
        ({"goal": "obligation"}, {}, "no obligation"),
        ({}, {"height_m": [20, -3]}, "masts.csv.*3.*height"),
        ({}, {"cost": [1, ""]}, "cost is blank"),
        ({"vary": ["tilt"]}, {}, "no station to vary"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(tmp_path, plan, columns, words):
    usual = {"goal": "area", "new_station": NEW, "candidates": table(tmp_path, 0, 1, **columns)}
    with pytest.raises(InputError, match=words):
        radioshed.optimize(in_free_space(optimize=usual | plan), tmp_path / "plan")
    assert not list(tmp_path.glob("plan/[!.]*"))


def test_heights_in_feet_and_candidates_off_the_terrain(tmp_path):
    path = table(tmp_path, 3, 13, 90, **{"Mast height (ft)": [100, 100, 100]})
    found = planned(
        tmp_path,
        scenario(
            optimize={"goal": "area", "candidates": path, "new_station": NEW, "max_new_sites": 3}
        ),
    )
    assert [(row["name"], row["height_m"]) for row in found["new_sites"]] == [("K3", approx(30.48))]
    said = " ".join(w["message"] for w in found["warnings"] if w["code"] == "candidates_not_used")
    assert "K13" in said and "K90" in said


def test_the_example_as_a_command(tmp_path):
    example = CHECKOUT / "configs" / "gap_fillers.toml"
    words = [
        "--out",
        tmp_path,
        "--set",
        "optimize.candidate_count=40",
        "--set",
        "area.resolution_m=200",
    ]
    printed = radioshed_cli("optimize", example, *words).out
    found = json.loads((tmp_path / "summary.json").read_text())
    assert f"has fewer than {found['bound']['least_sites']}" in printed
    run = radioshed_cli("run", tmp_path / "scenario.toml", "--out", tmp_path / "r", "--json").json
    assert found["goal_met"] and run["obligation"]["verdict"] == "pass"
    part = radioshed.Scenario.from_file(tmp_path / "scenario.toml")
    part = part.model_copy(update={"transmitters": part.transmitters[:3]})
    assert (
        radioshed.run(part).summary["population_served"] == found["curve"][2]["population_served"]
    )
