import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from made_radials import Fan, assert_sweep_equals_single_paths, fans, one_by_one
from radioshed.errors import InputError
from radioshed.geo.zones import INLAND, SEA
from radioshed.models.cases.solver import case_solver
from radioshed.models.p1546.model import P1546
from radioshed.models.p1546.terrain import relief
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from shared_data import vectors

LINK = {"frequency_mhz": 600, "tx_height_m": 150, "rx_height_m": 10}
FROM_TERRAIN = {
    "effective_height_m",
    "hb_m",
    "segment_km",
    "segment_type",
    "rx_clearance_angle_deg",
    "theta_eff1_deg",
    "theta_eff2_deg",
    "tx_ground_m",
    "rx_ground_m",
}


def conditions_of(record):
    sea = "warm" if "warm_sea" in record["inputs"]["segment_type"] else "cold"
    return {k: v for k, v in record["inputs"].items() if k not in FROM_TERRAIN} | {"sea": sea}


def radials(step_km, height_m, zone=None, azimuth_deg=(0.0,)):
    ends = {"tx_height_m": 150, "rx_height_m": 10, "tx_lat": 0}
    return Paths.radials(step_km, height_m, None, zone, azimuth_deg=np.array(azimuth_deg), **ends)


@pytest.mark.parametrize(
    "form",
    [
        lambda record: {"inputs": record["inputs"]},
        lambda record: {"inputs": conditions_of(record), "profile": record["profile"]},
        lambda record: conditions_of(record) | record["profile"],
    ],
    ids=["figures", "figures from the profile", "plain profile"],
)
def test_reference_vectors(form):
    solve = case_solver("p1546")
    for record in vectors("p1546"):
        result = solve(form(record))
        for key, expected in record["expected"].items():
            assert result[key] == pytest.approx(expected, abs=1e-6), record["id"]


@pytest.mark.parametrize(
    ("frequency_mhz", "fields_dbuvm"), [(100, [73.64, 42.69, 23.20]), (600, [72.17, 37.83, 17.06])]
)
def test_level_land_gives_the_published_curves(frequency_mhz, fields_dbuvm):
    model = P1546(**LINK | {"frequency_mhz": frequency_mhz}, use_terrain=False)
    loss_db = model.predict(radials(1.0, np.zeros((1, 1001))))["basic_loss_db"]
    assert model.field_dbuvm(loss_db[[6, 46, 96]], 1) == pytest.approx(fields_dbuvm, abs=0.006)
    assert (np.diff(loss_db) > 0).all()


@settings(max_examples=30)
@given(
    fan=fans(),
    frequency_mhz=st.sampled_from([30, 98, 600, 4000]),
    tx_height_m=st.sampled_from([1.3, 31, 307, 2900]),
    rx_height_m=st.sampled_from([1.5, 10, 120]),
    time_percent=st.sampled_from([1, 7, 50, 90]),
    location_percent=st.sampled_from([50, 95]),
    use_terrain=st.booleans(),
    effective_height_m=st.sampled_from([None, None, (40, -30, 500)]),
)
def test_sweep_equals_single_path(fan, **conditions):
    assert_sweep_equals_single_paths(P1546(**conditions), fan)


@pytest.mark.parametrize("step_km", [0.1, 0.37, 1.0, 5.0, 8.0, 13.0, 20.0])
def test_sliding_window_finds_the_steepest_sample_within_16_km(step_km):
    size = min(round(1000 / step_km), 700)
    height_m = np.cumsum(np.random.default_rng(1).normal(0, 9, (2, size)), axis=1)
    height_m[1] = 900 * np.sin(np.linspace(0, 9, size))  # long hulls
    paths = radials(step_km, height_m, azimuth_deg=(0, 1))
    reach = max(int(16.001 / step_km), 1)
    expected = [
        max((row[i] - row[j] - 10) / ((j - i) * step_km) for i in range(max(j - reach, 0), j))
        for row in height_m
        for j in range(4, size)
    ]
    assert relief(paths)["rx_slope"] == pytest.approx(expected)
    for name in {*relief(paths).dtype.names} - {"tx_sample", "rx_sample"}:
        assert relief(paths)[name] == pytest.approx(relief(one_by_one(paths))[name]), name


def test_coarse_radials_equal_single_paths():
    height_m = np.tile(np.linspace(0, 400, 50), (1, 1))
    fan = Fan(20.0, height_m, height_m * 0, np.full((1, 50), INLAND), 0, np.zeros(1))
    assert_sweep_equals_single_paths(P1546(**LINK), fan)


def test_ninety_percent_of_time_mirrors_ten_and_says_so():
    at = {t: path_loss("p1546", Profile.flat(90), **LINK, time_percent=t) for t in (10, 50, 90)}
    assert at[90].basic_loss_db == pytest.approx(2 * at[50].basic_loss_db - at[10].basic_loss_db)
    assert at[90].basic_loss_db > at[50].basic_loss_db + 1
    assert any("2 E(50) − E(10)" in line for line in at[90].assumptions)


def test_given_effective_heights_go_clockwise_from_north_and_need_no_terrain():
    model = P1546(**LINK, use_terrain=False, effective_height_m=(100, 200, 300, 400))
    hills_m = np.random.default_rng(0).uniform(0, 900, (4, 21))
    azimuth_deg = (0, 45, 315, -90)
    losses = model.predict(radials(1.0, hills_m, azimuth_deg=azimuth_deg))
    level = model.predict(radials(1.0, hills_m * 0, azimuth_deg=azimuth_deg))
    assert losses["h1_m"].reshape(4, -1)[:, -1] == pytest.approx([100, 150, 250, 400])
    assert np.array_equal(losses["basic_loss_db"], level["basic_loss_db"])
    assert not model.needs_terrain
    assert P1546(**LINK, use_terrain=False).needs_terrain


@pytest.mark.parametrize("frequency_mhz", [30, 100, 600, 4000])
@pytest.mark.parametrize("length_km", [16, 60])
def test_mixed_path_weakens_smoothly_as_the_antenna_sinks(frequency_mhz, length_km):
    heights_m = np.concatenate([[-900, -100], np.arange(-3, 3.1, 0.25)])
    model = P1546(
        **LINK | {"frequency_mhz": frequency_mhz},
        use_terrain=False,
        effective_height_m=tuple(heights_m),
    )
    shape = len(heights_m), length_km + 1
    zone = np.broadcast_to(np.where(np.arange(shape[1]) < 6, INLAND, SEA), shape)
    paths = radials(1.0, np.zeros(shape), zone, np.linspace(0, 360, shape[0], endpoint=False))
    loss_db = model.predict(paths)["basic_loss_db"].reshape(shape[0], -1)[:, -1]
    assert (np.diff(loss_db) < 0.02).all()
    assert (np.diff(loss_db[2:]) > -1.0).all()


def test_surroundings_come_from_the_setting_then_the_ground():
    distance_km, link = np.linspace(0, 30, 31), LINK | {"rx_height_m": 3}

    def loss_db(clutter_m=0, **told):
        profile = Profile(distance_km, np.zeros(31), np.full(31, clutter_m))
        return path_loss("p1546", profile, **link, **told).basic_loss_db

    assert loss_db() == loss_db(rx_environment="rural") == loss_db(20, rx_environment="rural")
    assert loss_db(20) == loss_db(rx_environment="dense-urban") > loss_db() + 5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"time_percent": 70}, "covers 1 to 50, and 90"),
        ({"time_percent": 99}, "covers 1 to 50, and 90"),
        ({"frequency_mhz": 5000}, "covers 30 to 4000"),
        ({"rx_clutter_loss": "height-gain"}, "twice"),
        ({"rx_environment": "sea", "rx_height_m": 1.5}, "starts at 3 m"),
        ({"effective_height_m": []}, "one number, or a list"),
        ({"effective_height_m": [1, float("nan")]}, "one number, or a list"),
    ],
)
def test_conditions_outside_the_model_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        path_loss("p1546", Profile.flat(10), **LINK | change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"segment_km": [1200]}, "1200 km long"),
        ({"segment_km": [10, 20]}, "differ in length"),
        ({"segment_type": ["cold_sea"], "sea": "warm"}, "sea says otherwise"),
        ({"theta_eff1_deg": 1}, "both or neither"),
        ({"effective_height_m": None}, "effective_height_m is missing"),
        ({"profile": [1, 2]}, "profile must hold"),
    ],
)
def test_faulty_cases_are_refused(change, words):
    case = LINK | {"segment_km": [50], "segment_type": ["land"], "effective_height_m": 100}
    with pytest.raises(InputError, match=words):
        case_solver("p1546")(case | change)
