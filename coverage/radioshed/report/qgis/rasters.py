"""The style of a raster for QGIS, and the names of its codes for GDAL."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np
import rasterio

from radioshed.report.markup import element
from radioshed.report.palettes import NO_SIGNAL, Palette, Swatch, palette_of
from radioshed.report.qgis.documents import style_document
from radioshed.report.vector_styles import band_titles

_OPACITY = 0.8  # lets a base map show through
_PALE_SHARE = 0.4
_UNITS_NOT_SHOWN = ("", "class", "id", "count", "flags")


@dataclass(frozen=True)
class StyledRaster:
    """One band."""

    path: Path
    band: int
    title: str
    palette: Palette
    crs: str
    bounds: tuple[float, ...]
    pale_under: float | None  # so that the edge of the service shows

    def parts(self) -> list[Element]:
        common = {"band": self.band, "opacity": _OPACITY, "alphaBand": -1}
        if self.palette.kind == "ranges":
            shader = element(
                "colorrampshader",
                *self._ranges(),
                element("rampLegendSettings", useContinuousLegend=0),
                colorRampType="DISCRETE",
            )
            content, kind = element("rastershader", shader), "singlebandpseudocolor"
        else:
            entries = (
                element("paletteEntry", value=value, color=colour, label=label, alpha=255)
                for value, colour, label in self.palette.swatches
            )
            content, kind = element("colorPalette", *entries), "paletted"
        return [element("pipe", element("rasterrenderer", content, type=kind, **common))]

    def document(self) -> Element:
        return style_document(*self.parts())

    def gdal_sidecar(self) -> Element:
        if self.palette.kind == "ranges":
            return element("PAMDataset")
        labels = {int(swatch.value): swatch.label for swatch in self.palette.swatches}
        names = (element("Category", labels.get(code, "")) for code in range(max(labels) + 1))
        band = element("PAMRasterBand", element("CategoryNames", *names), band=self.band)
        return element("PAMDataset", band)

    def _ranges(self) -> list[Element]:
        """A range in QGIS includes its upper end, and ours do not: the threshold is served."""
        swatches, unit = self.palette.swatches, self.palette.unit
        ends = np.nextafter(np.array([s.value for s in swatches[1:]], "float32"), -np.inf).tolist()
        items = []
        for end, (_, colour, label) in zip([*ends, math.inf], swatches, strict=True):
            if label != NO_SIGNAL and unit not in _UNITS_NOT_SHOWN:
                range_, more, _ = label.partition(" or more")
                label = f"{range_} {unit}{more}"
            if self.pale_under is not None and end < self.pale_under:
                colour = _pale(colour)
            items.append(element("item", value=end, color=colour, label=label, alpha=255))
        return items


def _pale(colour: str) -> str:
    """Mixed with white. A transparent colour would look the same, but not in the legend."""
    mixed = (round(255 - _PALE_SHARE * (255 - level)) for level in bytes.fromhex(colour[1:]))
    return f"#{bytes(mixed).hex()}"


def styled_bands(
    path: Path, threshold_dbuvm: float | None, station_names: Mapping[int, str]
) -> list[StyledRaster]:
    with rasterio.Env(GDAL_PAM_ENABLED=False), rasterio.open(path) as raster:
        crs, bounds = raster.crs.to_wkt(version="WKT2_2019"), tuple(raster.bounds)
        unit, descriptions = raster.units[0] or "", raster.descriptions
    palette = palette_of(path.stem, unit, threshold_dbuvm=threshold_dbuvm)
    if palette.kind == "ids" and station_names:
        ids = sorted(station_names)
        colours = [palette.swatches[at].colour for at in palette.indices(np.array(ids))]
        palette = Palette(
            "ids", tuple(map(Swatch, ids, colours, map(station_names.__getitem__, ids)))
        )
    pale_under = threshold_dbuvm if path.stem == "field_strength" else None
    return [
        StyledRaster(path, band, title, palette, crs, bounds, pale_under)
        for band, title in enumerate(band_titles(path.stem, descriptions), start=1)
    ]
