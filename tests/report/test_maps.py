"""Maps of made-up layers: far places, huge rasters, and none at all."""

import io
import re
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import rasterio
import shapely
from PIL import Image

from radioshed.data.tables import DATA_FOLDER
from radioshed.report.page import (
    FileLayer,
    Map,
    Outlines,
    Points,
    PolarPattern,
    Raster,
    Report,
    Section,
    Table,
    write_report,
)
from radioshed.report.page.frame import Frame
from radioshed.report.page.relief import shaded_relief
from radioshed.report.palettes import palette_of
from radioshed.scenario.report_table import ReportTable
from radioshed.terrain.rasters import open_raster

DISC_KM = 4.0


def made_raster(path, values, crs="EPSG:32633", corner=(400_000, 5_500_000), size=100.0):
    transform = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": "float32"}
    with rasterio.open(path, "w", **shape, crs=crs, transform=transform, nodata=np.nan) as file:
        file.write(values.astype("float32"), 1)
        file.units = ["dB"]
    return path


class DiscTiles(BaseHTTPRequestHandler):
    """White web tiles with a red disc around the place that starts the address."""

    def do_GET(self):
        lat, lon, z, x, y = map(float, self.path.split("/")[1:])
        east, south = np.meshgrid(*((at + np.arange(0.5, 256) / 256) / 2**z for at in (x, y)))
        lats, lat = np.arctan(np.sinh(np.pi * (1 - 2 * south))), np.radians(lat)
        turn = np.radians(360 * east - 180 - lon)
        cosine = np.sin(lat) * np.sin(lats) + np.cos(lat) * np.cos(lats) * np.cos(turn)
        is_in = (cosine > np.cos(DISC_KM / 6371)) & (0 <= x < 2**z)
        self.send_response(200)
        self.end_headers()
        rgb = np.where(is_in[..., None], (255, 0, 0), 255).astype(np.uint8)
        Image.fromarray(rgb).save(self.wfile, "PNG", compress_level=1)

    def log_message(self, *_):
        pass


@pytest.fixture
def tile_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), DiscTiles) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.mark.parametrize(
    ("crs", "size", "lat", "lon"),
    [
        ("EPSG:32760", 200.0, -16.8, 179.99),
        ("EPSG:4326", 0.002, 65.0, -179.99),
        ("EPSG:5041", 200.0, 84.5, 120.0),
    ],
)
def test_the_base_map_lines_up_in_any_crs(tmp_path, view, tile_server, crs, size, lat, lon):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    row, column = 80, 130
    corner = x + 360 * (crs == "EPSG:4326") - column * size, y + row * size
    values = np.full((200, 200), np.nan)
    values[150:, :100] = 0.0
    path = made_raster(tmp_path / "snr.tif", values, crs, corner, size)
    settings = ReportTable(base_map_url=f"{tile_server}{lat}/{lon}/{{z}}/{{x}}/{{y}}")
    layers = Map(
        [Raster("Corner", path)],
        [Points("Mast", [lon], [lat], ["M"], are_stations=True)],
        settings=settings,
    )
    write_report(tmp_path / "r.html", Report("", map=layers))

    viewer = view(tmp_path / "r.html", width=700, allowed=[tile_server])
    assert not any(url.startswith(tile_server) for url in viewer.requests)
    mast = viewer.on_map("Object.values(map._layers).find(each => each.getRadius).getLatLng()")
    assert (mast["lat"], mast["lng"]) == pytest.approx((row, column), abs=0.01)
    viewer.page.get_by_label("Mast").uncheck()
    viewer.page.get_by_label("Base map").check()
    viewer.page.locator(".leaflet-tile:not(.leaflet-tile-loaded)").first.wait_for(state="detached")
    picture = np.asarray(Image.open(io.BytesIO(viewer.page.locator("#map").screenshot())))
    red = np.argwhere((picture[..., 0] > 200) & (picture[..., 1] < 128))
    assert red.mean(axis=0)[::-1] + 0.5 == pytest.approx(viewer.screen_at(row, column), abs=1.5)

    x, y = map(round, viewer.screen_at(175, 50))
    assert picture[y, x, 0] < 100  # the raster still shows
    bar = viewer.page.locator(".leaflet-control-scale-line")
    px_a_km = bar.bounding_box()["width"] / float(bar.inner_text().removesuffix(" km"))
    assert len(red) == pytest.approx(np.pi * (DISC_KM * px_a_km) ** 2, rel=0.06)


def test_a_national_report_is_thinned_to_under_10_mb_and_says_so(tmp_path, view):
    random = np.random.default_rng(2)
    noise = random.normal(0, 100, (2100, 2100))
    rasters = [
        Raster(f"Noise {i}", made_raster(tmp_path / f"{i}.tif", noise + i)) for i in range(6)
    ]
    lon, lat = random.uniform((13.7, 47.9), (16.4, 49.6), (6000, 2)).T
    names = [f"Station with a long name {i}" for i in range(len(lon))]
    rows = [[name, 1.0, PolarPattern(random.uniform(-30, 0, 72))] for name in names]
    scribble = shapely.linestrings(
        random.normal((15, 49), 0.3, (300_000, 2)).cumsum(0) % 1 + (14, 48)
    )
    vectors = [
        Outlines("Scribble", [scribble], is_shown=False),
        Points("Stations", lon, lat, names, are_stations=True),
    ]
    sections = [Section("Stations", [Table(["Name", "kW", "Pattern"], rows)])]
    write_report(tmp_path / "r.html", Report("", map=Map(rasters, vectors), sections=sections))
    assert (tmp_path / "r.html").stat().st_size < 10_000_000
    page = view(tmp_path / "r.html").page
    assert "thinned: one cell stands for 2 × 2 pixels (200 m)" in page.inner_text("#map-notes")
    assert page.locator(".note").last.inner_text() == "Only the first 5,000 of 6,000 are listed."


def test_vectors_alone_make_a_map_across_the_antimeridian(tmp_path, view):
    ring = shapely.box(179.8, -17.0, 180.3, -16.6).difference(
        shapely.box(180.1, -16.9, 180.2, -16.7)
    )
    pyogrio.raw.write(
        tmp_path / "zones.gpkg",
        shapely.to_wkb([ring]),
        [np.array(["<i>Taveuni"], object)],
        ["name"],
        layer="zones",
        geometry_type="Polygon",
        crs="EPSG:4326",
    )
    lon, lat = [179.9, -179.85, np.nan], [-16.8, -16.8, 0.0]
    points = Points(
        "Residual", lon, lat, ["<b>", "hole", ""], [-4.26, np.nan, 0], palette_of("residual")
    )
    vectors = [FileLayer("Zones", tmp_path / "zones.gpkg", "zones", "name"), points]
    write_report(tmp_path / "r.html", Report("", map=Map(vectors=vectors)), tmp_path / "map.png")
    assert Image.open(tmp_path / "map.png").width > 1000

    viewer = view(tmp_path / "r.html")
    inside, in_hole = viewer.on_map(
        "Object.values(map._layers).filter(each => each.getRadius).map(each => each.getLatLng())"
    )
    viewer.read(in_hole["lat"] - 0.5, in_hole["lng"] - 0.5)
    assert viewer.page.inner_text("#place") == "16.8000° S, 179.8500° W"
    viewer.read(inside["lat"] - 0.5, inside["lng"] - 0.5)
    assert viewer.page.inner_text("#place") == "<i>Taveuni · 16.8000° S, 179.9000° E"
    viewer.page.get_by_text("<b>: −4.3 dB").wait_for()


def test_no_signal_is_said_in_words(tmp_path, view):
    first = made_raster(tmp_path / "margin.tif", np.array([[-999.0, -0.04], [3.0, 12.349]]))
    map = Map([Raster("Margin", first)])
    write_report(tmp_path / "r.html", Report("", map=map))
    viewer = view(tmp_path / "r.html")
    assert [viewer.read(0, 0), viewer.read(1, 1)] == ["no signal", "12.3 dB"]
    assert "No signal" in viewer.page.inner_text("#legend")


def test_a_hill_is_lit_from_the_north_west_and_lies_in_its_place(tmp_path):
    lat, lon = np.meshgrid(
        50 - np.arange(0.5, 900) / 3000, 14 + np.arange(0.5, 900) / 3000, indexing="ij"
    )
    x, y = pyproj.Transformer.from_crs(4326, 32633, always_xy=True).transform(lon, lat)
    hill_m = 500 * np.exp(-((np.hypot(x - 437_000, y - 5_524_000) / 1500) ** 2))
    path = made_raster(tmp_path / "dem.tif", hill_m, "EPSG:4326", (14, 50), 1 / 3000)
    frame = Frame("EPSG:32633", rasterio.Affine(100, 0, 430_000, 0, -100, 5_534_000), (160, 160))
    file = open_raster(str(path), None, "")
    assert shaded_relief(frame, [replace(file, path=str(tmp_path / "lost.tif"))]) is None
    shade = np.asarray(shaded_relief(frame, [file]), float)
    level, px_a_cell = np.median(shade), 160 / len(shade)
    lit, dark = (np.argwhere(sign * (shade - level) > 8).mean(axis=0) + 0.5 for sign in (1, -1))
    assert (lit < dark).all()
    assert (lit + dark) / 2 * px_a_cell == pytest.approx((100, 70), abs=0.5)


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        ("EPSG:32660", rasterio.Affine(100, 0, 707_000, 0, -100, 5_537_000)),
        ("EPSG:4326", rasterio.Affine(0.001, 0, 179.92, 0, -0.001, 49.95)),
    ],
)
def test_relief_covers_both_sides_of_the_antimeridian(tmp_path, crs, transform):
    slope_m = np.tile(np.arange(300.0), (300, 1))
    paths = [
        made_raster(tmp_path / f"{west}.tif", -slope_m - up_m, "EPSG:4326", (west, 50), 0.001)
        for west, up_m in ((179.7, 0), (-180, 300))
    ]
    files = [open_raster(str(path), None, "") for path in paths]
    shade = np.asarray(shaded_relief(Frame(crs, transform, (160, 160)), files))
    assert np.ptp(shade[:, :100]) < 4 and np.ptp(shade[:, -100:]) < 4
    assert shade[:, 0] == pytest.approx(shade[:, -1], abs=3)


def test_names_hide_neither_each_other_nor_a_narrow_failure(tmp_path, view):
    names = ["One", "Two", "Beside", "Far"]
    masts = Points("Masts", [14, 14, 14.004, 14.2], [50, 50, 50, 50.1], names, are_stations=True)
    palette = palette_of("compliance")
    tested = Points("Rule", [14.1] * 2, [50.05] * 2, (), [-0.01, 9], palette, alarm_below=0.0)
    shape = shapely.to_wkb([shapely.box(14.1, 50.0, 14.2, 50.04)])
    columns = [np.array(["Parish"], object)], ["name"]
    options = {"layer": "zones", "geometry_type": "Polygon", "crs": "EPSG:4326"}
    pyogrio.raw.write(tmp_path / "z.gpkg", shape, *columns, **options)
    zones = FileLayer("Zones", tmp_path / "z.gpkg", "zones", "name")
    write_report(tmp_path / "r.html", Report("", map=Map(vectors=[zones, tested, masts])))

    viewer = view(tmp_path / "r.html")
    labels = viewer.page.locator(".name, .area-name")
    assert labels.all_inner_texts() == ["One\nTwo", "Beside", "Far", "Parish"]
    boxes = [label.bounding_box().values() for label in labels.all()]
    shapes = [shapely.box(x, y, x + width, y + height) for x, y, width, height in boxes]
    assert shapely.union_all(shapes).area == pytest.approx(sum(shapely.area(shapes)))
    at = viewer.on_map("Object.values(map._layers).find(each => each._radius < 10).getLatLng()")
    x, y = map(round, viewer.screen_at(at["lat"], at["lng"]))
    picture = Image.open(io.BytesIO(viewer.page.locator("#map").screenshot()))
    assert picture.getpixel((x, y))[:3] == (0xE3, 0x1A, 0x1C)


def test_coordinates_are_read_as_people_type_them(browser):
    source = (DATA_FOLDER / "report" / "places.js").read_text("utf-8")
    source = re.sub(r"(?m)^(import .*|export )", "", source)
    kelso, page = (55.6, -2.425), browser.new_page()
    cases = dict.fromkeys(
        [
            *("55.6, -2.425", "55.6 −2.425", "55,6; -2,425", "55,6 -2,425", "55,6, -2,425"),
            *("55.6000° N, 2.4250° W", "55°36′N 2°25′30″W", "w2.425 n55.6", "55 36 0 N 2 25.5 W"),
        ],
        kelso,
    )
    cases["52,13"] = (52, 13)
    cases |= dict.fromkeys(["", "55.6", "95 2", "55°61′N 2W", "-55S 2W", "55N 2S", "55 36 2 25"])
    found = page.evaluate(f"texts => {{ {source}; return texts.map(parsePlace) }}", [*cases])
    page.close()
    for (text, expected), place in zip(cases.items(), found, strict=True):
        assert (place and (place["lat"], place["lon"])) == pytest.approx(expected), text
