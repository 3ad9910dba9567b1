import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from made_radials import assert_sweep_equals_single_paths, fans
from radioshed.errors import InputError
from radioshed.geo.zones import DENSE_URBAN, INLAND, OPEN, SEA, UNKNOWN_COVER, WATER
from radioshed.models.cases.solver import case_solver
from radioshed.models.free_space import FreeSpace
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from shared_data import vectors

LINK = {"frequency_mhz": 1500, "tx_height_m": 50, "rx_height_m": 2}
DISTANCE_KM = np.linspace(0, 20, 201)
BARE = Profile(DISTANCE_KM, np.zeros(201))
TOWN = Profile(DISTANCE_KM, np.zeros(201), clutter_m=np.full(201, 15.0))


@pytest.mark.parametrize("method", ["p2108", "p2109"])
def test_reference_vectors(method):
    solve = case_solver(method)
    for record in vectors(method):
        ((key, expected),) = record["expected"].items()
        tolerance_db = record.get("tolerance_db", 0.001)
        assert solve(record)[key] == pytest.approx(expected, abs=tolerance_db), record["id"]


def test_a_case_outside_the_range_is_an_input_error():
    with pytest.raises(InputError, match=r"starts at 0\.25"):
        case_solver("p2108")({"frequency_mhz": 900, "distance_km": 0.1, "location_percent": 50})


def test_height_gain_adds_to_the_path_that_ends_at_the_top_of_the_clutter():
    at_top = path_loss("p1812", BARE, **LINK | {"rx_height_m": 10})
    low = path_loss("p1812", BARE, **LINK, rx_clutter_loss="height-gain", rx_environment="rural")
    assert low.basic_loss_db - at_top.basic_loss_db == pytest.approx(16.0, abs=0.05)  # NTIA's case


@pytest.mark.parametrize("method", ["height-gain", "terrestrial"])
def test_clutter_on_the_profile_is_not_counted_again(method):
    in_town = path_loss("p1812", TOWN, **LINK, rx_clutter_loss=method)
    told = path_loss("p1812", BARE, **LINK, rx_clutter_loss=method, rx_environment="urban")
    assert in_town.causes["clutter_loss_db"] > 20
    assert in_town.basic_loss_db == pytest.approx(told.basic_loss_db)


def test_terrestrial_loss_follows_land_cover_and_the_sea():
    zone = np.array([[INLAND] * 8 + [SEA]])
    ends = {"tx_height_m": 50, "rx_height_m": 2, "tx_lat": 0, "azimuth_deg": np.zeros(1)}
    paths = Paths.radials(1.0, np.zeros((1, 9)), None, zone, **ends)
    paths.cover = np.array([OPEN] * 5 + [DENSE_URBAN, WATER, UNKNOWN_COVER, UNKNOWN_COVER])
    losses = FreeSpace(**LINK, rx_clutter_loss="terrestrial").predict(paths)
    assert list(losses["clutter_loss_db"] > 0) == [False, True, False, True, False]


@pytest.mark.parametrize("distance_km", [0.1, 20])
def test_building_loss_is_added_at_any_distance_and_stated(distance_km):
    link = LINK | {"frequency_mhz": 1000}
    outside = path_loss("p1812", Profile.flat(distance_km), **link)
    inside = path_loss("p1812", Profile.flat(distance_km), **link, rx_building="traditional")
    median_db = 10 * np.log10(10**1.264 + 10**0.91 + 10**-0.3)
    assert inside.basic_loss_db - outside.basic_loss_db == pytest.approx(median_db)
    assert any("inside a traditional building" in line for line in inside.assumptions)


@settings(max_examples=15)
@given(fan=fans(), method=st.sampled_from(["height-gain", "terrestrial"]))
def test_sweep_equals_single_path(fan, method):
    model = FreeSpace(**LINK, rx_clutter_loss=method, rx_building="thermally-efficient")
    assert_sweep_equals_single_paths(model, fan)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rx_clutter_loss": "terrestrial", "frequency_mhz": 100}, "covers 500 to 67000"),
        ({"rx_clutter_loss": "height-gain", "frequency_mhz": 3500}, "covers 30 to 3000"),
        ({"rx_building": "traditional", "frequency_mhz": 50}, "covers 80 to"),
        ({"rx_clutter_loss": "terrestrial", "rx_environment": "rural"}, "is for towns"),
        ({"rx_clutter_loss": "height-gain", "rx_clutter_m": 2}, "below the clutter"),
        (
            {
                "rx_clutter_loss": "height-gain",
                "location_percent": 95,
                "location_area_width_m": 100,
            },
            "Give location_sigma_db instead",
        ),
        ({"rx_street_width_m": 20}, "no effect without"),
        (
            {"rx_building": "traditional", "rx_building_percent": 95, "location_percent": 95},
            "Keep one",
        ),
    ],
)
def test_options_that_cannot_be_right_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        path_loss("p1812", BARE, **LINK | change)
