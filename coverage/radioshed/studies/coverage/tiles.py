"""One tile of the map: its assessment becomes the layers, and the areas that are served."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.assess import Assessment, Gaps, assess
from radioshed.geo.receivers import Pixels
from radioshed.io.codes import SERVED, class_codes
from radioshed.io.layers import NO_SIGNAL_DB, RASTER_LAYERS, RasterLayer
from radioshed.io.tiles import Tiles
from radioshed.job.stored_map import Tile
from radioshed.models.prediction import CLEARANCE
from radioshed.physics.levels import power_from_field_dbm
from radioshed.planning.mobile import Quality

_BAND_OF_LAYER = {
    "basic_loss": "basic_loss_db",
    "line_of_sight": CLEARANCE,
    "fresnel_clearance": CLEARANCE,
}
_OF_THE_ENGINE = CLEARANCE, *Quality._fields


class TileReport(NamedTuple):
    """Areas are whole numbers, so that their sum does not depend on the tiling."""

    computed_cm2: int
    served_cm2: int
    noise_limited_cm2: int
    undecided_cm2: int  # with a field, but no verdict
    skipped_cm2: int  # within a radius, but without a field
    gaps: Gaps
    flagged_pixels: Mapping[int, int]  # by the flags of the strongest station's model


def map_tile(
    layers: Mapping[str, RasterLayer], rx_gain_dbi: float, tiles: Tiles, tile: Tile
) -> TileReport:
    """Save the tile of each layer."""
    pixels = Pixels(tile.grid)
    bands = {_BAND_OF_LAYER.get(b, b) for name, of in layers.items() for b in of.bands or [name]}
    of_models = {band for band in bands if band not in RASTER_LAYERS or band in _OF_THE_ENGINE}
    found = assess(pixels, tile.wanted, tile.unwanted, tile.service, of_models)
    is_computed, is_served = found.is_decided(found.margin_db), found.margin_db >= 0.0
    values = _of_the_strongest(found, tile, layers, rx_gain_dbi) | _of_interference(found)
    values["service_area"] = class_codes(is_served, is_computed)
    for name, layer in layers.items():
        images = np.stack([values[band] for band in layer.bands or [name]])
        images = images.astype(layer.dtype, copy=False)
        if layer.dtype == "float32" and np.isinf(images).any():
            images = np.nan_to_num(images, nan=np.nan, posinf=NO_SIGNAL_DB, neginf=-NO_SIGNAL_DB)
        tiles.save(name, tile.grid.window, images)
    area_cm2 = np.rint(np.nan_to_num(tile.grid.pixel_areas_m2()) * 1e4).astype(np.int64).ravel()
    over_noise = values.get("noise_limited_service", values["service_area"]) == SERVED
    undecided = ~(is_computed | np.isnan(found.field_dbuvm))
    skipped = found.lacks_terrain & np.isnan(found.field_dbuvm)
    masks = is_computed, is_served, over_noise, undecided, skipped
    areas_cm2 = [int(area_cm2 @ mask) for mask in masks]
    flags = [values[name] for name, layer in layers.items() if layer.holds_flags]
    return TileReport._make([*areas_cm2, found.gaps, _flag_counts(flags)])


def _of_the_strongest(
    found: Assessment, tile: Tile, layers: Mapping[str, RasterLayer], rx_gain_dbi: float
) -> dict[str, np.ndarray]:
    values: dict[str, np.ndarray] = dict(found.bands)
    values |= {name: values[band] for name, band in _BAND_OF_LAYER.items() if band in values}
    if "line_of_sight" in layers:
        is_seen = values[CLEARANCE] >= 0.0
        values["line_of_sight"] = class_codes(is_seen, ~np.isnan(found.field_dbuvm))
    frequencies_mhz = {each.emission.id: each.emission.frequency_mhz for each in tile.wanted}
    if "received_power" in layers:
        offsets_db = {
            id: power_from_field_dbm(mhz, 0.0, rx_gain_dbi=rx_gain_dbi)
            for id, mhz in frequencies_mhz.items()
        }
        values["received_power"] = found.field_dbuvm + found.of_server(offsets_db, np.float32)
    if "snr" in layers and tile.service:
        noise = {
            id: tile.service.main.noise_field_dbuvm(mhz) for id, mhz in frequencies_mhz.items()
        }
        values["snr"] = found.field_dbuvm - found.of_server(noise, np.float32)
    return values | {"field_strength": found.field_dbuvm, "best_server": found.best_server}


def _of_interference(found: Assessment) -> dict[str, np.ndarray]:
    if (margins := found.margins) is None:
        return {}
    values = {
        "margin": margins.margin_db,
        "location_probability": margins.location_probability_percent,
        "usable_field": margins.usable_field_dbuvm,
        "worst_interferer": margins.worst_interferer,
        "service_count": margins.service_count,
        "self_interference": margins.self_interference_db,
    }
    is_blank, noise_db = ~found.is_decided(margins.margin_db), found.noise_margin_db
    for name, band in values.items():
        np.copyto(band, RASTER_LAYERS[name].nodata, "unsafe", is_blank)
    over_noise = class_codes(noise_db >= 0.0, found.is_decided(noise_db))
    return values | {"noise_limited_service": over_noise}


def _flag_counts(layers: list[Floats]) -> dict[int, int]:
    counts: dict[int, int] = {}
    for flags in layers:
        found = np.bincount(flags[~np.isnan(flags)].astype(np.intp))
        counts |= {int(bits): int(found[bits]) for bits in np.flatnonzero(found)}
    return counts
