"""A scene as the JSON that the page's script draws, within a budget of bytes."""

import base64
import io
import json
import math
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.report.page.blocks import data_url
from radioshed.report.page.content import Raster
from radioshed.report.page.frame import Frame
from radioshed.report.page.scene import NOT_SERVED, Scene, legend_of, palette_for, span_of
from radioshed.report.page.shapes import STEPS_A_PX, LineLayer, PointLayer, contours
from radioshed.report.palettes import NO_SIGNAL_FROM_DB, Palette, Swatch

Json = dict[str, Any]
Source = tuple[Path, int]  # a file and its band

_MOST_OTHER_CELLS = 1_500_000
_VECTORS_SHARE = 0.3  # of the budget
_MOST_CONTOUR_VERTICES_SHOWN = 20_000  # more would hide the colours, so they start off
_CONTOUR_COLOURS = ("#d55e00", "#7f2704", "#e69f00", "#0072b2", "#cc79a7")
_DECIMALS = {"class": 0, "id": 0, "count": 0, "dBµV/m": 1, "dB": 1, "dBm": 1, "%": 1, "m": 1}
_KNOT_SPACING_M, _MOST_KNOTS = 10_000.0, 97
_LARGEST = 2**29  # the differences of packed numbers fit 32 bits


class _Packed(NamedTuple):
    json: Json
    step: int
    unit: str
    span: tuple[float, float] | None


def map_data(scene: Scene, budget_bytes: int) -> Json:
    frame, map = scene.frame, scene.map
    data: Json = {
        "shape": frame.shape,
        "view": [scene.view[:2], scene.view[2:]],
        "aspect": frame.aspect,
        "stepsAPixel": STEPS_A_PX,
        "noSignalFrom": NO_SIGNAL_FROM_DB,
        "globe": _globe(frame),
        "relief": _relief(scene),
        "baseMap": {"url": map.settings.base_map_url, "credit": map.settings.credit},
    }
    layers = [*_contour_layers(scene), *scene.vectors]
    vectors = [_vector(layer) for layer in layers]
    while _size(vectors) > _VECTORS_SHARE * budget_bytes:
        heaviest = max(range(len(layers)), key=lambda index: _size(vectors[index]))
        layers[heaviest] = layers[heaviest].halved()
        lighter = _vector(layers[heaviest])
        if lighter == vectors[heaviest]:
            break
        vectors[heaviest] = lighter
    data["vectors"] = vectors
    data["names"] = _name_lists(scene)
    bands = _bands(scene, budget_bytes - _size(data))
    data["bands"] = [band.json for band in bands.values()]
    data["rasters"] = [_raster(raster, bands, data["names"], frame) for raster in map.rasters]
    return data


def packed(numbers: np.ndarray) -> Json:
    """Whole numbers as differences, zigzagged, split into planes of bytes and deflated."""
    differences: Any = np.diff(np.ravel(numbers).astype(np.int32), prepend=np.int32(0))
    zigzag = ((differences << 1) ^ (differences >> 31)).astype("<i4", copy=False)
    planes = max(-(-int(zigzag.view("<u4").max(initial=0)).bit_length() // 8), 1)
    # Runs and Huffman codes alone pack such noise as well as a search does, and much faster.
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    content = deflater.compress(zigzag.view(np.uint8).reshape(-1, 4).T[:planes].tobytes())
    return {"planes": planes, "base64": base64.b64encode(content + deflater.flush()).decode()}


def _values(values: Floats, unit: str, span: tuple[float, float] | None) -> Json:
    """Rounded down to half the last digit shown, which keeps both rounding and ranges right."""
    decimals = _DECIMALS.get(unit, 2)
    scale = 2 * 10**decimals if decimals else 1
    counts = np.multiply(values, scale, dtype=np.float64)
    absent = math.floor(max(span[0] * scale, -_LARGEST)) - 1 if span else 0
    np.floor(np.fmax(np.minimum(counts, _LARGEST, out=counts), absent, out=counts), out=counts)
    return {"counts": packed(counts), "scale": scale, "absent": absent, "decimals": decimals}


def _bands(scene: Scene, budget_bytes: int) -> dict[Source, _Packed]:
    """Each as fine as the budget allows; the first is the last to be thinned."""

    def band(source: Source, step: int) -> _Packed:
        values, unit = scene.read(*source, step)
        span = span_of(values)
        return _Packed(_values(values, unit, span) | {"shape": values.shape}, step, unit, span)

    def weight(source: Source) -> float:
        return _size(bands[source].json) / (4 if scene.is_first(*source) else 1)

    sources = [(raster.path, raster.band) for raster in scene.map.rasters]
    sources += [(raster.only_where, 1) for raster in scene.map.rasters if raster.only_where]
    other_step = max(scene.step_for(_MOST_OTHER_CELLS), scene.first_step)
    bands = {
        source: band(source, scene.first_step if scene.is_first(*source) else other_step)
        for source in dict.fromkeys(sources)
    }
    while bands and sum(_size(each.json) for each in bands.values()) > budget_bytes:
        heaviest = max(bands, key=weight)
        if bands[heaviest].step > max(scene.frame.shape):
            break
        bands[heaviest] = band(heaviest, 2 * bands[heaviest].step)
    return bands


def _name_lists(scene: Scene) -> list[dict[int, str]]:
    """The rasters' names of ids, each list once."""
    lists: list[dict[int, str]] = []
    for raster in scene.map.rasters:
        if raster.names not in lists:
            lists.append({int(id): name for id, name in raster.names.items()})
    return lists


def _raster(raster: Raster, bands: dict[Source, _Packed], names: list, frame: Frame) -> Json:
    band, sources = bands[raster.path, raster.band], list(bands)
    palette = palette_for(raster, band.unit, band.span)
    note = ""
    if band.step > 1:
        note = (
            f"This layer is thinned: one cell stands for {band.step} × {band.step} pixels "
            f"({band.step * frame.pixel_m[1]:,.0f} m), and its value is their mean or one of them. "
            f"{raster.path.name} holds the exact values."
        )
    return {
        "title": raster.title,
        "band": sources.index((raster.path, raster.band)),
        "mask": sources.index((raster.only_where, 1)) if raster.only_where else None,
        "masked": _swatch(NOT_SERVED),
        "names": names.index(raster.names),
        "palette": _palette(palette, band.span),
        "note": note,
    }


def _palette(palette: Palette, span: tuple[float, float] | None) -> Json:
    return {
        "kind": palette.kind,
        "unit": palette.unit,
        "swatches": list(map(_swatch, palette.swatches)),
        "legend": [palette.swatches.index(each) for each in legend_of(palette, span)],
    }


def _swatch(swatch: Swatch) -> Json:
    return swatch._replace(value=max(swatch.value, -1e300))._asdict()  # JSON has no infinity


def _contour_layers(scene: Scene) -> list[LineLayer]:
    layers = []
    for raster in (each for each in scene.map.rasters if len(each.contours)):
        values, unit = scene.read(raster.path, raster.band, scene.first_step)
        traced = list(contours(values, scene.frame, raster.contours))
        vertices = sum(len(lines.steps) for lines, _ in traced)
        is_shown = raster.shows_contours and vertices <= _MOST_CONTOUR_VERTICES_SHOWN
        for index, (lines, snap) in enumerate(traced):
            title = f"Contour {raster.contours[index]:g} {unit}"
            colour = _CONTOUR_COLOURS[index % len(_CONTOUR_COLOURS)]
            layers.append(LineLayer(title, lines, colour, is_shown, snap=snap))
    return layers


def _vector(layer: LineLayer | PointLayer) -> Json:
    data: Json = {"title": layer.title, "isShown": layer.is_shown, "labels": list(layer.labels)}
    if isinstance(layer, PointLayer):
        if layer.palette and layer.values is not None and len(layer.values):
            span = span_of(layer.values)
            data["values"] = _values(layer.values, layer.palette.unit, span)
            data["palette"] = _palette(layer.palette, span)
        return data | {
            "kind": "stations" if layer.source.are_stations else "points",
            "colour": layer.source.colour,
            "xy": packed(layer.steps.T),
            "snap": 1,
            "alarmBelow": layer.source.alarm_below,
            "note": f"Only {len(layer.steps):,} of the points are drawn." * layer.is_simplified,
        }
    steps, line, feature = layer.lines
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    return data | {
        "kind": "lines",
        "colour": layer.colour,
        "isDashed": layer.is_dashed,
        "isFilled": layer.is_filled,
        "xy": packed(steps.T // layer.snap),
        "snap": layer.snap,
        "anchors": None if layer.anchors is None else packed(layer.anchors.T),
        "starts": packed(starts),
        "features": packed(feature[starts]),
        "note": "The lines are simplified." * layer.is_simplified,
    }


def _globe(frame: Frame) -> Json:
    """The upward unit vector at knots over the frame and a margin around it.

    Unlike longitude and latitude, it is smooth across the poles and the antimeridian.
    """
    height, width = frame.shape
    reach_px = 1.25 * max(height, width * frame.aspect)
    count = int(np.clip(2.0 * reach_px * frame.pixel_m[1] / _KNOT_SPACING_M, 9, _MOST_KNOTS))
    offsets = np.linspace(-reach_px, reach_px, count)
    columns, rows = width / 2.0 + offsets / frame.aspect, height / 2.0 + offsets
    lon, lat = np.radians(frame.lonlat_at(*np.meshgrid(columns, rows)))
    up = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    box = [[rows[0], columns[0]], [rows[-1], columns[-1]]]
    return {"box": box, "count": count, "up": packed(np.rint(np.nan_to_num(up) * _LARGEST))}


def _relief(scene: Scene) -> str | None:
    if scene.relief is None:
        return None
    content = io.BytesIO()
    scene.relief.save(content, "JPEG", quality=75)
    return data_url("image/jpeg", content.getvalue())


def script_json(data: Any) -> str:
    """JSON that no text within it can break out of a script element."""
    return json.dumps(data, ensure_ascii=False, allow_nan=False).replace("<", "\\u003c")


def _size(data: Any) -> int:
    return len(script_json(data).encode())
