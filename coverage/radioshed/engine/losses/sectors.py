"""A station's losses on the grid, computed and stored a sector at a time."""

import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.losses.footprint import Footprint
from radioshed.engine.losses.stored import packed, unpacked
from radioshed.engine.losses.tracing import Tracer
from radioshed.engine.store import Arrays, Store, key_of
from radioshed.errors import InputError
from radioshed.geo.grid import PATCH_PX, Window
from radioshed.geo.patches import Patches, patches_in_wedge
from radioshed.geo.pixel_sets import PixelSet
from radioshed.geo.polar import Polar
from radioshed.models.prediction import IS_BOUND

_CHECKED_PIXELS = 1000  # of each wanted station, on a square lattice


class Sector(Protocol):
    """Some pixels of a footprint. No value depends on how a footprint is divided."""

    @property
    def footprint(self) -> Footprint: ...

    @property
    def key(self) -> str: ...

    @property
    def window(self) -> Window:
        """One that holds all its pixels."""

    def pixels(self) -> tuple[Patches, Integers, Polar]:
        """Their patches, their rising numbers in those, and their directions."""


@dataclass(frozen=True)
class DiscSector:
    """The pixels of a wanted station's disc between two azimuths."""

    footprint: Footprint
    number: int  # from north
    count: int

    @cached_property
    def key(self) -> str:
        return f"{key_of(__name__, self.footprint.key)}-{self.number}-{self.count}"

    @property
    def azimuths_deg(self) -> tuple[float, float]:
        return 360.0 * self.number / self.count, 360.0 * (self.number + 1) / self.count

    @cached_property
    def window(self) -> Window:
        around, grid = self.footprint.surroundings, self.footprint.grid
        if self.count == 1:
            return grid.window
        azimuth_deg = np.append(
            np.linspace(*self.azimuths_deg, 32), np.repeat(self.azimuths_deg, 16)
        )
        distance_m = around.radius_m * np.append(np.ones(32), np.tile(np.linspace(0.0, 1.0, 16), 2))
        outline = grid.window_around(*around.site.along(azimuth_deg, distance_m)) or grid.window
        return outline.grown(2 + max(grid.window.shape) // 500).overlap(grid.window)

    def pixels(self) -> tuple[Patches, Integers, Polar]:
        footprint, around = self.footprint, self.footprint.surroundings
        start_deg, stop_deg = self.azimuths_deg
        patches = patches_in_wedge(
            footprint.grid, self.window, around.site, around.radius_m, start_deg, stop_deg
        )
        every = patches.polar()
        is_own = (every.distance_m <= around.radius_m) & (every.azimuth_deg >= start_deg)
        if self.number < self.count - 1:  # an azimuth can round up to 360°
            is_own &= every.azimuth_deg < stop_deg
        index = np.flatnonzero(is_own)
        if footprint.outline is not None:
            row, column = patches.numbers_of(index)
            index = index[
                footprint.outline.contains(*footprint.grid.lonlat_at(column + 0.5, row + 0.5))
            ]
        return patches, index, Polar(every.azimuth_deg[index], every.distance_m[index])


def sectors_of(footprint: Footprint, samples_per_sector: int, meeting: Window) -> list[Sector]:
    """Those of a wanted station that meet a window."""
    pixels, radius_m = math.pi * footprint.radius_px**2, footprint.surroundings.radius_m
    count = math.ceil(footprint.cost(pixels, 1.0, radius_m) / (4 * samples_per_sector))
    count += count % 2 if count > 1 else 0  # two workers would wait for the last of three
    count = min(count, math.ceil(2.0 * math.pi * footprint.radius_px))
    sectors = (DiscSector(footprint, number, count) for number in range(count))
    return [sector for sector in sectors if not sector.window.overlap(meeting).is_empty]


class SectorReport(NamedTuple):
    was_computed: bool
    pixels: int
    skipped_pixels: int  # among them, because terrain is missing
    cpu_s: float
    errors_db: Floats  # against whole profiles, on the pixels that were checked
    mapped: PixelSet | None  # of a wanted station


def ensure_stored(sector: Sector, store: Store, origin: str) -> SectorReport:
    """Compute a sector, unless the store holds it undamaged."""
    started_s, around = time.thread_time(), sector.footprint.surroundings
    entry = store.get(sector.key)
    is_new = entry is None or not entry.keys() >= {"errors_db", *around.prediction.bands}
    if entry is None or is_new:
        try:
            entry = compute_sector(sector)
            around.terrain.check_unchanged()
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        store.put(sector.key, entry)
    loss_db = unpacked(entry["basic_loss_db"])
    counts = len(loss_db), int(np.count_nonzero(np.isnan(loss_db)))
    mapped = None if sector.footprint.is_unwanted else PixelSet(*map(entry.get, PixelSet._fields))  # type: ignore[arg-type]
    return SectorReport(is_new, *counts, time.thread_time() - started_s, entry["errors_db"], mapped)


def compute_sector(sector: Sector) -> Arrays:
    """Its patches, a bit for each of their pixels, and the bands on those whose bit is set."""
    footprint, (patches, index, polar) = sector.footprint, sector.pixels()
    tracer = Tracer(footprint.surroundings)
    (bands,) = footprint.bands([tracer], polar)
    is_own = np.zeros((len(patches.row), PATCH_PX, PATCH_PX), bool)
    is_own.ravel()[index] = True
    checked = np.flatnonzero(_on_the_lattice(footprint, patches).ravel()[index])
    exact_db = tracer.exact(*polar.chosen(checked))["basic_loss_db"]
    with np.errstate(invalid="ignore"):  # where no ray arrives, both losses are infinite
        errors_db = bands["basic_loss_db"][checked] - exact_db
    if footprint.is_packed:
        bands = {name: packed(name, values) for name, values in bands.items()}
    if IS_BOUND in bands and not np.diff(bands[IS_BOUND]).any():
        bands[IS_BOUND] = bands[IS_BOUND][:1]
    is_used = np.logical_or.reduce(is_own, axis=(1, 2))
    return {
        **patches.chosen(is_used)._asdict(),
        "bits": np.packbits(is_own[is_used], axis=-1),
        **bands,
        "errors_db": errors_db[np.isfinite(errors_db)],
    }


def _on_the_lattice(footprint: Footprint, patches: Patches) -> Booleans:
    """The pixels on which the fan is checked."""
    row, column = patches.pixel_numbers()
    if footprint.precision == "exact" or footprint.is_unwanted:
        return np.zeros(np.broadcast(row, column).shape, bool)
    spacing_px = max(round(footprint.radius_px * math.sqrt(math.pi / _CHECKED_PIXELS)), 4)
    return (row % spacing_px == 0) & (column % spacing_px == 0)
