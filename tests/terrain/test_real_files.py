"""Real terrain, against facts measured on the files with other tools."""

import numpy as np
import pytest

from made_terrain import check, codes, profile, says
from radioshed import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Window
from radioshed.terrain.catalogue import Catalogue
from shared_data import shared


def real(name):
    return str(shared(f"data/terrain/{name}"))


def values_of(name):
    files = Catalogue([real(name)], "EPSG:4326", "terrain", "test").headers
    return [file.read(Window(0, 0, *file.shape)) for file in files]


@pytest.mark.parametrize(
    ("name", "lat", "lon", "height_m", "within_m"),
    [
        ("bohemia_3x3", 49.11250, 13.13583, 1445, 0.3),
        ("bohemia_3x3", 50.39667, 12.96750, 1247, 0.3),
        ("baltic_coast_2x3", 54.55417, 13.63000, 172, 0.3),
        ("scottish_borders_1x2", 55.47833, -2.14667, 816, 0.3),
        ("single_tiles", 0.26917, 6.54167, 1973, 0.5),
        ("single_tiles", 43.99583, 7.43000, 2064, 0.3),
        ("single_tiles", 48.00694, -124.02417, 1095, 0.3),
        ("single_tiles", -28.83167, -71.03833, 1899, 0.3),
        ("single_tiles", -35.85333, 174.08583, 600, 0.3),
        ("other_formats/glo30_los_angeles", 33.99167, -118.00306, 421.76, 0.2),
        ("other_formats/n00_e006_3arc_v2.dt1", 0.26917, 6.54167, 1979, 0.5),
        ("other_formats/slovenia_200m_epsg3035.tif", 46.3785, 13.8369, 2642.3, 5),
    ],
)
def test_summits(name, lat, lon, height_m, within_m):
    # The tolerances are those of the positions, which are rounded.
    found = profile(site=Site(lat, lon), radius_km=0.03, step_m=30, terrain=real(name))
    assert found.height_m[0] == pytest.approx(height_m, abs=within_m)


@pytest.mark.parametrize(
    ("name", "voids"),
    [
        ("bohemia_3x3", 17),
        ("baltic_coast_2x3", 0),
        ("scottish_borders_1x2", 13),
        ("single_tiles/N00E006.hgt.zip", 2896),
        ("single_tiles/N43E007.hgt.zip", 1595),
        ("single_tiles/N48W125.hgt.zip", 6_483_876),
        ("single_tiles/S29W072.hgt.zip", 21),
        ("single_tiles/S36E174.SRTMGL3.hgt.zip", 0),
        ("other_formats/n00_e006_3arc_v2.dt1", 4072),
        ("other_formats/seaside_oregon_feet_epsg2913.tif", 22_267),
    ],
)
def test_voids(name, voids):
    assert sum(np.isnan(values).sum() for values in values_of(name)) == voids


@pytest.mark.parametrize(
    ("name", "shape", "lowest", "highest"),
    [("colorado_SRTMGL3.asc", (144, 240), 1943, 3286), ("zion_srtm.tif", (457, 465), 1024, 2892)],
)
def test_ranges(name, shape, lowest, highest):
    (values,) = values_of(f"other_formats/{name}")
    assert (values.shape, np.nanmin(values), np.nanmax(values)) == (shape, lowest, highest)


def middle_of(path):
    west, south, east, north = (
        Catalogue([path], "EPSG:4326", "terrain", "test").headers[0].lonlat_box
    )
    return Site((south + north) / 2, (west + east) / 2)


def test_a_grid_without_crs_needs_one():
    path = real("other_formats/colorado_SRTMGL3.asc")
    with pytest.raises(InputError, match=r"names no CRS\. Set terrain\.crs"):
        check(middle_of(path), terrain=path)
    found = check(middle_of(path), terrain={"path": path, "crs": 4326})
    assert 1943 < found["transmitters"][0]["terrain_ground_m"] < 3286


def test_a_grid_in_feet_needs_the_unit_of_its_heights():
    path = real("other_formats/seaside_oregon_feet_epsg2913.tif")
    settings = {"site": middle_of(path), "radius_km": 0.3, "step_m": 5}
    with pytest.raises(InputError, match=r"terrain\.height_unit"):
        profile(terrain=path, **settings)
    feet, metres = (
        profile([0, 90, 180, 270], terrain={"path": path, "height_unit": unit}, **settings).height_m
        for unit in ("ft", "m")
    )
    assert 1 < np.nanmax(feet) <= 31.105 * 0.3048
    assert feet == pytest.approx(metres * 0.3048, abs=1e-4, nan_ok=True)


def test_half_a_tile_of_void_is_refused():
    with pytest.raises(InputError, match=r"N48W125\.hgt\.zip has a void at 48\.5"):
        check(Site(48.49, -124.2), terrain=real("single_tiles"))


def test_the_voids_of_an_island_are_filled_and_its_sea_found():
    found = check(Site(0.26917, 6.54167), radius_km=25, terrain=real("single_tiles"))
    assert found["voids_filled"] == 2896
    assert says(found, "Sea was found")


def test_negative_heights_on_a_real_coast_raise_no_alarm():
    found = check(Site(54.55417, 13.63), radius_km=30, terrain=real("baltic_coast_2x3"))
    assert says(found, "Sea was found")
    assert says(found, "is coastal")
    assert not codes(found)


def test_a_country_ends_at_its_border():
    terrain = real("other_formats/slovenia_200m_epsg3035.tif")
    with pytest.raises(InputError, match="has a void"):
        check(Site(46.3785, 13.8369), radius_km=20, terrain=terrain)


def test_a_missing_neighbour_is_named():
    with pytest.raises(InputError, match="tile N55W002"):
        check(Site(55.47833, -2.14667), radius_km=12, terrain=real("scottish_borders_1x2"))
