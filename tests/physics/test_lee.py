import numpy as np
import pytest

from radioshed import Profile, path_loss, physics


@pytest.mark.parametrize("rise_m", [0, 30])
def test_the_physical_model_reflects_from_the_slope_that_lee_takes(rise_m):
    distance_km = np.linspace(0, 6, 601)
    ground_m = np.interp(distance_km, [0, 3, 6], [0, 0, rise_m])
    height_m = physics.lee_effective_height(distance_km, ground_m, 40, 5).effective_height_m
    assert height_m == pytest.approx(40 + rise_m)
    link = {"frequency_mhz": 3000, "tx_height_m": 40, "rx_height_m": 5, "reflection": True}
    found = path_loss(
        "physical", Profile(distance_km, ground_m), **link, effective_earth_radius_km=1e7
    )
    expected_db = physics.two_ray_field(3000, 6, height_m, 5).loss_db
    assert found.causes["reflection_loss_db"] == pytest.approx(expected_db, abs=0.1)
