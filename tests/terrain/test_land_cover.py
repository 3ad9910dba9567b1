import numpy as np
import pytest
import rasterio
import rasterio.warp
from hypothesis import given
from hypothesis import strategies as st

import radioshed
from made_terrain import (
    check,
    codes,
    made_raster,
    profile,
    run_map,
    says,
    terrain_of,
    write_boxes,
)
from radioshed import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.zones import DENSE_URBAN, OPEN, SUBURBAN, UNKNOWN_COVER, URBAN, WATER
from radioshed.terrain.blocks import IS_SEA
from radioshed.terrain.legend import read_class_table
from shared_data import shared

WORLDCOVER = "data/landcover/ESA_WorldCover_10m_2021_v200_N00E006_Map.tif"
MIDDLES = slice(5, 40, 10)  # of the first four stripes, on a profile to the east


def stripes(path, values, **options):
    """One value for each kilometre to the east; the first goes on to the west."""

    def value_at(east_m, _):
        return np.array(values)[np.clip(east_m // 1000, 0, len(values) - 1).astype(int)]

    return made_raster(path, value_at, **{"dtype": "uint16", **options})


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return stripes(tmp_path_factory.mktemp("plain") / "dem.tif", [200])


@pytest.mark.parametrize(
    ("scheme", "classes", "clutter_m", "categories"),
    [
        ("worldcover", [10, 50, 40, 80], [15, 10, 0, 0], [URBAN, SUBURBAN, OPEN, WATER]),
        ("corine", [111, 112, 312, 512], [20, 10, 15, 0], [DENSE_URBAN, SUBURBAN, URBAN, WATER]),
        ("CORINE", [1, 2, 24, 41], [20, 10, 15, 0], [DENSE_URBAN, SUBURBAN, URBAN, WATER]),
        ("nlcd", [24, 22, 42, 52], [20, 10, 15, 0], [DENSE_URBAN, SUBURBAN, URBAN, OPEN]),
        ("heights", [0, 7, 31, 4], [0, 7, 31, 4], [UNKNOWN_COVER] * 4),
    ],
)
def test_schemes(plain, tmp_path, scheme, classes, clutter_m, categories):
    cover = {"path": stripes(tmp_path / "a.tif", classes, cell_m=30), "scheme": scheme}
    found = profile(terrain=plain, land_cover=cover)
    assert found.cover.clutter_m[MIDDLES].tolist() == clutter_m
    assert found.cover.category[MIDDLES].tolist() == categories
    assert set(found.cover.clutter_m) == set(clutter_m)  # nothing in between
    assert not (found.flags & IS_SEA).any()


def test_a_scenario_changes_classes_and_heights(plain, tmp_path):
    changes = {"112": "urban", "7000": {"category": "forest", "clutter_m": 3}}
    cover = {"path": stripes(tmp_path / "a.tif", [112, 2, 311, 7000]), "scheme": "corine"}
    changed = cover | {"classes": changes, "clutter_m": {"forest": 25}}
    found = profile(terrain=plain, land_cover=changed)
    assert found.cover.clutter_m[MIDDLES].tolist() == [15, 15, 25, 3]
    identities = [terrain_of(terrain=plain, land_cover=c).identity for c in (cover, changed, None)]
    stripes(tmp_path / "a.tif", [111])
    identities.append(terrain_of(terrain=plain, land_cover=cover).identity)
    assert len(set(map(repr, identities))) == 4
    with pytest.raises(InputError, match="Did you mean 'forest'"):
        check(terrain=plain, land_cover=cover | {"classes": {"1": "forrest"}})
    with pytest.raises(InputError, match="'town' is not a valid class"):
        check(terrain=plain, land_cover=cover | {"classes": {"town": "urban"}})
    with pytest.raises(InputError, match="Did you mean 'corine'"):
        check(terrain=plain, land_cover=cover | {"scheme": "corinne"})


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1250", "utf-16"])
def test_a_class_table(plain, tmp_path, encoding):
    table = tmp_path / "classes.csv"
    rows = "Code;Name;Category;Clutter_m\n1;Město;Dense urban;\n\n2;Les;forest;22,5\n3;Pole;open\n"
    table.write_text(rows, encoding=encoding)
    cover = {"path": stripes(tmp_path / "a.tif", [1, 2, 3]), "scheme": str(table)}
    assert profile(terrain=plain, land_cover=cover).cover.clutter_m[MIDDLES].tolist() == [
        20,
        22.5,
        0,
        0,
    ]
    assert str(table) in check(terrain=plain, land_cover=cover)["input_hashes"]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("code,category,height\n1,open,3", "line 1: unknown column 'height'"),
        ("code,category\n1,open\n1,urban", "line 3: class 1 is listed twice"),
        ("code,category,clutter_m\n1,urban,12,5", "line 2: the row is longer"),
        ("code,category,clutter_m\n1,urban,-3", "line 2: clutter_m"),
        ("code,category\n", "lists no classes"),
    ],
)
def test_faults_of_a_class_table(tmp_path, text, fault):
    (tmp_path / "classes.csv").write_text(text)
    with pytest.raises(InputError, match=fault):
        read_class_table(str(tmp_path / "classes.csv"))


@given(st.lists(st.sampled_from([b"1", b",", b"\n", b"open", b'"', b"."]) | st.binary(max_size=3)))
def test_any_class_table_gives_classes_or_a_clear_error(tmp_path, pieces):
    (tmp_path / "classes.csv").write_bytes(b"code,category,clutter_m\n" + b"".join(pieces))
    try:
        assert read_class_table(str(tmp_path / "classes.csv"))
    except InputError as error:
        assert "classes.csv" in str(error)


def test_the_scheme_is_recognised_or_asked_for(plain, tmp_path):
    titled = stripes(tmp_path / "a.tif", [10], tags={"title": "ESA WorldCover product"})
    found = check(terrain=plain, land_cover={"path": titled})
    assert says(found, "is ESA WorldCover, as its files say")
    assert says(found, "(unchecked)")
    named = stripes(tmp_path / "U2018_CLC2018_V2020_20u1.tif", [10])
    assert says(check(terrain=plain, land_cover={"path": named}), "is CORINE")
    against = {"path": titled, "scheme": "corine"}
    assert codes(check(terrain=plain, land_cover=against)) == {"land_cover_scheme"}
    with pytest.raises(InputError, match=r"Set land_cover\.scheme"):
        check(terrain=plain, land_cover={"path": stripes(tmp_path / "b.tif", [10])})


def test_unknown_classes_and_gaps_are_reported(plain, tmp_path):
    def one_cell(east_m, north_m):
        is_odd = np.hypot(east_m - 1215, north_m - 765) < 50
        return np.select([is_odd, east_m > 4500, north_m < -3000], [77, 78, 255], 10)

    path = made_raster(tmp_path / "a.tif", one_cell, dtype="uint8", nodata=255)
    found = check(terrain=plain, land_cover={"path": path, "scheme": "worldcover"})
    assert codes(found) == {"unknown_land_cover", "land_cover_gap"}
    assert says(found, "no clutter: 77.")
    with pytest.raises(InputError, match="values that its scheme lacks, such as 10"):
        check(terrain=plain, land_cover={"path": path, "scheme": "nlcd"})
    with pytest.raises(InputError, match="not above the sea"):
        check(terrain=plain, land_cover={"path": plain, "scheme": "heights"})


@pytest.mark.parametrize(
    ("scheme", "classes", "heights_m", "is_sea", "surface_m"),
    [
        # Land at 0 m, a mountain lake, coastal water, the open sea over its bed.
        ("worldcover", [30, 80, 80, 0], [0, 300, 0, -40], [0, 0, 1, 1], [0, 300, 0, 0]),
        # A lake below sea level, a polder, a bed under coastal water, the sea without heights.
        ("worldcover", [80, 30, 80, 0], [-400, -5, -20, np.nan], [0, 0, 1, 1], [-400, -5, 0, 0]),
        # No data on a mountain is a gap, not the sea.
        ("worldcover", [10, 0, 0, 10], [500, 500, 500, 500], [0, 0, 0, 0], [500] * 4),
        ("corine", [512, 211, 999, 523], [0, 0, 0, -30], [0, 0, 1, 1], [0, 0, 0, 0]),
    ],
)
def test_which_water_is_sea(tmp_path, scheme, classes, heights_m, is_sea, surface_m):
    terrain = stripes(tmp_path / "dem.tif", heights_m, dtype="float32")
    cover = {"path": stripes(tmp_path / "a.tif", classes, nodata=0), "scheme": scheme}
    found = profile(terrain=terrain, land_cover=cover)
    assert (found.flags[MIDDLES] & IS_SEA).tolist() == is_sea
    assert found.height_m[MIDDLES].tolist() == surface_m


def test_a_mask_comes_before_the_land_cover(tmp_path):
    cover = {"path": stripes(tmp_path / "a.tif", [523, 311]), "scheme": "corine"}
    sea = write_boxes(tmp_path / "sea.geojson", (13.53, 49, 14, 50))
    found = profile(
        terrain={"path": stripes(tmp_path / "dem.tif", [0]), "sea": sea}, land_cover=cover
    )
    assert (found.flags[MIDDLES] & IS_SEA).tolist() == [0, 0, 1, 1]
    assert found.cover.clutter_m[MIDDLES].tolist() == [0, 15, 0, 0]


def test_without_heights_water_is_sea_if_it_joins_the_open_sea(tmp_path):
    cover = {"path": stripes(tmp_path / "worldcover.tif", [80, 10, 80, 0], nodata=0)}
    found = profile(model="free-space", land_cover=cover)
    assert (found.flags[MIDDLES] & IS_SEA).tolist() == [0, 0, 1, 1]
    assert not found.height_m.any()


def test_missing_terrain_under_a_lake_is_not_sea(tmp_path):
    terrain = made_raster(tmp_path / "dem.tif", lambda *_: 1100, half_m=1000)
    with pytest.raises(InputError, match="no terrain"):
        check(terrain=terrain, land_cover={"path": stripes(tmp_path / "worldcover.tif", [80])})
    forest = {"path": stripes(tmp_path / "worldcover.tif", [10])}
    assert "land_as_sea" in codes(
        check(terrain={"path": terrain, "missing": "sea"}, land_cover=forest)
    )


def test_a_map_has_the_loss_of_a_profile_with_clutter(plain, tmp_path):
    cover = {"path": stripes(tmp_path / "worldcover.tif", [10])}
    settings = {"terrain": plain, "propagation": {"precision": "exact"}, "resolution_m": 100}
    found = run_map(tmp_path / "out", land_cover=cover, radius_km=3, **settings)
    pixel = np.unravel_index(np.abs(found.distance_m - 2500).argmin(), found.field.shape)
    distance_km = np.linspace(0, found.distance_m[pixel] / 1000, 51)  # the first clutter at 50 m
    losses_db = [
        radioshed.path_loss(
            "p1812",
            radioshed.Profile(distance_km, np.full(51, 200.0), np.full(51, clutter_m)),
            frequency_mhz=600,
            tx_height_m=40,
            rx_height_m=10,
        ).basic_loss_db
        for clutter_m in (15.0, 0.0)
    ]
    assert found.field[pixel] == pytest.approx(139.36 + 20 * np.log10(600) - losses_db[0], abs=0.01)
    assert losses_db[0] > losses_db[1] + 10


def test_classes_do_not_depend_on_windows_or_tiles(plain, tmp_path):
    def speckle(east_m, _):
        return np.random.default_rng(3).choice([10, 30, 50], east_m.shape)

    whole = made_raster(tmp_path / "worldcover.tif", speckle, half_m=4500, cell_m=15, dtype="uint8")
    with rasterio.open(whole) as source:
        for left, width in ((0, 401), (401, 199)):
            window = rasterio.windows.Window(left, 0, width, 600)
            part = source.profile | {"width": width, "transform": source.window_transform(window)}
            with rasterio.open(tmp_path / f"worldcover_{left}.tif", "w", **part) as tile:
                tile.write(source.read(window=window))
    first = run_map(tmp_path / "a", terrain=plain, land_cover={"path": whole})
    tiles = {"path": str(tmp_path / "worldcover_*.tif")}
    second = run_map(
        tmp_path / "b", terrain=plain, land_cover=tiles, compute={"sector_samples": 900}
    )
    assert np.array_equal(first.field, second.field, equal_nan=True)


@pytest.mark.parametrize(
    ("site", "clutter_m", "is_sea"),
    [(Site(0.338, 6.732), 10, False), (Site(0.2692, 6.5417), 15, False), (Site(2, 8), 0, True)],
)
def test_real_worldcover(site, clutter_m, is_sea):
    cover = {"path": str(shared(WORLDCOVER))}
    found = profile(site=site, radius_km=0.01, step_m=10, model="free-space", land_cover=cover)
    assert (found.cover.clutter_m[0], bool(found.flags[0] & IS_SEA)) == (clutter_m, is_sea)


def test_real_nlcd_on_another_grid_than_its_terrain():
    path, site = str(shared("data/landcover/zion_nlcd2011.tif")), Site(37.32, -113.05)
    terrain = str(shared("data/terrain/other_formats/zion_srtm.tif"))
    settings = {"radius_km": 12, "terrain": terrain, "land_cover": {"path": path}}
    assert not codes(check(site, **settings))
    found = profile(0, site, step_m=30, **settings)
    lon, lat = site.along(np.zeros(401), np.arange(401) * 30.0)
    with rasterio.open(path) as raster:
        points = zip(*rasterio.warp.transform("EPSG:4326", raster.crs, lon, lat), strict=True)
        classes = np.concatenate(list(raster.sample(points)))
    assert ((found.cover.category == URBAN) == np.isin(classes, [23, 41, 42, 43, 90])).all()
    assert 50 < (found.cover.category == URBAN).sum() < 350


def test_the_real_sea_around_an_island_is_found_without_heights():
    cover = {"path": str(shared(WORLDCOVER))}
    found = profile(90, Site(0.2692, 6.5417), 60, 500, model="free-space", land_cover=cover)
    # SRTM has the east coast 23 km from the summit.
    assert not (found.flags[:44] & IS_SEA).any()
    assert (found.flags[50:] & IS_SEA).all()
