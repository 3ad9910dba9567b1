from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_radials import assert_sweep_equals_single_paths, fans
from radioshed.errors import InputError
from radioshed.models.cases.solver import case_solver
from radioshed.models.ducting import Ducting, least_median_variability_db, percentage_loss_db
from radioshed.models.p1812 import P1812
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from shared_data import vectors

LINK = {"frequency_mhz": 600, "tx_height_m": 100, "rx_height_m": 10}


def test_reference_vectors():
    solve = case_solver("p1812")
    for record in vectors("p1812"):
        result = solve(record)
        for key, expected in record["expected"].items():
            assert result[key] == pytest.approx(expected, abs=1e-6), record["id"]


@given(
    fan=fans(),
    frequency_mhz=st.sampled_from([30, 98, 600, 6000]),
    tx_height_m=st.sampled_from([1.3, 31, 307, 2900]),
    rx_height_m=st.sampled_from([1.5, 10, 120]),
    time_percent=st.sampled_from([1, 1, 10, 50]),
    location_percent=st.sampled_from([50, 95]),
    polarization=st.sampled_from(["horizontal", "vertical"]),
)
def test_sweep_equals_single_path(fan, **conditions):
    assert_sweep_equals_single_paths(P1812(**conditions), fan)


@pytest.mark.parametrize(("rx_height_m", "share"), [(10, 1.0), (20, 0.5), (25, 0.0)])
def test_location_spread_follows_equations_64_and_65(rx_height_m, share):
    profile = Profile(np.linspace(0, 80, 81), np.zeros(81), clutter_m=np.full(81, 15.0))
    link = LINK | {"rx_height_m": rx_height_m}
    median = path_loss("p1812", profile, **link)
    most = path_loss("p1812", profile, **link, location_percent=95, location_area_width_m=100)
    sigma_db = (0.024 * 0.6 + 0.52) * 100**0.28 * share
    assert most.basic_loss_db - median.basic_loss_db == pytest.approx(1.645 * sigma_db, abs=0.002)


def test_inside_the_least_distance_is_free_space_on_the_slant_range():
    result = path_loss("p1812", Profile.flat(0.12), **LINK)
    assert result.basic_loss_db == pytest.approx(32.448 + 20 * np.log10(600 * 0.15), abs=0.001)
    assert any("free space" in line for line in result.assumptions)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"time_percent": 90}, "time_percent = 90, but p1812 covers 1 to 50"),
        ({"frequency_mhz": 0.65}, "covers 30 to 6000"),
        ({"rx_height_m": 0.5}, "covers 1 to 3000"),
        ({"delta_m": 45}, "Did you mean 'delta_n'"),
        ({"delta_n": float("nan")}, "finite"),
    ],
)
def test_conditions_outside_the_model_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        path_loss("p1812", Profile.flat(10), **LINK | change)


@pytest.mark.parametrize("distance_km", [0.1, 30, 300, 1000, 10_000])
def test_the_bound_on_the_median_ducting_loss_holds_for_every_beta(distance_km):
    for lat in range(0, 91, 5):
        greatest = 1.67 - 0.015 * lat if lat <= 70 else np.log10(4.17)  # eq. 5
        for decades in greatest - np.append(0, np.geomspace(0.01, 300, 100)):
            found_db = percentage_loss_db(
                float(distance_km), np.log(distance_km), decades * np.log(10), np.log(50)
            )
            assert found_db >= least_median_variability_db(lat)


@given(fan=fans(), frequency_mhz=st.sampled_from([30, 600, 6000]))
def test_leaving_out_the_ducts_changes_no_bit_of_the_median(fan, frequency_mhz):
    model = P1812(**LINK | {"frequency_mhz": frequency_mhz})
    ends = {"tx_height_m": 100, "rx_height_m": 10, "tx_lat": fan.tx_lat}
    paths = Paths.radials(*fan[:4], azimuth_deg=fan.azimuth_deg, **ends)
    quick_db = model.predict(paths)["basic_loss_db"]
    with mock.patch.object(Ducting, "could_beat_median", return_value=True):
        np.testing.assert_array_equal(model.predict(paths)["basic_loss_db"], quick_db)


@pytest.mark.parametrize(("rx_height_m", "margin"), [(10, "0.0 dB"), (5, "1.6 dB"), (1.5, None)])
def test_a_location_margin_that_shrinks_on_open_ground_is_warned_of(rx_height_m, margin):
    """At 5 m, equation 65 leaves half of 1.645 × (0.024 × 0.6 + 0.52) × 100^0.28 dB."""
    link = LINK | {"rx_height_m": rx_height_m, "location_percent": 95}
    told = path_loss("p1812", Profile.flat(20), **link, location_area_width_m=100).warnings
    assert [margin in each.message for each in told] == ([True] if margin else [])
    assert not path_loss("p1812", Profile.flat(20), **link, location_sigma_db=5.5).warnings
