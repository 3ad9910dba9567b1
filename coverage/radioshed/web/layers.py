"""The layers that the page offers: the report's, and the changes against a pinned map."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Floats
from radioshed.geo.grid import Grid, Window
from radioshed.io.layers import NO_SIGNAL_DB, RASTER_LAYERS
from radioshed.report.page import Raster
from radioshed.report.page.scene import NOT_SERVED, legend_of, palette_for, span_of
from radioshed.report.palettes import NO_SIGNAL_FROM_DB, Palette, Swatch, palette_of
from radioshed.report.vector_styles import title_of
from radioshed.studies.coverage.live import LiveMap
from radioshed.studies.diff.difference import CHANGES

# In the order of `CHANGES`. A moved or deleted station leaves ground that is no longer computed.
CHANGE_PALETTE = Palette(
    "classes",
    (
        *palette_of("service_change").swatches,
        Swatch(4, "#fdd9a8", "Served, no longer mapped"),
        Swatch(5, "#b2abd2", "Served, newly mapped"),
    ),
)
_MOST_IDS_IN_LEGEND = 12


class Places(Protocol):
    """Where a layer is looked at."""

    def on(self, grid: Grid) -> tuple[Window, np.ndarray]:
        """A window, and for each place the flat number of its pixel in that."""


@dataclass(frozen=True)
class Painted:
    indices: np.ndarray  # into `swatches`; any greater is clear
    swatches: list[Swatch]
    legend: list[Swatch]


class Layer:
    """One that has values at places."""

    palette: Palette
    names: Mapping[int, str] = {}

    def values_at(self, places: Places) -> Floats:
        raise NotImplementedError

    def painted(self, places: Places) -> Painted:
        values, palette = self.values_at(places), self.palette
        return Painted(palette.indices(values), list(palette.swatches), self._legend(values))

    def text_at(self, place: Places) -> str:
        (value,), palette = self.values_at(place).tolist(), self.palette
        if math.isnan(value):
            return "none" if palette.kind == "ids" else "not computed"
        if palette.kind == "ids":
            return self.names[int(value)]
        if palette.kind == "classes":
            return palette.swatches[int(value)].label.lower()
        if palette.unit.startswith("dB") and abs(value) >= NO_SIGNAL_FROM_DB:
            return "no signal"
        words = f"{value:g}" if palette.unit == "count" else f"{value:z.1f} {palette.unit}"
        return words.replace("-", "−")

    def _legend(self, values: Floats) -> list[Swatch]:
        swatches = self.palette.swatches
        if self.palette.kind != "ids":
            return legend_of(self.palette, span_of(values))
        ids = np.flatnonzero(np.bincount(values[values > 0].astype(np.intp))).tolist()
        named = [
            Swatch(id, swatches[(id - 1) % len(swatches)].colour, self.names[id]) for id in ids
        ]
        if len({each.colour for each in named}) < len(named):
            return [*named[:_MOST_IDS_IN_LEGEND], Swatch(0, "transparent", "Colours repeat")]
        return named


class _OfTheMap(Layer):
    def __init__(self, map: LiveMap, raster: Raster) -> None:
        self._map, self._raster, self.names = map, raster, raster.names

    @cached_property
    def palette(self) -> Palette:  # type: ignore[override]
        map, raster, name = self._map, self._raster, self._raster.path.stem
        is_known = raster.palette or name in RASTER_LAYERS  # any other is coloured over its span
        span = None if is_known else span_of(map.values(name, map.grid.window, raster.band))
        return palette_for(raster, map.unit_of(name), span)

    def values_at(self, places: Places) -> Floats:
        return _sampled(self._map, self._raster.path.stem, places, self._raster.band)

    def painted(self, places: Places) -> Painted:
        """Coloured on the map's own pixels if they are fewer than the screen's."""
        window, at = places.on(self._map.grid)
        if math.prod(window.shape) > at.size:
            return self._painted(places)
        painted = self._painted(_Whole(window))
        return replace(painted, indices=painted.indices.take(at))

    def _painted(self, places: Places) -> Painted:
        return super().painted(places)


class _Whole(NamedTuple):
    window: Window

    def on(self, grid: Grid) -> tuple[Window, np.ndarray]:
        return self.window, np.arange(math.prod(self.window.shape))


class _WhereServed(_OfTheMap):
    def _painted(self, places: Places) -> Painted:
        (window, at), swatches = places.on(self._map.grid), self.palette.swatches
        served = self._map.read("service_area", window).take(at)
        indices = np.where(served == 0, np.uint8(len(swatches)), np.uint8(len(swatches) + 1))
        is_served = served == 1
        indices[is_served] = inside = self.palette.indices(self.values_at(places)[is_served])
        used = np.bincount(inside, minlength=len(swatches))
        legend = [each for at, each in reversed([*enumerate(swatches)]) if used[at]]
        return Painted(indices, [*swatches, NOT_SERVED], [*legend, NOT_SERVED])

    def text_at(self, place: Places) -> str:
        (state,) = _sampled(self._map, "service_area", place).tolist()
        return super().text_at(place) + {1: ", served", 0: ", not served"}.get(state, "")


class _FieldChange(Layer):
    palette = palette_of("field_change")

    def __init__(self, pinned: LiveMap, map: LiveMap) -> None:
        self._maps = pinned, map

    def values_at(self, places: Places) -> Floats:
        before, now = (_sampled(each, "field_strength", places) for each in self._maps)
        is_silent = np.minimum(before, now) <= -NO_SIGNAL_DB
        return np.where(is_silent, NO_SIGNAL_DB * np.sign(now - before), now - before)


class _ServiceChange(_FieldChange):
    palette = CHANGE_PALETTE

    def values_at(self, places: Places) -> Floats:
        codes = np.full((256, 256), np.nan, np.float32)
        codes[*np.transpose([*CHANGES.values()])] = range(len(CHANGES))
        located = ((each, *places.on(each.grid)) for each in self._maps)
        return codes[*(map.read("service_area", window).take(at) for map, window, at in located)]


def layers_of(map: LiveMap, pinned: LiveMap | None) -> dict[str, Layer]:
    layers: dict[str, Layer] = {
        raster.title: (_WhereServed if raster.only_where else _OfTheMap)(map, raster)
        for raster in map.rasters
    }
    if pinned and pinned.has_service and map.has_service:
        layers[title_of("service_change")] = _ServiceChange(pinned, map)
    if pinned:
        layers[title_of("field_change")] = _FieldChange(pinned, map)
    return layers


def _sampled(map: LiveMap, layer: str, places: Places, band: int = 1) -> Floats:
    window, at = places.on(map.grid)
    return map.values(layer, window, band).take(at)
