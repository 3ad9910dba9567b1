import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from made_radials import fans, one_by_one
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.smooth_earth import smooth_earth
from radioshed.models.geometry.stretches import stretches
from radioshed.models.paths import Paths
from radioshed.physics.bullington import is_surely_clear, sphere_ground, sphere_loss_db


@given(fan=fans(), gap_km=st.sampled_from([None, 0.0, 0.05, 0.7]), tx_m=st.sampled_from([7, 333]))
def test_swept_horizons_equal_those_of_each_profile(fan, gap_km, tx_m):
    paths = Paths.radials(*fan[:4], tx_height_m=tx_m, rx_height_m=10, tx_lat=0, azimuth_deg=[0, 1])
    swept, single = (horizons(way, 8500, gap_km) for way in (paths, one_by_one(paths)))
    for name in swept.dtype.names:
        np.testing.assert_allclose(swept[name], single[name], rtol=1e-9, atol=1e-7, err_msg=name)


def test_zones_change_halfway_between_samples():
    zone = np.array([[4, 4, 3, 1, 1, 1, 3, 4]])
    paths = Paths.radials(
        1.0, zone * 0.0, None, zone, tx_height_m=9, rx_height_m=9, tx_lat=0, azimuth_deg=[0]
    )
    assert stretches(paths)[-1].tolist() == pytest.approx((3 / 7, 2.5, 1.5, 2.5, 1.5))


@given(fan=fans(), tx_m=st.sampled_from([7, 333]), seed=st.integers(0, 2**32))
def test_the_swept_smooth_earth_of_any_paths_equals_that_of_each_profile(fan, tx_m, seed):
    paths = Paths.radials(*fan[:4], tx_height_m=tx_m, rx_height_m=10, tx_lat=0, azimuth_deg=[0, 1])
    some = np.flatnonzero(np.random.default_rng(seed).random(len(paths)) < 0.3)
    swept, single = smooth_earth(paths, some), smooth_earth(one_by_one(paths))
    np.testing.assert_allclose(swept, np.array(single)[:, some], rtol=1e-9, atol=1e-7)


def test_a_sphere_that_is_surely_clear_causes_no_loss():
    random = np.random.default_rng(0)
    low, high = np.log10([[0.1, 1, 1, 6400, 0.006], [500, 3000, 3000, 1e5, 10]])
    land, clear_count = sphere_ground(600, 22, 0.003, False), 0
    for path in (10 ** random.uniform(low, high, (5000, 5))).tolist():
        if is_surely_clear(*path):
            clear_count += 1
            assert sphere_loss_db(*path, land, land, 0.0) == 0.0
    assert 1000 < clear_count < 4000
