"""One KMZ for Google Earth: the vector layers, styled, over a picture of the field (KML 2.2)."""

import io
import math
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import rasterio.transform
import rasterio.warp
import shapely
from PIL import Image

from radioshed.geo.geodesy import LONLAT, lonlat_box
from radioshed.io.geotiff import GDAL_CACHE_BYTES
from radioshed.io.gpkg_reading import StoredLayer
from radioshed.io.layers import SIMPLIFIED
from radioshed.report.formats import Source
from radioshed.report.formats.degrees import in_degrees
from radioshed.report.markup import as_xml, element
from radioshed.report.palettes import Palette, palette_of
from radioshed.report.vector_styles import Symbol, style_of

NAME = "coverage.kmz"
_PICTURE = "field_strength.png"
_MOST_PICTURE_PX = 4096  # a side; older graphics cards take no larger texture
_FINER = 3  # pixels of the picture across one of the map, whose grid is turned against it
_HIDDEN_AT_FIRST = ("service_area", "contours", "bands")
_PX_A_MM = 4.0


def file_names(layers: Sequence[str]) -> list[str]:
    return [NAME]


def write(source: Source, folder: Path) -> None:
    palette = palette_of("field_strength", threshold_dbuvm=source.threshold_dbuvm)
    picture, box = _picture(source.field_path, palette)
    with zipfile.ZipFile(folder / NAME, "w") as archive:
        document = zipfile.ZipInfo("doc.kml")  # without the time, so that runs give equal bytes
        document.compress_type = zipfile.ZIP_DEFLATED
        with archive.open(document, "w") as file:
            for text in _document(source, _overlay(box, palette)):
                file.write(text.encode())
        archive.writestr(zipfile.ZipInfo(_PICTURE), picture)


def _document(source: Source, overlay: Element) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>\n'
    yield as_xml(element("name", source.title))
    styles = {name: style_of(layer) for name, layer in source.layers.items()}
    for name, style in styles.items():
        yield from (as_xml(_style(f"{name}_{at}", each)) for at, each in enumerate(style.symbols))
    yield as_xml(overlay)
    for name, style in styles.items():
        visibility = str(int(name.removesuffix(SIMPLIFIED) not in _HIDDEN_AT_FIRST))
        yield f"<Folder>{as_xml(element('name', style.title))}<visibility>{visibility}</visibility>"
        numbers = {symbol.value: at for at, symbol in enumerate(style.symbols)}
        for shape, row in _features(source.layers[name]):
            at = numbers.get(row.get(style.column or ""), 0)
            cells = (
                element("Data", element("value", str(value)), name=column)
                for column, value in row.items()
                if value is not None
            )
            placemark = element(
                "Placemark",
                element("name", row.get("name") or style.symbols[at].label or style.title),
                element("visibility", visibility),
                element("styleUrl", f"#{name}_{at}"),
                element("ExtendedData", *cells),
                _geometry(shape),
            )
            yield as_xml(placemark)
        yield "</Folder>\n"
    yield "</Document></kml>\n"


def _features(layer: StoredLayer) -> Iterator[tuple[Any, dict[str, Any]]]:
    for shapes, rows in layer.batches():
        pairs = zip(in_degrees(shapes, layer.crs), rows, strict=True)
        yield from (pair for pair in pairs if not pair[0].is_empty)


def _geometry(shape: Any) -> Element:
    if isinstance(shape, shapely.Point):
        return element("Point", _coordinates(shape))
    on_the_ground = element("tessellate", "1")
    if isinstance(shape, shapely.LineString):
        return element("LineString", on_the_ground, _coordinates(shape))
    if isinstance(shape, shapely.Polygon):
        outer, *holes = (element("LinearRing", _coordinates(r)) for r in shapely.get_rings(shape))
        inner = (element("innerBoundaryIs", hole) for hole in holes)
        return element("Polygon", on_the_ground, element("outerBoundaryIs", outer), *inner)
    return element("MultiGeometry", *map(_geometry, shape.geoms))


def _coordinates(shape: shapely.Geometry) -> Element:
    points = shapely.get_coordinates(shape).tolist()
    return element("coordinates", " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in points))


def _style(key: str, symbol: Symbol) -> Element:
    solid, width_px = _colour(symbol.colour), max(symbol.width_mm * _PX_A_MM, 1.0)
    outline = element("outline", str(int(symbol.width_mm > 0)))
    return element(
        "Style",
        element("IconStyle", solid),
        element("LineStyle", solid, element("width", f"{width_px:g}")),
        element("PolyStyle", _colour(symbol.colour, symbol.fill_opacity), outline),
        id=key,
    )


def _colour(colour: str, opacity: float = 1.0) -> Element:
    return element("color", bytes([round(255 * opacity), *bytes.fromhex(colour[1:])[::-1]]).hex())


def _overlay(box: Sequence[float], palette: Palette) -> Element:
    legend = "".join(
        f'<tr><td bgcolor="{swatch.colour}" width="24"></td><td>{swatch.label}</td></tr>'
        for swatch in reversed(palette.swatches)
    )
    west, south, east, north = box
    edges = {"north": north, "south": south, "east": east, "west": west}
    return element(
        "GroundOverlay",
        element("name", f"Field strength, {palette.unit}"),
        element("description", f"<table>{legend}</table>"),
        _colour("#ffffff", 0.7),
        element("Icon", element("href", _PICTURE)),
        element("LatLonBox", *(element(edge, str(value)) for edge, value in edges.items())),
    )


def _picture(field_path: Path, palette: Palette) -> tuple[bytes, Sequence[float]]:
    """A PNG whose rows and columns are even in degrees, and its box; east may pass 180."""
    with rasterio.Env(GDAL_CACHEMAX=GDAL_CACHE_BYTES), rasterio.open(field_path) as raster:
        thinning = math.ceil(max(raster.shape) / _MOST_PICTURE_PX)
        height, width = (math.ceil(side / thinning) for side in raster.shape)
        field, crs, bounds = raster.read(1, out_shape=(height, width)), raster.crs, raster.bounds
    west, south, east, north = lonlat_box(crs.to_wkt(), tuple(bounds))
    turns = 360.0 * math.floor((west + 180.0) / 360.0)
    clear = len(palette.swatches)
    shape = [min(_FINER * side, _MOST_PICTURE_PX) for side in field.shape]
    indices = np.full(shape, clear, np.uint8)
    rasterio.warp.reproject(
        palette.indices(field),
        indices,
        src_crs=crs,
        src_transform=rasterio.transform.from_bounds(*bounds, width, height),
        dst_crs=LONLAT,
        dst_transform=rasterio.transform.from_bounds(west, south, east, north, *shape[::-1]),
        init_dest_nodata=False,
    )
    image, png = Image.fromarray(indices), io.BytesIO()
    image.putpalette(b"".join(bytes.fromhex(s.colour[1:]) for s in palette.swatches) + bytes(3))
    image.save(png, "PNG", transparency=clear)
    return png.getvalue(), (west - turns, south, east - turns, north)
