"""The clutter that is assumed before a low receiver."""

import math

import numpy as np
import pytest
import rasterio

import radioshed
from made_jobs import scenario
from made_terrain import made_raster, run_map, says

LOW = {"frequency_mhz": 600, "tx_height_m": 40}
METHODS = "knife-edge", "epstein-peterson", "deygout", "rounded", "fock"
OTHERS = [("itm", {}), *(("physical", {"diffraction": name}) for name in METHODS)]
OTHERS.append(("physical", {"reflection": True}))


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


@pytest.mark.parametrize(("model", "settings"), OTHERS)
def test_other_methods_lose_as_much_on_a_clear_path(model, settings):
    """Bullington's loss of one edge (ITU-R P.526, 4.5), 5.5 m over the antenna and 50 m from it."""
    high = {"frequency_mhz": 600, "tx_height_m": 300, "rx_height_m": 1.5, **settings}
    level = radioshed.Profile(np.linspace(0, 6, 121), np.full(121, 200.0))
    nu = (5.5 - 298.5 * 50 / 6000) * math.sqrt(2 / 0.5 * (1 / 50 + 1 / 5950))
    edge_db = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1)
    edge_db += (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * 6)
    bare, screened = (
        radioshed.path_loss(model, level, assumed_clutter_m=m, **high) for m in (0, 7)
    )
    # Where it is in a null of the ground's reflection already, the clutter adds less.
    lost_db = max(bare.basic_loss_db - 103.6, 0)
    assert screened.basic_loss_db - bare.basic_loss_db == pytest.approx(edge_db - lost_db, abs=1)


def test_with_land_cover_it_adds_nothing_in_a_deep_shadow(tmp_path):
    hill = made_raster(
        tmp_path / "dem.tif", lambda east_m, _: 200 + 120 * (abs(east_m - 1500) < 200)
    )
    fields = made_raster(tmp_path / "worldcover.tif", lambda *_: 30, dtype="uint8")
    tables = {"terrain": hill, "land_cover": {"path": fields}, "receiver": {"height_m": 1.5}}
    usual, bare = (
        run_map(tmp_path / str(len(keys)), propagation=keys, **tables)
        for keys in ({}, {"assumed_clutter_m": 0})
    )
    lost_db, is_far = bare.field - usual.field, np.abs(usual.distance_m - 2500) < 500
    assert lost_db[is_far & (usual.east_m < 0)].min() > 15
    assert not lost_db[is_far & (usual.east_m > 2000)].any()


@pytest.mark.parametrize(("model", "settings"), [("p1812", {}), *OTHERS[:2]])
def test_it_fades_without_a_jump_and_is_gone_at_ten_metres(model, settings):
    heights_m = np.arange(1.5, 10.6, 0.1).round(1)
    added_db = np.array(
        [
            np.subtract(*(loss_db(model, None, m, assumed_clutter_m=c, **settings) for c in (7, 0)))
            for m in heights_m
        ]
    )
    assert added_db[0] > 15 and np.abs(np.diff(added_db)).max() < 0.6
    assert not added_db[heights_m >= 10].any()


@pytest.mark.parametrize("model", ["p1812", "itm"])
def test_it_is_not_on_water_nor_added_to_a_clutter_loss(model):
    sea = radioshed.Profile(np.linspace(0, 3, 61), np.zeros(61), zone=np.full(61, 1))
    assert loss_db(model, sea, assumed_clutter_m=7) == loss_db(model, sea)
    own = {"rx_clutter_loss": "height-gain", "rx_environment": "urban"}
    assert loss_db(model, **own, assumed_clutter_m=7) == loss_db(model, **own)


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


def test_a_low_receiver_of_itm_stands_in_the_mapped_town(tmp_path):
    plain = made_raster(tmp_path / "dem.tif", lambda *_: 200.0)
    town = made_raster(tmp_path / "worldcover.tif", lambda *_: 50, dtype="uint8")
    tables = {"terrain": plain, "land_cover": {"path": town}, "receiver": {"height_m": 1.5}}
    itm, p1812 = (run_map(tmp_path / m, model=m, **tables) for m in ("itm", "p1812"))
    assert np.nanmax(np.abs(itm.field - p1812.field)[itm.distance_m > 300]) < 0.5
    assert not says(itm.summary, "does not read")


@pytest.mark.parametrize("model", ["p1812", "itm"])
def test_a_map_at_ten_metres_is_that_of_the_standard(model):
    usual, bare = (
        radioshed.run(scenario(propagation={"model": model, **keys}))
        for keys in ({}, {"assumed_clutter_m": 0})
    )
    assert usual.array().tobytes() == bare.array().tobytes()
    assert not says(usual.summary, "clutter")
