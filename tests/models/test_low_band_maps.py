"""The example scenarios below 30 MHz, against the formulas."""

from pathlib import Path

import numpy as np
import pyproj
import rasterio
from pytest import approx

import radioshed
from radioshed.physics.ground_wave import ground_wave_field_dbuvm
from radioshed.physics.ionospheric_hops import skip_distance

CONFIGS = Path(__file__).parents[2] / "configs"


def eastward(config, out, distances_km, *layers):
    """Run an example, and read its layers east of the station."""
    scenario = radioshed.Scenario.from_file(CONFIGS / config)
    radioshed.run(scenario, out)
    (station,) = scenario.transmitters
    start = np.broadcast_arrays(station.lon, station.lat, 90.0, 1000.0 * np.array(distances_km))
    lon, lat, _ = pyproj.Geod(ellps="WGS84").fwd(*start)
    for layer in layers:
        with rasterio.open(out / f"{layer}.tif") as raster:
            x, y = pyproj.Transformer.from_crs(4326, raster.crs, always_xy=True).transform(lon, lat)
            yield [float(value) for (value,) in raster.sample(zip(x, y, strict=True))]


def test_the_mf_example_maps_the_curve_of_its_ground(tmp_path):
    (field,) = eastward("mf_ground_wave.toml", tmp_path, [50, 140], "field_strength")
    expected = [ground_wave_field_dbuvm(0.999, km, 22, 0.003, emrp_kw=25) for km in (50, 140)]
    assert field == approx(expected, abs=0.15)  # half a pixel


def test_the_hf_example_shows_its_skip_zone(tmp_path):
    skip_km = skip_distance(15.3, 8.98, 201, 99).distance_km
    distances_km = [skip_km - 40, skip_km + 40, 300]
    field, muf = eastward("hf_sky_wave.toml", tmp_path, distances_km, "field_strength", "muf_mhz")
    assert field[2] < 30 and 40 < field[0] < field[1]
    assert muf[0] < 15.3 < muf[1]
