"""How the vector layers are drawn, in QGIS and in Google Earth."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from radioshed.io.gpkg_reading import StoredLayer
from radioshed.io.layers import RASTER_LAYERS, SIMPLIFIED
from radioshed.report.palettes import palette_of

_FIELD_UNIT = "dBµV/m"
_TITLES = {
    "margin": "Margin over the usable field",
    "location_probability": "Locations served",
    "usable_field": "Usable field strength",
    "noise_limited_service": "Service without interference",
    "service_count": "Channels served",
    "self_interference": "Self-interference",
    "snr": "Signal-to-noise ratio",
    "field_change": "Change of field",
    "service_change": "Change of service",
}


class Symbol(NamedTuple):
    colour: str
    width_mm: float = 0.0  # of a line, an outline or a dot; a point without one is a mast
    fill_opacity: float = 0.0
    is_dashed: bool = False
    value: Any = None  # of the style's column
    label: str = ""


@dataclass(frozen=True)
class VectorStyle:
    title: str
    symbols: tuple[Symbol, ...]
    column: str | None = None  # chooses among the symbols
    label_column: str | None = None


def _area(title: str, palette: str, code: int) -> VectorStyle:
    return VectorStyle(title, (Symbol(palette_of(palette).swatches[code].colour, 0.0, 0.65),))


def _transmitters(layer: StoredLayer) -> VectorStyle:
    symbols = (
        Symbol("#111111", value="wanted", label="Wanted"),
        Symbol("#d55e00", value="interferer", label="Interferer"),
    )
    if "role" not in layer.types:
        return VectorStyle("Transmitters", symbols[:1], label_column="name")
    roles = [role for (role,) in layer.distinct("role")]
    return VectorStyle(
        "Transmitters", tuple(s for s in symbols if s.value in roles), "role", "name"
    )


_FIXED = {
    "service_area": _area("Service area", "service_area", 1),
    "lost": _area("Lost", "service_change", 2),
    "gained": _area("Gained", "service_change", 3),
    "lost_area": _area("Lost area", "service_change", 2),
    "new_station": VectorStyle("New station", (Symbol("#d55e00"),), label_column="name"),
    "candidates": VectorStyle("Candidates", (Symbol("#d55e00"),)),
    "victims": VectorStyle("Victims", (Symbol("#111111"),), label_column="name"),
    "test_points": VectorStyle("Test points", (Symbol("#2171b5", 2.0),)),
    "border_points": VectorStyle("Border points", (Symbol("#737373", 1.2),)),
    "zones": VectorStyle("Zones", (Symbol("#333333", 0.35),), label_column="name"),
    "licence_contour": VectorStyle("Licence contour", (Symbol("#c51b7d", 0.6, is_dashed=True),)),
}


def title_of(name: str) -> str:
    return _TITLES.get(name) or name.replace("_", " ").capitalize()


def band_titles(name: str, descriptions: Sequence[str]) -> list[str]:
    """Titles of a raster's bands. A model's own layer, such as `h1_m`, uses its description."""
    if len(descriptions) == 1 and name != "loss_causes":
        is_plain = name in RASTER_LAYERS or name in _TITLES
        return [title_of(name) if is_plain else descriptions[0]]
    causes = (words.removesuffix("_db").replace("_", " ") for words in descriptions)
    return [f"{title_of(name)}: {cause}" for cause in causes]


def style_of(layer: StoredLayer) -> VectorStyle:
    name = layer.name.removesuffix(SIMPLIFIED)
    ending = "" if name == layer.name else ", simplified"
    if name == "transmitters":
        return _transmitters(layer)
    if name == "contours":
        levels = [level for (level,) in layer.distinct("level_dbuvm")]
        symbols = tuple(
            Symbol(colour, 0.25, value=level, label=f"{level:g} {_FIELD_UNIT}")
            for level, colour in zip(levels, _colours(len(levels)), strict=True)
        )
        return VectorStyle(f"Contours{ending}", symbols, "level_dbuvm")
    if name == "bands":
        edges = layer.distinct("from_dbuvm", "to_dbuvm")
        symbols = tuple(
            Symbol(colour, 0.0, 0.75, value=low, label=_band_label(low, high))
            for (low, high), colour in zip(edges, _colours(len(edges)), strict=True)
        )
        return VectorStyle("Bands of field strength", symbols, "from_dbuvm")
    style = _FIXED.get(name) or VectorStyle(title_of(name), (Symbol("#111111", 1.0),))
    label_column = style.label_column if style.label_column in layer.types else None
    return VectorStyle(style.title + ending, style.symbols, None, label_column)


def _band_label(low: float, high: float | None) -> str:
    return (
        f"{low:g} {_FIELD_UNIT} or more" if high is None else f"{low:g} to {high:g} {_FIELD_UNIT}"
    )


def _colours(count: int) -> list[str]:
    """Evenly spaced on the field's ramp, without its yellow, which is hard to see on a map."""
    ramp = palette_of("field_strength").swatches[1:-1]
    return [ramp[round(at)].colour for at in np.linspace(0, len(ramp) - 1, count)]
