"""Made terrain for holding a model's sweep equal to its single path."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from radioshed.geo.zones import COASTAL_LAND, INLAND, SEA
from radioshed.models.altitude import antenna_heights
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import as_paths


class Fan(NamedTuple):
    step_km: float
    height_m: np.ndarray
    clutter_m: np.ndarray
    zone: np.ndarray
    tx_lat: float
    azimuth_deg: np.ndarray


@st.composite
def fans(draw):
    """Two radials from plains to mountains, with or without sea and clutter."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    shape = (2, draw(st.sampled_from([5, 9, 60, 200])))
    relief_m = draw(st.sampled_from([0.0, 0.5, 5.0, 40.0]))
    hills_m = np.cumsum(random.normal(0, relief_m, shape), axis=1)
    swells_m = np.cumsum(np.cumsum(random.normal(0, relief_m / 50, shape), axis=1), axis=1)
    height_m = np.clip(hills_m + swells_m + draw(st.sampled_from([-1, 2, 30])) * relief_m, 0, 8000)
    zone = np.where(height_m == 0, SEA, np.where(height_m < 20, COASTAL_LAND, INLAND))
    clutter_m = random.choice([0.0, 0.0, 10.0, 20.0], shape) * (zone != SEA) * draw(st.booleans())
    step_km = draw(st.sampled_from([0.0217, 0.0901, 0.3137, 1.0123]))
    tx_lat = draw(st.sampled_from([-35.0, 0.0, 49.0, 78.0]))
    return Fan(step_km, height_m, clutter_m, zone, tx_lat, random.uniform(0, 360, 2))


def one_by_one(paths):
    """The same paths as independent profiles, which no sweep will touch."""
    return replace(paths, samples=paths.samples._replace(per_radial=0), _measured={})


def _swept(model, fan, first_receiver):
    paths = Paths.radials(
        *fan[:4],
        **antenna_heights(model),
        tx_lat=fan.tx_lat,
        azimuth_deg=fan.azimuth_deg,
        first_receiver=first_receiver,
    )
    return model.predict(paths)


def assert_sweep_equals_single_paths(model, fan, tolerance_db=0.001):
    """Also when the receivers begin far out, as on a thinned radial or in an interferer's ring."""
    late = max(fan.height_m.shape[1] * 2 // 3, FIRST_RECEIVER)
    swept, swept_late = _swept(model, fan, FIRST_RECEIVER), _swept(model, fan, late)
    singles = []
    for radial, azimuth_deg in enumerate(fan.azimuth_deg):
        for stop in range(FIRST_RECEIVER + 1, fan.height_m.shape[1] + 1):
            columns = (a[radial, :stop] for a in (fan.height_m, fan.clutter_m, fan.zone))
            profile = Profile(np.arange(stop) * fan.step_km, *columns)
            singles.append(model.predict(as_paths(profile, model, fan.tx_lat, azimuth_deg)))
    is_in_the_air = fan.height_m[:, FIRST_RECEIVER:] <= (model.rx_height_amsl_m or np.inf) - 1
    assert (np.isfinite(swept["basic_loss_db"]) == is_in_the_air.ravel()).all()
    for band, values in swept.items():
        expected = [single[band][0] for single in singles]
        np.testing.assert_allclose(values, expected, rtol=0, atol=tolerance_db, err_msg=band)
        outer = np.reshape(expected, (len(fan.azimuth_deg), -1))[:, late - FIRST_RECEIVER :].ravel()
        np.testing.assert_allclose(swept_late[band], outer, rtol=0, atol=tolerance_db, err_msg=band)
