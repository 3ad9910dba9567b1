"""The clutter that is assumed before a low receiver."""

import math

import numpy as np
import pytest
import rasterio

import radioshed
from made_jobs import scenario
from made_terrain import made_raster, run_map, says

LOW = {"frequency_mhz": 600, "tx_height_m": 40}


def loss_db(model="p1812", profile=None, rx_height_m=1.5, **settings):
    profile = profile or radioshed.Profile(np.linspace(0, 3, 61), np.full(61, 200.0))
    return radioshed.path_loss(
        model, profile, rx_height_m=rx_height_m, **LOW, **settings
    ).basic_loss_db


@pytest.mark.parametrize("model", ["p1812", "p452", "physical"])
@pytest.mark.parametrize("hill_m", [0, 15, 120])
def test_it_is_one_point_of_clutter_on_the_profile(model, hill_m):
    km = np.linspace(0, 3, 61)
    height_m = 200 + hill_m * np.exp(-(((km - 1.5) / 0.3) ** 2))
    mapped = radioshed.Profile(km, height_m, 7.0 * (np.arange(61) == 59))
    assumed_db = loss_db(model, radioshed.Profile(km, height_m), assumed_clutter_m=7)
    assert assumed_db == pytest.approx(loss_db(model, mapped), abs=1e-6)


def test_it_fades_without_a_jump_and_is_gone_at_ten_metres():
    heights_m = np.arange(1.5, 10.6, 0.1).round(1)
    added_db = np.array(
        [loss_db(rx_height_m=m, assumed_clutter_m=7) - loss_db(rx_height_m=m) for m in heights_m]
    )
    assert added_db[0] > 15 and np.abs(np.diff(added_db)).max() < 0.6
    assert not added_db[heights_m >= 10].any()


def test_it_is_not_on_water_nor_added_to_a_clutter_loss():
    sea = radioshed.Profile(np.linspace(0, 3, 61), np.zeros(61), zone=np.full(61, 1))
    assert loss_db(profile=sea, assumed_clutter_m=7) == loss_db(profile=sea)
    own = {"rx_clutter_loss": "height-gain", "rx_environment": "urban"}
    assert loss_db(**own, assumed_clutter_m=7) == loss_db(**own)


@pytest.mark.parametrize(("settings", "clutter_m"), [({}, 7), ({"assumed_clutter_m": 0}, 0)])
def test_a_map_assumes_it_and_says_so(tmp_path, settings, clutter_m):
    plain = made_raster(tmp_path / "dem.tif", lambda *_: 200.0)
    found = run_map(tmp_path, terrain=plain, receiver={"height_m": 1.5}, propagation=settings)
    pixel = np.unravel_index(np.abs(found.distance_m - 3000).argmin(), found.field.shape)
    level = radioshed.Profile(
        np.linspace(0, found.distance_m[pixel] / 1000, 61), np.full(61, 200.0)
    )
    expected_db = loss_db(profile=level, assumed_clutter_m=clutter_m)
    assert found.field[pixel] == pytest.approx(139.36 + 20 * math.log10(600) - expected_db, abs=0.1)
    words = "clutter at least 7 m high" if clutter_m else "bare ground, with nothing near it"
    with rasterio.open(tmp_path / "field_strength.tif") as raster:
        assert says(found.summary, words) and words in raster.tags()["assumed_clutter"]


def test_a_map_at_ten_metres_is_that_of_the_standard():
    usual, bare = (radioshed.run(scenario(propagation=p)) for p in ({}, {"assumed_clutter_m": 0}))
    assert usual.array().tobytes() == bare.array().tobytes()
    assert not says(usual.summary, "clutter")
