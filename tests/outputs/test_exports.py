import io
import json
import sys
import zipfile
from xml.etree import ElementTree

import geopandas
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from PIL import Image

import radioshed
from command_line import radioshed_cli
from made_jobs import in_free_space, raster, station
from made_mosaics import grid_of, ragged_field, write_raster
from radioshed.io.generalising import Generaliser, write_bands
from radioshed.io.geopackage import write_geopackage
from radioshed.io.geotiff import TileFolder
from radioshed.report.formats import FORMATS
from radioshed.report.palettes import palette_of
from radioshed.studies.coverage.export import export

EVERY_FORMAT = ["geojson", "geoparquet", "kmz", "shapefile"]
KML = {"": "http://www.opengis.net/kml/2.2"}
NAME = "Příbram 北 " + "ž" * 200
LEVELS = [50.0, 56.0, 62.0]


def job(lat=49.0, lon=14.0, crs=None, **outputs):
    return in_free_space(
        station(NAME, lat=lat, lon=lon),
        area={"crs": crs},
        service={"threshold_dbuvm": 68, "contours_dbuvm": [68, 74]},
        outputs=outputs,
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    return radioshed.run(job(formats=EVERY_FORMAT, bands=True), tmp_path_factory.mktemp("all"))


def test_the_summary_lists_every_file_and_nothing_else(exported):
    assert set(exported.summary["files"]) == set(contents(exported.folder)) - {".lock"}


@pytest.mark.parametrize("ending", ["geojson", "parquet", "shp"])
def test_each_format_holds_the_service_and_the_names(exported, ending):
    read = geopandas.read_parquet if ending == "parquet" else geopandas.read_file
    for layer in ("service_area", "bands"):
        polygons = read(exported.folder / f"{layer}.{ending}")
        area_km2 = polygons.to_crs("+proj=cea +datum=WGS84").area.sum() / 1e6
        assert area_km2 == pytest.approx(exported.served_area_km2, rel=1e-4)
    (row,) = read(exported.folder / f"transmitters.{ending}").to_crs(4326).itertuples()
    assert (row.geometry.x, row.geometry.y) == pytest.approx((14.0, 49.0), abs=1e-7)
    if ending == "shp":
        assert NAME.startswith(row.name) and len(row.name.encode()) >= 253
        assert (row.freq_mhz, row.height_m, row.h_terr_m) == (600, 30, 30)
    else:
        assert row.name == NAME


@pytest.mark.parametrize(
    ("lat", "lon", "crs"),
    [
        (60.0, 17.9, None),
        (-16.8, 179.995, None),
        (-16.8, -179.995, "EPSG:4326"),
        (89.99, 30.0, None),
    ],
)
def test_geojson_and_kmz_lie_where_the_raster_does(tmp_path, lat, lon, crs):
    result = radioshed.run(job(lat, lon, crs, formats=["geojson", "kmz"]), tmp_path)
    with rasterio.open(tmp_path / "field_strength.tif") as layer:
        field = layer.read(1)
        row, column = np.indices(field.shape)
        to_degrees = pyproj.Transformer.from_crs(layer.crs.to_wkt(), 4326, always_xy=True)
        x, y = to_degrees.transform(*(layer.transform * (column + 0.5, row + 0.5)))
    x, is_told = (x + 180) % 360 - 180, y < 89.95 if lat < 89 else y < 89.98

    collection = json.loads((tmp_path / "service_area.geojson").read_bytes())
    assert "crs" not in collection
    parts = shapely.get_parts(
        [shapely.geometry.shape(f["geometry"]) for f in collection["features"]]
    )
    assert len(parts) == (2 if abs(lon) > 179 else 1)
    assert shapely.is_valid(parts).all() and shapely.is_ccw(shapely.get_exterior_ring(parts)).all()
    is_inside = shapely.contains_xy(shapely.MultiPolygon(parts), x, y)
    np.testing.assert_array_equal(is_inside[is_told], raster(result, "service_area")[is_told] == 1)
    lines = geopandas.read_file(tmp_path / "contours.geojson").explode()
    assert all(np.abs(np.diff(line.xy[0])).max() < 180 for line in lines.geometry)

    with zipfile.ZipFile(tmp_path / "coverage.kmz") as archive:
        kml = ElementTree.fromstring(archive.read("doc.kml"))
        picture = np.array(Image.open(io.BytesIO(archive.read(kml.findtext(".//href", "", KML)))))
    west, south, east, north = (
        float(kml.findtext(f".//LatLonBox/{edge}", "", KML))
        for edge in ("west", "south", "east", "north")
    )
    across = (x - west) % 360 / (east - west) * picture.shape[1]
    down = (north - y) / (north - south) * picture.shape[0]
    expected = palette_of("field_strength", threshold_dbuvm=68).indices(field)
    is_same = picture[down.astype(int), across.astype(int)] == expected
    assert is_same.mean() > (0.98 if lat > 89 else 0.9999)
    styles = {f"#{style.get('id')}" for style in kml.findall(".//Style", KML)}
    assert {url.text for url in kml.findall(".//styleUrl", KML)} <= styles


def test_export_gives_what_the_run_would_have_and_the_next_run_clears_it(exported, tmp_path):
    plain = set(radioshed.run(job(), tmp_path).summary["files"])
    field = (tmp_path / "field_strength.tif").read_bytes()
    radioshed_cli("export", tmp_path, "--format", "geojson", "--simplify-m", 300)
    assert (tmp_path / "service_area_simplified.geojson").exists()
    radioshed_cli("export", tmp_path, "--bands", "--simplify-m", 0)
    (tmp_path / "project.qgs").write_text("saved by its user")
    asked = [word for name in EVERY_FORMAT for word in ("--format", name)]
    assert radioshed_cli("export", tmp_path, *asked, "--json").json["formats"] == EVERY_FORMAT
    now, expected = contents(tmp_path), contents(exported.folder)
    assert now.keys() == expected.keys()
    assert now["field_strength.tif"] == field
    assert now["project.qgs"] == b"saved by its user"
    assert all(now[name] == expected[name] for name in now.keys() - plain)
    radioshed.run(job(), tmp_path)
    assert contents(tmp_path).keys() - {".lock"} == plain | {"project.kept-1.qgs"}


TOY_FORMAT = """
def file_names(layers):
    return [f"{name}.wkt" for name in layers]


def write(source, folder):
    for name, layer in source.layers.items():
        (folder / f"{name}.wkt").write_text("\\n".join(each.wkt for each in layer.whole().shapes))
"""


def test_a_new_format_takes_one_module_and_one_line(tmp_path, monkeypatch):
    (tmp_path / "toy_format.py").write_text(TOY_FORMAT)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(FORMATS, "wkt", "toy_format")

    result = radioshed.run(job(formats=["wkt"]), tmp_path / "out")
    written = result.folder / "service_area.wkt"
    text = written.read_text()
    assert written in result.files
    assert shapely.from_wkt(text).area / 1e6 == pytest.approx(result.served_area_km2, rel=1e-3)
    radioshed.run(job(), result.folder)
    assert not written.exists()
    assert "service_area.wkt" in radioshed_cli("export", result.folder, "--format", "wkt").out
    assert written.read_text() == text


def test_a_refused_export_changes_nothing(tmp_path):
    assert "holds no result" in radioshed_cli("export", tmp_path, "--bands", status=2).err
    assert not contents(tmp_path)
    radioshed.run(job(), tmp_path)
    (tmp_path / "contours.geojson").write_text("mine")
    before = contents(tmp_path)
    for words, cause in [
        ([], "nothing was asked"),
        (["--format", "kml"], "Did you mean 'kmz'"),
        (["--format", "geojson"], "contours.geojson would be overwritten"),
        (["--simplify-m", "-1"], "simplify_m = -1"),
        (["--simplify-m", "nan"], "simplify_m = nan"),
    ]:
        assert cause in radioshed_cli("export", tmp_path, *words, status=2).err
        assert contents(tmp_path) == before
    (tmp_path / "coverage.gpkg").write_bytes(before["coverage.gpkg"][:5000])
    with pytest.raises(radioshed.InputError, match="damaged"):
        export(tmp_path, "kmz")


def test_what_cannot_be_had_is_refused_before_the_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    monkeypatch.delitem(sys.modules, "radioshed.report.formats.geoparquet", raising=False)
    with pytest.raises(radioshed.InputError, match=r"needs pyarrow.*pip install pyarrow"):
        radioshed.check(job(formats=["geoparquet"]))
    with pytest.raises(radioshed.InputError, match="bands need"):
        radioshed.check(in_free_space(service=None, outputs={"bands": True}))
    with pytest.raises(radioshed.InputError, match="nothing to simplify"):
        radioshed.check(in_free_space(service=None, outputs={"simplify_m": 100}))


def test_a_job_that_serves_nothing_still_gives_every_file(tmp_path):
    outputs = {"formats": EVERY_FORMAT, "bands": True, "simplify_m": 99, "smallest_patch_km2": 1}
    result = radioshed.run(
        in_free_space(service={"threshold_dbuvm": 140}, outputs=outputs), tmp_path
    )
    assert all(path.exists() for path in result.files)
    assert [change["area_km2"] for change in result.summary["gis"]["area_change"]] == [0, 0]


def test_what_a_gis_kept_of_an_earlier_run_is_gone_after_the_next(tmp_path):
    radioshed.run(job(), tmp_path)
    with rasterio.open(tmp_path / "field_strength.tif") as layer:
        earlier = layer.stats()[0].max
    assert "STATISTICS_MAXIMUM" in (tmp_path / "field_strength.tif.aux.xml").read_text()
    (tmp_path / "field_strength.tif.ovr").write_bytes(b"pyramids")
    radioshed.run(in_free_space(station(NAME, lat=49.0, lon=14.0, erp_w=10)), tmp_path)
    assert not (tmp_path / "field_strength.tif.ovr").exists()
    with rasterio.open(tmp_path / "field_strength.tif") as layer:
        assert "STATISTICS_MAXIMUM" not in layer.tags(1)
        assert layer.stats()[0].max == pytest.approx(earlier + 10)


@pytest.fixture
def ragged(tmp_path):
    field = ragged_field((70, 90), smoothing_px=1.5)
    grid, path = grid_of(field.shape), tmp_path / "coverage.gpkg"
    write_raster(tmp_path, "field_strength", field)
    write_raster(tmp_path, "service_area", np.where(np.isnan(field), 255, field >= 56))
    write_geopackage(
        path,
        grid,
        TileFolder(tmp_path / "tiles"),
        [grid.window],
        [{"lon": 13.6, "lat": 49.5}],
        [56.0],
        LEVELS,
    )
    return path, grid, field


def test_bands_are_the_pixels_between_their_levels(ragged):
    path, grid, field = ragged
    write_bands(path, grid, path.with_name("field_strength.tif"), LEVELS)
    bands = geopandas.read_file(path, layer="bands")
    for low, high in zip(LEVELS, [*LEVELS[1:], np.inf], strict=True):
        own = bands[(bands.from_dbuvm == low) & (bands.to_dbuvm.fillna(np.inf) == high)]
        assert own.area.sum() == 90**2 * ((low <= field) & (field < high)).sum()


@pytest.mark.parametrize(("simplify_m", "smallest_km2"), [(150, 0), (0, 0.2), (600, 0.1)])
def test_simplified_layers_are_sound_and_their_change_is_reported(ragged, simplify_m, smallest_km2):
    path, grid, _ = ragged
    generaliser = Generaliser(path, grid, simplify_m, smallest_km2)
    (change,) = generaliser.add_service(path.with_name("service_area.tif"), [56.0])
    generaliser.add_bands(path.with_name("field_strength.tif"), LEVELS)
    generaliser.add_contours()
    exact, simplified, bands, lines, exact_lines = (
        geopandas.read_file(path, layer=name)
        for name in (
            "service_area",
            "service_area_simplified",
            "bands",
            "contours_simplified",
            "contours",
        )
    )
    for polygons in (simplified, bands):
        assert polygons.is_valid.all()
        assert polygons.union_all().area == pytest.approx(polygons.area.sum(), rel=1e-9)
    assert shapely.coverage_is_valid(bands.geometry.values) or not simplify_m
    assert lines.count_coordinates().sum() < exact_lines.count_coordinates().sum()
    assert not len(shapely.STRtree(lines.geometry).query(lines.geometry, "crosses")[0])
    if not simplify_m:
        holes = [shapely.Polygon(ring) for rings in simplified.interiors for ring in rings]
        assert (
            min([*simplified.area, *shapely.area(holes)]) >= 1e6 * smallest_km2 > exact.area.min()
        )
        assert bands[bands.from_dbuvm >= 56].area.sum() == simplified.area.sum()

    before, after = exact.union_all(), simplified.union_all()
    shapes = geopandas.GeoSeries([before, after, after - before, before - after], crs=grid.crs)
    areas_km2 = shapes.segmentize(90).to_crs("+proj=cea +datum=WGS84").area / 1e6
    reported = [change[f"{key}_km2"] for key in ("exact_area", "area", "added", "removed")]
    assert reported == pytest.approx(list(areas_km2), abs=2e-4)
    assert change["vertices"] == simplified.count_coordinates().sum() < change["exact_vertices"]
