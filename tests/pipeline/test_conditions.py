"""What reaches each station's model, and what is said of keys that do not."""

import numpy as np
import pytest

import radioshed
from made_jobs import CHECKOUT, offset, raster, scenario, station
from made_terrain import HOME, made_raster

COVER = {"path": CHECKOUT / "data_samples" / "made_land_cover.tif", "scheme": "worldcover"}
RATIO = {"service": {"protection_ratio_db": 20}}
GUARD = {"service": {"protection_ratio_db": 20, "guard_interval_us": 224}}
ITM = {"propagation": {"model": "itm"}, "land_cover": COVER}


def ignored(keys, tables):
    warnings = radioshed.check(scenario(station(**keys), **tables))["warnings"]
    return " ".join(each["message"] for each in warnings if each["code"] == "ignored_setting")


@pytest.mark.parametrize(
    ("keys", "idle", "used", "word"),
    [
        ({"effective_height_m": 300}, {}, {"propagation": {"model": "p1546"}}, "effective_height"),
        ({"sfn": "A"}, {}, RATIO, "sfn"),
        ({"sfn": "A", "delay_us": 20}, RATIO, GUARD, "no guard interval"),
        ({}, ITM, {"land_cover": COVER}, "clutter"),
        ({}, ITM, ITM | {"receiver": {"clutter_loss": "height-gain"}}, "clutter"),
        (
            {},
            {"receiver": {"polarization": "vertical"}},
            {"receiver": {"polarization": "horizontal"}},
            "receiver.polarization",
        ),
    ],
)
def test_a_key_without_effect_draws_a_warning(keys, idle, used, word):
    assert word in ignored(keys, idle)
    assert not ignored(keys, used)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"propagation": {"rx_height_m": 1.5}}, r"Write it as height_m in \[receiver\]"),
        ({"propagation": {"fog_g_per_m3": 1}}, r"Write it as fog_g_per_m3 in \[atmosphere\]"),
        ({"atmosphere": {"time_percent": 1}}, r"Write it as time_percent in \[propagation\]"),
        ({"propagation": {"delta_n": True}}, "delta_n = True, but it must be a number"),
    ],
)
def test_a_setting_has_one_table_and_one_type(tables, message):
    with pytest.raises(radioshed.InputError, match=message):
        radioshed.check(scenario(**tables))


def test_a_delay_needs_a_network():
    assert "without sfn" in ignored({"delay_us": 20}, GUARD)


def test_without_terrain_the_station_that_lacks_an_effective_height_is_named():
    stations = station("A", effective_height_m=100), station("B", 3)
    job = scenario(*stations, terrain=None, propagation={"model": "p1546", "use_terrain": False})
    with pytest.raises(radioshed.InputError, match="'B' has no effective_height_m"):
        radioshed.check(job)


def test_thin_air_is_refused_at_an_itm_station_and_flagged_on_its_paths(tmp_path):
    """250 N-units at sea level fall to 150 at 9460 ln(250 / 150) = 4832 m."""
    slope = made_raster(tmp_path / "slope.tif", lambda east, _: 4700 + 0.1 * east, HOME, 12e3, 200)

    def job(east_m):
        lon, lat = map(float, HOME.along(np.array(90.0), np.array(east_m)))
        tables = {"terrain": {"path": slope}, "propagation": {"model": "itm", "n0": 250}}
        return scenario(station(lat=lat, lon=lon), area={"resolution_m": 400}, **tables)

    with pytest.raises(radioshed.InputError, match=r"'A'.*ground 4900 m high.*Raise n0"):
        radioshed.check(job(2000.0))
    flags = raster(radioshed.run(job(0.0), tmp_path / "out"), "itm_flags")
    row = flags[len(flags) // 2]
    is_flagged = row[~np.isnan(row)] >= 65536
    assert is_flagged[-2:].all() and not is_flagged[:-5].any()  # from 2.64 km east of the mast


def test_over_one_ground_wide_pixels_take_long_steps_and_keep_their_field(tmp_path):
    def field(name, **area):
        job = scenario(
            station(frequency_mhz=1, polarization="vertical"),
            terrain=None,
            area={"radius_km": 60, "resolution_m": 4000, **area},
        )
        points = len(radioshed.link(job, offset(10, 0))["profile"]["distance_km"])
        return raster(radioshed.run(job, tmp_path / name), "field_strength"), points

    (usual, few), (fine, many) = field("usual"), field("fine", profile_step_m=100)
    assert (few, many) == (11, 101)
    assert np.nanmax(abs(usual - fine)) < 0.1
