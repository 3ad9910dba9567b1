import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_radials import assert_sweep_equals_single_paths, fans, one_by_one
from made_terrain import codes, made_raster, run_map, says
from radioshed.errors import InputError
from radioshed.models.cases.solver import case_solver
from radioshed.models.itm.horizons import horizon_steps
from radioshed.models.itm.irregularity import interdecile_ranges_m
from radioshed.models.itm.model import Itm
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from shared_data import vectors

LINK = {"frequency_mhz": 600, "tx_height_m": 100, "rx_height_m": 10}
HILLS = Profile(np.linspace(0, 80, 401), 300 + 40 * np.sin(np.arange(401) / 9))


def test_reference_vectors():
    solve = case_solver("itm")
    for record in vectors("itm"):
        result, exact = solve(record), record.get("recomputed", record["expected"])
        is_sensitive = "rounding_sensitive" in record["tags"]
        tolerance_db = record["rounding_spread_db"] + 0.001 if is_sensitive else 1e-6
        loss_db = result["basic_loss_db"]
        assert loss_db == pytest.approx(exact["basic_loss_db"], abs=tolerance_db), record["id"]
        published_db = record["expected"]["basic_loss_db"]
        assert abs(loss_db - published_db) <= record.get("tolerance_db", tolerance_db)
        assert result["warnings"] == exact["warnings"], record["id"]
        doubts = [line for line in result["cautions"] if line.startswith("itm is in doubt")]
        assert len(doubts) == exact["warnings"].bit_count(), record["id"]


@given(
    fan=fans(),
    frequency_mhz=st.sampled_from([20, 98, 600, 20_000]),
    tx_height_m=st.sampled_from([0.6, 31, 307, 2900]),
    rx_height_m=st.sampled_from([1.5, 10, 120]),
    time_percent=st.sampled_from([1, 50, 99]),
    location_percent=st.sampled_from([50, 95]),
    polarization=st.sampled_from(["horizontal", "vertical"]),
)
def test_sweep_equals_single_path(fan, **conditions):
    assert_sweep_equals_single_paths(Itm(n0=390, **conditions), fan)


@given(seed=st.integers(0, 2**32), relief_m=st.sampled_from([0.0, 0.05, 1.0, 20.0]))
def test_swept_horizons_are_right_whatever_the_curvature_of_each_receiver(seed, relief_m):
    random = np.random.default_rng(seed)
    height_m = np.cumsum(random.normal(0, relief_m, (2, 900)), axis=1)
    ends = {"tx_height_m": 30, "rx_height_m": 3, "tx_lat": 0, "azimuth_deg": np.zeros(2)}
    paths = Paths.radials(0.1, height_m, None, None, **ends)
    bulge_m = random.uniform(3e-4, 8e-4, len(paths))
    steps = paths.samples.last - paths.samples.first
    swept = horizon_steps(paths.samples, steps, bulge_m)
    np.testing.assert_array_equal(swept, horizon_steps(one_by_one(paths).samples, steps, bulge_m))


@given(seed=st.integers(0, 2**32), terrace_m=st.sampled_from([0.001, 5.0, 40.0, 1e6]))
def test_interdecile_range_equals_that_of_sorted_points(seed, terrace_m):
    random = np.random.default_rng(seed)
    height_m = np.round(np.cumsum(random.normal(0, 3, 700)) / terrace_m) * terrace_m
    start, end = random.uniform(0, 3, 40), random.uniform(6, 698, 40)
    found_m = interdecile_ranges_m(height_m, np.zeros(40, np.int64), start, end)
    for range_m, near, far in zip(found_m, start, end, strict=True):
        rank = np.clip(int(0.1 * (far - near + 8)), 4, 25)
        points_m = np.interp(np.linspace(near, far, 10 * rank - 5), np.arange(700), height_m)
        number, weight = np.arange(len(points_m)), np.ones(len(points_m))
        weight[[0, -1]] = 0.5
        slope_m = np.polyfit(number, points_m, 1, w=np.sqrt(weight))[0]
        residuals_m = np.sort(points_m - slope_m * number)
        assert range_m == pytest.approx(residuals_m[-rank] - residuals_m[rank - 1], abs=1e-8)


def test_deciles_among_equal_heights():
    terraces_m = np.repeat([0.0, 7.0, 3.0, 7.0, 0.0], [60, 40, 45, 40, 60])  # fitted by a level
    height_m = np.concatenate([terraces_m, [0.0], 50 * terraces_m, [0.0]])
    first = np.array([0, 246, 0])
    found_m = interdecile_ranges_m(height_m, first, np.zeros(3), np.full(3, 244.0))
    np.testing.assert_allclose(found_m, [7, 350, 7], atol=1e-9)


@pytest.mark.parametrize("key", ["time_percent", "location_percent", "situation_percent"])
def test_a_field_that_is_exceeded_more_often_is_weaker(key):
    fields = [path_loss("itm", HILLS, **LINK, **{key: p}).field_strength_dbuvm for p in (5, 50, 95)]
    assert fields[0] > fields[1] + 3 > fields[2] + 6


def test_climate_by_name_or_number():
    named, numbered, assumed = (
        path_loss("itm", HILLS, **LINK, time_percent=5, **climate)
        for climate in ({"climate": "desert"}, {"climate": 4}, {})
    )
    assert named.basic_loss_db == numbered.basic_loss_db != assumed.basic_loss_db
    assert any('climate = "continental-temperate"' in line for line in assumed.assumptions)


@pytest.mark.parametrize("mdvar", [0, 1, 2, 3, 10, 12, 13, 23, 33])
@pytest.mark.parametrize("key", ["time_percent", "location_percent"])
def test_a_percentage_is_idle_exactly_when_it_changes_nothing(mdvar, key):
    usual = path_loss("itm", HILLS, **LINK, mdvar=mdvar)
    changed = path_loss("itm", HILLS, **LINK, mdvar=mdvar, **{key: 90})
    is_idle = key in Itm(**LINK, mdvar=mdvar).idle_settings()
    assert is_idle == (changed.basic_loss_db == usual.basic_loss_db)
    assert is_idle == any(f"{key} = 90 has no effect" in line for line in changed.assumptions)


def test_a_path_inside_the_least_distance_is_flagged_as_short():
    result = case_solver("itm")(LINK | {"distance_km": 0.12})
    assert result["basic_loss_db"] == pytest.approx(32.448 + 20 * np.log10(600 * 0.15), abs=0.001)
    assert result["warnings"] == 64


def test_an_obstacle_that_the_formulas_cannot_take_is_reported():
    cliff = {"step_m": 30, "height_m": [0] * 200 + [150, 0], "polarization": "vertical"}
    sea = {"frequency_mhz": 20, "permittivity": 81, "conductivity_s_per_m": 5}
    result = case_solver("itm")(LINK | cliff | sea)
    assert result["terrain_loss_db"] == 0
    assert any("the field is too strong" in line for line in result["cautions"])
    assert result["warnings"] < 32768


def test_a_map_is_warned_of_ground_on_which_obstacles_can_be_missed():
    vertical = LINK | {"frequency_mhz": 50, "polarization": "vertical"}
    [caution] = Itm(**vertical, permittivity=81, conductivity_s_per_m=5).cautions(45, 50)
    assert "can miss all the loss" in caution.message
    assert not Itm(**vertical).cautions(45, 50)


def test_each_doubt_is_told_once_by_the_settings_or_by_the_path():
    link = LINK | {"frequency_mhz": 30}
    model, result = Itm(**link), path_loss("itm", Profile.flat(0.9), **link)
    [of_settings], [of_path] = model.cautions(45, 0.9), model.path_cautions(result.details)
    assert "outside 40 to 10000 MHz" in of_settings.message
    assert "shorter than 1 km" in of_path.message
    assert result.details == {"itm_flags": 4 + 64}
    assert sum(result.causes.values()) == pytest.approx(result.basic_loss_db)


@pytest.mark.parametrize(
    ("profile", "change", "words"),
    [
        (HILLS, {"climate": "dessert"}, "Did you mean 'desert'"),
        (HILLS, {"climate": 8}, "from 1 to 7"),
        (HILLS, {"mdvar": 4}, "not a mode of variability"),
        (HILLS, {"time_percent": 100}, "itm covers 0.0001 to 99.9999"),
        (HILLS, {"delta_n": 45}, "unknown key 'delta_n'"),
        (Profile([0, 1, 2, 3, 5], np.zeros(5)), {}, "uneven steps"),
        (Profile(np.arange(5), np.full(5, 5500)), {"n0": 250}, "139.8 N-units.*Raise n0"),
        (Profile(np.arange(5), np.full(5, -400)), {"n0": 400}, "Lower n0"),
    ],
)
def test_conditions_outside_the_model_are_refused(profile, change, words):
    with pytest.raises(InputError, match=words):
        path_loss("itm", profile, **LINK | change)


def test_a_map_is_warned_of_paths_in_air_that_the_model_does_not_cover(tmp_path):
    """n0 = 400 is the limit, so any path whose mean height is under the sea's level passes it."""
    path = made_raster(tmp_path / "dem.tif", lambda east_m, _: 50 - np.maximum(east_m, 0) / 20)
    for n0, is_warned in [(400, True), (301, False)]:
        settings = {"terrain": {"path": path, "sea_rule": "none"}, "propagation": {"n0": n0}}
        summary = run_map(tmp_path / "out", model="itm", **settings).summary
        assert says(summary, "outside its 150 to 400 N-units") == is_warned
        assert ("model_range" in codes(summary)) == is_warned


def test_a_map_is_warned_of_steep_horizons_only_if_they_are_common():
    model = Itm(**LINK)
    assert not model.map_cautions({0: 5, 64 + 512: 90, 256: 5})
    [caution] = model.map_cautions({0: 80, 256: 5, 256 + 1024: 15})
    assert "20 of 100 pixels" in caution.message and "steeper than 200 mrad" in caution.message
