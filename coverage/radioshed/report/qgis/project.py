"""A QGIS project that opens every layer of a folder, wherever the folder is moved."""

from collections.abc import Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from radioshed.geo.geodesy import crs_of
from radioshed.io.layers import SIMPLIFIED
from radioshed.report.markup import element
from radioshed.report.qgis.documents import VERSION
from radioshed.report.qgis.rasters import StyledRaster
from radioshed.report.qgis.vectors import StyledVector

# From the top of the map down. Other vectors follow these as they were written; so do rasters.
_VECTORS = ("transmitters", "licence_contour", "zones", "contours", "service_area", "bands")
_RASTERS = ("service_change", "margin", "field_strength", "service_area", "best_server")
# These repeat what the first raster shows, and would hide it.
_HIDDEN_AT_FIRST = ("contours", "service_area", "bands", "lost", "gained")
_MARGIN_SHARE = 0.04


class _Entry(NamedTuple):
    in_tree: Element
    layer: Element


def project_of(
    title: str, vectors: Sequence[StyledVector], rasters: Sequence[StyledRaster]
) -> Element:
    vectors = sorted(vectors, key=lambda each: _rank(each.layer.name, _VECTORS))
    rasters = sorted(rasters, key=lambda each: _rank(each.path.stem, _RASTERS))
    entries = [*map(_vector, vectors), *(_raster(each, each is rasters[0]) for each in rasters)]
    framed: Sequence[Any] = rasters[:1] or [each.layer for each in vectors if each.layer.bounds]
    is_projected = element("ProjectionsEnabled", "1", type="int")
    is_absolute = element("Absolute", "false", type="bool")
    ellipsoid = element("Ellipsoid", "EPSG:7030", type="QString")
    return element(
        "qgis",
        element("title", title),
        *(_view(framed[0].crs, [each.bounds for each in framed]) if framed else ()),
        element("layer-tree-group", *(entry.in_tree for entry in entries)),
        element("projectlayers", *(entry.layer for entry in entries)),
        element(
            "properties",
            element("SpatialRefSys", is_projected),
            element("Paths", is_absolute),
            element("Measure", ellipsoid),
        ),
        version=VERSION,
        projectname=title,
    )


def _rank(name: str, order: Sequence[str]) -> int:
    name = name.removesuffix(SIMPLIFIED)
    return order.index(name) if name in order else len(order)


def _vector(styled: StyledVector) -> _Entry:
    layer = styled.layer
    source = f"./{layer.path.name}|layername={layer.name}"
    is_shown = layer.name.removesuffix(SIMPLIFIED) not in _HIDDEN_AT_FIRST
    entry = _entry(f"vector_{layer.path.stem}_{layer.name}", styled.style.title, source, is_shown)
    entry.layer.extend([element("provider", "ogr"), _crs("srs", layer.crs), *styled.parts()])
    entry.layer.attrib |= {"type": "vector"} | {k: str(v) for k, v in styled.attributes.items()}
    return entry


def _raster(styled: StyledRaster, is_shown: bool) -> _Entry:
    key = f"raster_{styled.path.stem}_band_{styled.band}"
    entry = _entry(key, styled.title, f"./{styled.path.name}", is_shown)
    entry.layer.extend([element("provider", "gdal"), _crs("srs", styled.crs), *styled.parts()])
    entry.layer.set("type", "raster")
    return entry


def _entry(key: str, title: str, source: str, is_shown: bool) -> _Entry:
    checked = "Qt::Checked" if is_shown else "Qt::Unchecked"
    names = element("id", key), element("datasource", source), element("layername", title)
    return _Entry(
        element("layer-tree-layer", id=key, name=title, checked=checked, expanded=int(is_shown)),
        element("maplayer", *names),
    )


def _view(crs: str, boxes: Sequence[Sequence[float]]) -> list[Element]:
    """The project's CRS, and what the window shows at first."""
    corners = np.reshape(boxes, (-1, 2))
    low, high = corners.min(axis=0), corners.max(axis=0)
    margin = _MARGIN_SHARE * (high - low)
    values = map(str, [*(low - margin).tolist(), *(high + margin).tolist()])
    extent = element("extent", *map(element, ("xmin", "ymin", "xmax", "ymax"), values))
    canvas = element("mapcanvas", extent, _crs("destinationsrs", crs), name="theMapCanvas")
    return [_crs("projectCrs", crs), canvas]


def _crs(tag: str, wkt: str) -> Element:
    code = crs_of(wkt).to_json_dict().get("id")
    named = [element("authid", f"{code['authority']}:{code['code']}")] if code else []
    return element(tag, element("spatialrefsys", element("wkt", wkt), *named))
