"""A station's losses on the grid, computed and stored a sector at a time."""

import math
import time
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.losses.fan import Wedge, radial_count_for
from radioshed.engine.losses.refinement import ServiceEdge, is_doubtful
from radioshed.engine.losses.tracing import SPREAD, Surroundings, Tracer
from radioshed.engine.store import Arrays, Store, key_of
from radioshed.errors import InputError
from radioshed.geo.grid import PATCH_PX, Grid, Window
from radioshed.geo.patches import Patches, patches_in_wedge
from radioshed.models.base import Bands
from radioshed.terrain.polygons import Polygons

CHECKED_ERRORS = "checked_errors_db"
_CHECKED_PIXELS = 1000  # of each station, on a square lattice
_OWN_PROFILE_STEPS = 12  # nearer the mast than this, a radial has too few samples
_NARROWING = {"fast": 1, "refined": 3, "exact": 8}  # so that sectors take about equally long


@dataclass(frozen=True)
class Footprint:
    """The pixels that a station's losses are wanted on, and how closely."""

    surroundings: Surroundings
    grid: Grid  # cut to the station's own disc
    outline: Polygons | None  # only if it cuts that disc
    precision: str
    inner_m: float = 0.0  # an interferer's reach is cut into rings
    service_edge: ServiceEdge | None = None  # only if the precision is "refined"

    @property
    def radial_count(self) -> int:
        return radial_count_for(self.surroundings.radius_m / self.grid.resolution_m)

    @property
    def sample_count(self) -> int:
        around = self.surroundings
        return self.radial_count * (math.floor(around.radius_m / around.terrain.step_m) + 2)

    @cached_property
    def key(self) -> str:
        grid = self.grid.crs, self.grid.resolution_m, self.grid.window
        outline = self.outline and self.outline.digest
        edge = self.service_edge and self.service_edge.identity
        return key_of(
            __name__, self.surroundings.identity, grid, outline, self.precision, self.inner_m, edge
        )

    def sectors(self, samples_per_sector: int) -> list["Sector"]:
        cost = self.sample_count * _NARROWING[self.precision]
        count = min(math.ceil(cost / samples_per_sector), self.radial_count)
        edges = [self.radial_count * i // count for i in range(count + 1)]
        return [Sector(self, *edges[i : i + 2]) for i in range(count)]


@dataclass(frozen=True)
class Sector:
    """The pixels between two radials of a footprint."""

    footprint: Footprint
    first_radial: int
    last_radial: int

    @property
    def key(self) -> str:
        return f"{self.footprint.key}-{self.first_radial}-{self.last_radial}"

    @property
    def azimuths_deg(self) -> tuple[float, float]:
        per_radial_deg = 360.0 / self.footprint.radial_count
        return self.first_radial * per_radial_deg, self.last_radial * per_radial_deg

    @property
    def wedge(self) -> Wedge:
        footprint = self.footprint
        distances_m = float(footprint.inner_m), float(footprint.surroundings.radius_m)
        return Wedge(footprint.radial_count, self.first_radial, self.last_radial, *distances_m)

    @cached_property
    def window(self) -> Window:
        """A window that holds all its pixels."""
        around, grid = self.footprint.surroundings, self.footprint.grid
        start_deg, stop_deg = self.azimuths_deg
        if stop_deg - start_deg > 180.0:
            return grid.window
        inner_m = self.footprint.inner_m
        arc_deg, side_m = (
            np.linspace(start_deg, stop_deg, 32),
            np.linspace(inner_m, around.radius_m, 16),
        )
        azimuth_deg = np.concatenate([arc_deg, arc_deg, np.repeat([start_deg, stop_deg], 16)])
        distance_m = np.concatenate([np.repeat([inner_m, around.radius_m], 32), side_m, side_m])
        outline = grid.window_around(*around.site.along(azimuth_deg, distance_m)) or grid.window
        return outline.grown(2 + max(grid.window.shape) // 500).overlap(grid.window)


class SectorReport(NamedTuple):
    was_computed: bool
    pixels: int
    skipped_pixels: int  # among them, because terrain is missing
    cpu_s: float


def ensure_stored(sector: Sector, store: Store, origin: str) -> SectorReport:
    """Compute a sector, unless the store holds it undamaged."""
    started_s = time.thread_time()
    entry = store.get(sector.key)
    is_new = entry is None or not entry.keys() >= {
        "counts",
        *sector.footprint.surroundings.prediction.bands,
    }
    if entry is None or is_new:
        try:
            entry = compute_sector(sector)
            sector.footprint.surroundings.terrain.check_unchanged()
        except InputError as error:
            raise InputError(f"{origin}: {error}") from None
        store.put(sector.key, entry)
    pixels, skipped = entry["counts"].tolist()
    return SectorReport(is_new, pixels, skipped, time.thread_time() - started_s)


def compute_sector(sector: Sector) -> Arrays:
    """The sector's patches and bands; NaN on pixels that are another sector's, or nobody's."""
    footprint, around = sector.footprint, sector.footprint.surroundings
    patches = patches_in_wedge(
        footprint.grid, sector.window, around.site, around.radius_m, *sector.azimuths_deg
    )
    polar = patches.polar()
    azimuth_deg, distance_m = polar.azimuth_deg, polar.distance_m
    is_own = sector.wedge.holds(azimuth_deg, distance_m)
    if footprint.outline is not None:
        row, column = (each.ravel() for each in np.broadcast_arrays(*patches.pixel_numbers()))
        centres = footprint.grid.lonlat_at(column[is_own] + 0.5, row[is_own] + 0.5)
        is_own[is_own] = footprint.outline.contains(*centres)
    is_checked = is_own & _on_the_lattice(footprint, patches).ravel()
    bands, error_db = _bands_at(sector, azimuth_deg, distance_m, is_own, is_checked)

    pixels = np.count_nonzero(is_own)
    skipped = np.count_nonzero(is_own & np.isnan(bands["basic_loss_db"]))
    is_own = is_own.reshape(-1, PATCH_PX, PATCH_PX)
    is_used = np.logical_or.reduce(is_own, axis=(1, 2))
    return {
        **patches.chosen(is_used)._asdict(),
        **{name: values.reshape(is_own.shape)[is_used] for name, values in bands.items()},
        CHECKED_ERRORS: error_db,
        "is_own": np.packbits(is_own[is_used], axis=-1),
        "counts": np.array([pixels, skipped]),
    }


def _bands_at(
    sector: Sector, azimuth_deg: Floats, distance_m: Floats, is_own: Booleans, is_checked: Booleans
) -> tuple[Bands, Floats]:
    """The bands at the precision that was asked for, and their error on the checked pixels."""
    footprint, around = sector.footprint, sector.footprint.surroundings
    step_m, least_m = around.terrain.step_m, 1000.0 * around.prediction.model.distance_range_km[0]
    near_m = max(_OWN_PROFILE_STEPS * step_m, least_m + step_m)
    is_exact = is_own if footprint.precision == "exact" else is_own & (distance_m < near_m)
    is_swept, is_refined = is_own & ~is_exact, footprint.precision == "refined"
    tracer = Tracer(around)
    bands = tracer.between_radials(sector.wedge, azimuth_deg, distance_m, is_swept, is_refined)
    if is_refined:
        swept = {name: values[is_swept] for name, values in bands.items()}
        is_exact[is_swept] = is_doubtful(swept, azimuth_deg[is_swept], footprint.service_edge)
        del bands[SPREAD]

    profiled = np.flatnonzero(is_exact | is_checked)
    exact, is_taken = tracer.exact(azimuth_deg[profiled], distance_m[profiled]), is_exact[profiled]
    for name, values in bands.items():
        values[profiled[is_taken]] = exact[name][is_taken]
    with np.errstate(invalid="ignore"):  # where no ray arrives, both losses are infinite
        error_db = (bands["basic_loss_db"][profiled] - exact["basic_loss_db"])[is_checked[profiled]]
    return bands, error_db[np.isfinite(error_db)]


def _on_the_lattice(footprint: Footprint, patches: Patches) -> Booleans:
    """The pixels on which the fan is checked; none for an interferer."""
    row, column = patches.pixel_numbers()
    if footprint.precision == "exact" or footprint.surroundings.prediction.tropospheric_model:
        return np.zeros(np.broadcast(row, column).shape, bool)
    radius_px = footprint.surroundings.radius_m / footprint.grid.resolution_m
    spacing_px = max(round(radius_px * math.sqrt(math.pi / _CHECKED_PIXELS)), 4)
    return (row % spacing_px == 0) & (column % spacing_px == 0)
