import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_radials import assert_sweep_equals_single_paths, fans
from radioshed.errors import InputError
from radioshed.geo.zones import INLAND, SEA
from radioshed.models.cases.solver import case_solver
from radioshed.models.p452 import P452
from radioshed.models.profile import Profile
from radioshed.models.single_path import path_loss
from radioshed.physics.gases import gas_attenuation
from shared_data import vectors

LINK = {"frequency_mhz": 600, "tx_height_m": 100, "rx_height_m": 10}


def test_reference_vectors():
    solve = case_solver("p452")
    for record in vectors("p452"):
        expected_db = record["expected"]["basic_loss_db"]
        assert solve(record)["basic_loss_db"] == pytest.approx(expected_db, abs=1e-6), record["id"]


@given(
    fan=fans(),
    frequency_mhz=st.sampled_from([100, 600, 22_235, 50_000]),
    tx_height_m=st.sampled_from([1.3, 31, 307, 2900]),
    rx_height_m=st.sampled_from([1.5, 10, 120]),
    time_percent=st.sampled_from([0.001, 1, 10, 50]),
    polarization=st.sampled_from(["horizontal", "vertical"]),
)
def test_sweep_equals_single_path(fan, **conditions):
    assert_sweep_equals_single_paths(P452(**conditions), fan)


@pytest.mark.parametrize("frequency_mhz", [100, 22_235, 50_000])
def test_gases_follow_the_humidity_of_the_path(frequency_mhz):
    distance_km = np.linspace(0, 100, 101)
    profile = Profile(distance_km, np.zeros(101), zone=np.where(distance_km < 37, SEA, INLAND))
    result = path_loss("p452", profile, frequency_mhz=frequency_mhz, tx_height_m=9, rx_height_m=9)
    air = gas_attenuation(frequency_mhz, water_vapour_g_per_m3=7.5 + 2.5 * 0.365)
    assert result.causes["gas_loss_db"] == pytest.approx(100 * air.total_db_per_km, abs=1e-8)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"time_percent": 50.1}, "time_percent = 50.1, but p452 covers 0.001 to 50"),
        ({"location_percent": 95}, "p452 covers only 50"),
        ({"frequency_mhz": 98}, "covers 100 to 50000"),
        ({"water_vapour_g_per_m3": 12}, "unknown key"),
    ],
)
def test_conditions_outside_the_model_are_refused(change, words):
    with pytest.raises(InputError, match=words):
        path_loss("p452", Profile.flat(10), **LINK | change)
