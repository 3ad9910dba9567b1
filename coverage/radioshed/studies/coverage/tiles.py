"""One tile of the map: the arriving fields become best server, interference and service."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.assess import Piece, Source, TileArrivals
from radioshed.execution.store import Store
from radioshed.geo.grid import Grid
from radioshed.io.codes import SERVED, class_codes
from radioshed.io.geotiff import TileFolder
from radioshed.io.layers import NO_SIGNAL_DB, RASTER_LAYERS, RasterLayer
from radioshed.models.prediction import CLEARANCE
from radioshed.physics.levels import power_from_field_dbm
from radioshed.planning.interference import assess
from radioshed.planning.margins import Assessment
from radioshed.planning.service import ServiceRules
from radioshed.planning.strongest import StrongestField

RIM_PX = 1.5  # the rim is wide enough to be an unbroken ring of pixels
_BAND_OF_LAYER = {
    "basic_loss": "basic_loss_db",
    "line_of_sight": CLEARANCE,
    "fresnel_clearance": CLEARANCE,
}


@dataclass(frozen=True)
class Tile:
    grid: Grid  # cut to the tile
    wanted: Sequence[Source]  # both in the order of the stations' names
    unwanted: Sequence[Source]
    rules: ServiceRules | None
    layers: Mapping[str, RasterLayer]
    stored_bands: Mapping[int, tuple[str, ...]]  # of each wanted station
    rx_gain_dbi: float
    skipping: Sequence[Source] = ()  # wanted stations whose paths may lack terrain


class TileReport(NamedTuple):
    """Areas are whole numbers, so that their sum does not depend on the tiling."""

    computed_cm2: int
    served_cm2: int
    noise_limited_cm2: int
    undecided_cm2: int  # with a field, but no verdict
    truncated: frozenset[int]  # stations that serve a pixel on their rim
    left_out: frozenset[int]
    without_terrain: frozenset[int]
    flagged_pixels: Mapping[int, int]  # by the flags of the strongest station's model


def combine_tile(tile: Tile, store: Store, folder: TileFolder) -> TileReport:
    """Write the tile of each layer."""
    arrivals = TileArrivals(tile.grid, store, tile.rules, tile.wanted, tile.unwanted)
    layout, rules = arrivals.layout, tile.rules
    strongest, is_served, rims = _strongest(tile, arrivals)
    has_field = ~np.isnan(strongest.field_dbuvm)
    values = _of_the_strongest(tile, strongest, has_field)
    # Where a path was skipped, only "served" is certain.
    is_sure = has_field & ~arrivals.skipped(tile.skipping) if tile.skipping else has_field
    if rules and rules.has_interference:
        found = assess(rules, math.prod(layout.shape), arrivals.wanted, arrivals.unwanted)
        is_sure, is_served = is_sure.ravel(), found.margin_db >= 0.0
        rims = {id: at[is_served[at] & (found.server[at] == id)] for id, at in rims.items()}
        values |= _of_interference(found, is_sure | is_served, is_sure)
    is_computed = is_sure | is_served
    values["service_area"] = class_codes(is_served, is_computed)
    for name, layer in tile.layers.items():
        bands = [values[band] for band in layer.bands or [name]]
        images = np.stack([layout.image(band) for band in bands]).astype(layer.dtype, copy=False)
        if layer.dtype == "float32" and np.isinf(images).any():
            images = np.nan_to_num(images, nan=np.nan, posinf=NO_SIGNAL_DB, neginf=-NO_SIGNAL_DB)
        folder.save(name, tile.grid.window, images)

    area_cm2 = np.rint(np.nan_to_num(tile.grid.pixel_areas_m2()) * 1e4).astype(np.int64)
    noise_limited = values.get("noise_limited_service", values["service_area"]) == SERVED
    computed_cm2, served_cm2, noise_limited_cm2 = (
        int(area_cm2.sum(where=layout.image(mask)))
        for mask in (is_computed, is_served, noise_limited)
    )
    with_field_cm2 = area_cm2.sum(where=layout.image(has_field)) if tile.skipping else computed_cm2
    return TileReport(
        computed_cm2,
        served_cm2,
        noise_limited_cm2,
        int(with_field_cm2) - computed_cm2,
        frozenset(id for id, at in rims.items() if len(at)),
        frozenset(arrivals.left_out),
        frozenset(arrivals.without_terrain),
        _flag_counts(strongest, layout.is_inside),
    )


def _of_interference(
    found: Assessment, is_computed: Booleans, is_sure: Booleans
) -> dict[str, np.ndarray]:
    values = {
        "margin": found.margin_db,
        "location_probability": found.location_probability_percent,
        "usable_field": found.usable_field_dbuvm,
        "worst_interferer": found.worst_interferer,
        "service_count": found.service_count,
        "self_interference": found.self_interference_db,
    }
    is_blank, is_over_noise = ~is_computed, found.noise_margin_db >= 0.0
    for name, band in values.items():
        np.copyto(band, RASTER_LAYERS[name].nodata, "unsafe", is_blank)
    return values | {"noise_limited_service": class_codes(is_over_noise, is_sure | is_over_noise)}


def _flag_counts(strongest: StrongestField, is_inside: Booleans) -> dict[int, int]:
    counts: dict[int, int] = {}
    for name, flags in strongest.companions.items():
        if name.endswith("_flags"):
            found = np.bincount(flags[is_inside & ~np.isnan(flags)].astype(np.intp))
            counts |= {int(bits): int(found[bits]) for bits in np.flatnonzero(found)}
    return counts


def _strongest(
    tile: Tile, arrivals: TileArrivals
) -> tuple[StrongestField, Booleans, dict[int, Integers]]:
    """Also where any field reaches its threshold, and the rim pixels that each may serve."""
    layout, rules = arrivals.layout, tile.rules
    kept = {_BAND_OF_LAYER[name] for name in tile.layers if name in _BAND_OF_LAYER}
    kept |= {band for name, layer in tile.layers.items() for band in layer.bands or [name]}
    stored = kept & {band for bands in tile.stored_bands.values() for band in bands}
    strongest = StrongestField(layout.shape, stored | (kept & {"received_power", "snr"}))
    is_served, rims = np.zeros(layout.shape, bool), {}
    for source in tile.wanted:
        station, rim = source.radiation.emission, []
        for piece in arrivals.pieces(source, sorted(stored & {*tile.stored_bands[station.id]})):
            strongest.offer(station.id, piece.at, piece.field_dbuvm, _companions(tile, piece))
            if rules:
                # The comparison is that of a GIS, in double precision.
                reaches = piece.field_dbuvm >= np.float64(
                    rules.threshold_dbuvm(station.frequency_mhz)
                )
                is_served[piece.at] |= reaches
                may_serve = ~np.isnan(piece.field_dbuvm) if rules.has_interference else reaches
                rim.append(_on_the_rim(piece, may_serve, tile.grid.resolution_m, arrivals))
        rims[station.id] = np.concatenate([np.empty(0, np.int64), *rim])
    return strongest, is_served, rims


def _companions(tile: Tile, piece: Piece) -> dict[str, Floats]:
    companions = dict(piece.bands)
    frequency_mhz = piece.source.radiation.emission.frequency_mhz
    if "received_power" in tile.layers:
        offset_db = power_from_field_dbm(frequency_mhz, 0.0, rx_gain_dbi=tile.rx_gain_dbi)
        companions["received_power"] = piece.field_dbuvm + np.float32(offset_db)
    if "snr" in tile.layers and tile.rules:
        companions["snr"] = piece.field_dbuvm - np.float32(
            tile.rules.noise_field_dbuvm(frequency_mhz)
        )
    return companions


def _of_the_strongest(
    tile: Tile, strongest: StrongestField, is_computed: Booleans
) -> dict[str, np.ndarray]:
    """A band that no station on this tile has is not computed there."""
    blank = np.broadcast_to(np.float32(np.nan), is_computed.shape)
    values: dict[str, np.ndarray] = {
        band: blank for name, layer in tile.layers.items() for band in layer.bands or [name]
    }
    values |= strongest.companions
    values |= {name: values[band] for name, band in _BAND_OF_LAYER.items() if band in values}
    if "line_of_sight" in tile.layers:
        values["line_of_sight"] = class_codes(values[CLEARANCE] >= 0.0, is_computed)
    return values | {"field_strength": strongest.field_dbuvm, "best_server": strongest.server}


def _on_the_rim(
    piece: Piece, chosen: Booleans, resolution_m: float, arrivals: TileArrivals
) -> Integers:
    rim_m = piece.source.radius_m - RIM_PX * resolution_m
    is_outer = np.linalg.norm(piece.patches.corners_m, axis=-1).max(axis=(1, 2)) >= rim_m
    _, distance_m = piece.patches.chosen(is_outer).polar()
    at = piece.at[is_outer]
    is_rim = chosen[is_outer] & (distance_m >= rim_m) & arrivals.layout.is_inside[at]
    return arrivals.layout.pixel_numbers(at)[is_rim]
