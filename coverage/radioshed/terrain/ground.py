"""The ground around one station: heights, sea and land cover along any lines from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.caches import check_digest
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.mesh import Mesh
from radioshed.geo.zones import WATER
from radioshed.terrain.blocks import (
    IS_BELOW_SEA,
    IS_SEA,
    IS_VOID,
    SUSPECT_DEPTH_M,
    WAS_BRIDGED,
    WAS_FILLED,
    WAS_SEA_BED,
    WIDEST_VOID_M,
    HeightLayer,
)
from radioshed.terrain.catalogue import Ranked
from radioshed.terrain.cells import CellSampler, PointLayer
from radioshed.terrain.conductivity import GroundMap, GroundMapReader
from radioshed.terrain.land_cover import SEA_LEVEL_M, CoverReader, CoverSamples, LandCover
from radioshed.terrain.layers import layers_of
from radioshed.terrain.look_up import Curves
from radioshed.terrain.rasters import RasterFile, is_remote
from radioshed.terrain.sampling import LayerSampler, Lines, Places, Points
from radioshed.terrain.sea import SeaMask, SeaPoints, SeaRaster
from radioshed.terrain.seams import close_seams
from radioshed.terrain.srtm import tile_name
from radioshed.terrain.surface import canopy_layers

WAS_MISSING = 32  # a flag of samples, beside those of cells: taken as sea for want of terrain
HAD_NO_HEIGHT = 128  # another: sea by the land cover or a mask alone
_MOST_TILES_NAMED = 12
_FRESHEST_SEA_S_PER_M = 0.1  # no soil conducts so well


@dataclass(frozen=True)
class Terrain:
    """The files near a station and the rules for reading them. Without files, level ground."""

    files: Ranked
    step_m: float
    missing: str = "error"
    sea_rule: str = "auto"
    sea: SeaMask | None = None
    land_cover: LandCover | None = None
    ground_map: GroundMap | None = None
    counts_lakes: bool = True  # as sea; not for a model that takes the sea to be salt
    surfaces: frozenset[str] = frozenset()  # paths of the files that hold the land cover's clutter

    @property
    def has_sea_from_cover(self) -> bool:
        has_classes = self.land_cover is not None and bool(self.land_cover.legend.classes)
        return has_classes and self.sea is None and self.sea_rule == "auto"

    @property
    def clutter_gap_m(self) -> float:
        """Samples nearer an antenna have no clutter, so the one next to its distance is first."""
        nearest_m = self.land_cover.nearest_clutter_m if self.land_cover else 0.0
        return max(nearest_m - self.step_m / 2.0, 0.0) if nearest_m > self.step_m else 0.0

    @property
    def all_files(self) -> list[RasterFile]:
        return [file for rank in self.files for file in rank]

    @property
    def identity(self) -> object:
        """All that the samples depend on; the place of a file on disk is no part of it."""
        files = [[(f.identity, f.path in self.surfaces) for f in rank] for rank in self.files]
        maps = [each and each.identity for each in (self.land_cover, self.ground_map)]
        water = self.sea_rule, self.sea and self.sea.digest, self.counts_lakes
        return files, self.step_m, self.missing, water, maps

    def check_unchanged(self) -> None:
        """Refuse rasters that have changed; polygons are checked when they are read."""
        maps = [self, self.land_cover, self.ground_map]
        files = [file for each in maps for rank in getattr(each, "files", ()) for file in rank]
        for file in [*files, self.sea.file] if isinstance(self.sea, SeaRaster) else files:
            if file.parts and not any(map(is_remote, file.parts)):
                check_digest(file.path, file.with_digest().digest, file.digest)


class GroundSamples(NamedTuple):
    height_m: Floats  # NaN where the terrain is missing
    flags: Integers
    cover: CoverSamples | None


class Ground:
    """Reads the terrain around a station. One thread's own; the blocks behind it are shared."""

    def __init__(self, terrain: Terrain, site: Site, radius_m: float) -> None:
        self.terrain, self.site, self.radius_m = terrain, site, radius_m
        self._sources = [
            HeightLayer(layer, terrain.step_m, terrain.sea_rule, terrain.sea, terrain.counts_lakes)
            for layer in layers_of(terrain.files)
        ]
        self._samplers = [LayerSampler(source, site, radius_m) for source in self._sources]
        around, sea = (site, radius_m, terrain.step_m), None if terrain.files else terrain.sea
        self.cover = CoverReader(terrain.land_cover, *around) if terrain.land_cover else None
        self._canopies = {
            number: CellSampler(
                canopy_layers(terrain.land_cover, source.layer, terrain.step_m), site, radius_m
            )
            for number, source in enumerate(self._sources)
            if terrain.land_cover and source.layer.placements[0].file.path in terrain.surfaces
        }
        self.ground_map = (
            GroundMapReader(terrain.ground_map, *around) if terrain.ground_map else None
        )
        self._sea = (
            CellSampler([PointLayer(SeaPoints(sea), terrain.step_m)], site, radius_m)
            if sea
            else None
        )

    def along(self, places: Places) -> GroundSamples:
        """The samples of paths, with their land cover."""
        return self._sample(places, with_cover=True)

    def plain_heights(self, curves_on: Callable[[Mesh], Curves]) -> Floats | None:
        """The heights of `along`, if one layer that is loaded already decides them all."""
        if self.cover or len(self._samplers) != 1:
            return None
        return self._samplers[0].plain_values(curves_on(self._samplers[0].mesh))

    def at(self, east_m: Floats, north_m: Floats) -> GroundSamples:
        """Heights and flags at points of the station's plane.

        Land cover is read only under a surface model, and to find the sea where the ground is low.
        """
        return self._sample(Points(east_m, north_m), with_cover=False)._replace(cover=None)

    def constants(self, lines: Lines, samples: GroundSamples) -> tuple[Floats, Floats]:
        """Permittivity and conductivity in S/m; NaN where the model's own setting applies.

        The ground map comes before the land cover. At sea only a map's sea water counts.
        """
        permittivity, conductivity = np.full((2, lines.size), np.nan)
        if self.cover and samples.cover:
            permittivity = self.cover.columns.permittivity[samples.cover.row]
            conductivity = self.cover.columns.conductivity_s_per_m[samples.cover.row]
        if self.ground_map:
            mapped = self.ground_map.read(lines)
            is_mapped = ~np.isnan(mapped[1])
            permittivity[is_mapped], conductivity[is_mapped] = (each[is_mapped] for each in mapped)
        is_overruled = (samples.flags & IS_SEA > 0) & (conductivity < _FRESHEST_SEA_S_PER_M)
        permittivity[is_overruled] = conductivity[is_overruled] = np.nan
        return permittivity, conductivity

    def filled_cells(self) -> Floats:
        """Longitude and latitude of the void cells that were filled within the radius so far."""
        found: list[Floats] = [np.empty((0, 2))]
        for sampler in self._samplers:
            for window, block in sampler.loaded:
                if (is_filled := block.flags[:-1, :-1] & WAS_FILLED > 0).any():
                    lonlat, is_within = sampler.locate(window, is_filled)
                    found.append(lonlat[is_within])
        return np.concatenate(found)

    def reductions(self) -> set[tuple[float, float]]:
        """The cell size before and after, for each layer that was read and reduced."""
        return {
            (source.layer.lattice.cell_m, source.lattice.cell_m)
            for source, sampler in zip(self._sources, self._samplers, strict=True)
            if source.factor > 1 and sampler.loaded
        }

    def missing_error(self, lines: Lines, flags: Integers, is_missing: Booleans) -> InputError:
        """The refusal for these samples, which have no terrain."""
        azimuth_deg, distance_m = lines.polar()
        is_absent = is_missing & (flags & IS_VOID == 0)
        chosen = is_absent if is_absent.any() else is_missing
        lon, lat = self.site.along(azimuth_deg[chosen], distance_m[chosen])
        nearest = distance_m[chosen].argmin()
        away_km = distance_m[chosen][nearest] / 1000.0
        place = f"{lat[nearest]:.4f}, {lon[nearest]:.4f}, {away_km:.1f} km from the station"
        if is_absent.any():
            squares = np.unique(np.floor(np.column_stack([lat, lon])), axis=0)
            names = [tile_name(*square) for square in squares]
            more = " and more" if len(names) > _MOST_TILES_NAMED else ""
            tiles = ", ".join(names[:_MOST_TILES_NAMED]) + more
            fault = f"there is no terrain at {place} (tile {tiles})"
        else:
            files = [f.path for f in self.terrain.all_files if f.covers(lon[nearest], lat[nearest])]
            fault = (
                f"{' and '.join(files) or 'the terrain'} has a void at {place}, too wide to fill "
                f"(over {WIDEST_VOID_M / 1000:g} km or 64 cells, or at the edge of the data)"
            )
        return InputError(
            f"{fault}. Add terrain for it to terrain.path, give a smaller radius_km, or set "
            'terrain.missing to "sea" (if it is sea) or "skip".'
        )

    def _sample(self, places: Places, with_cover: bool) -> GroundSamples:
        height_m, flags, layer = self._heights(places)
        terrain, cover = self.terrain, None
        if self.cover and (with_cover or terrain.has_sea_from_cover):
            wanted = None if with_cover else (flags & IS_SEA > 0) | ~(height_m > SEA_LEVEL_M)
            cover = self.cover.read(places, wanted)
            if terrain.has_sea_from_cover:
                follows = with_cover or not terrain.files
                is_sea = self.cover.find_sea(places, cover, height_m, flags, follows)
                _set_sea(height_m, flags, is_sea)
        if not terrain.files:
            if self._sea:
                _set_sea(height_m, flags, self._sea.values(places) == 1.0)
            height_m[:] = 0.0
        if (is_missing := np.isnan(height_m)).any():
            self._settle(places, is_missing, height_m, flags)
        for number, canopy in self._canopies.items():
            # Water may be told by its height, so this comes last, and makes no land lower than 0.
            is_own = (layer == number) & (flags & IS_SEA == 0) & (height_m > 0.0)
            height_m -= np.minimum(np.fmax(canopy.values(places, is_own), 0.0), height_m * is_own)
        if cover and (is_sea := flags & IS_SEA > 0).any():
            cover.clutter_m[is_sea], cover.category[is_sea] = 0.0, WATER
        return GroundSamples(height_m, flags, cover)

    def _heights(self, places: Places) -> tuple[Floats, Integers, Integers]:
        """With their flags, and the number of the first layer that has one.

        A filled void counts only where none has.
        """
        height_m, flags = np.full(places.size, np.nan), np.zeros(places.size, np.uint8)
        set_aside, layer = [], np.zeros(places.size, np.uint16)
        for number, sampler in enumerate(self._samplers):
            if number and self._canopies:
                layer[np.isnan(height_m)] = number
            sampler.fill(places, height_m, flags)
            if len(self._samplers) > 1 and len(where := np.flatnonzero(flags & WAS_BRIDGED)):
                set_aside.append((where, height_m[where], flags[where]))
                height_m[where], flags[where] = np.nan, 0
        if len(self._samplers) > 1 and self._canopies:
            layer[np.isnan(height_m)] = 0
        for where, filled_m, filled_flags in set_aside:
            is_open = np.isnan(height_m[where])
            height_m[where[is_open]], flags[where[is_open]] = (
                filled_m[is_open],
                filled_flags[is_open],
            )
        if len(self._samplers) > 1 and len(where := np.flatnonzero(np.isnan(height_m))):
            close_seams(self._samplers, places, where, height_m, flags)
        return height_m, flags, layer

    def _settle(
        self, places: Places, is_missing: Booleans, height_m: Floats, flags: Integers
    ) -> None:
        """Take missing terrain as sea where the user's mask or `missing` says so."""
        where = np.flatnonzero(is_missing)
        if self.terrain.sea is not None:
            polar = (values[where] for values in places.polar())
            is_sea = self.terrain.sea.contains(*self.site.along(*polar))
            height_m[where[is_sea]], flags[where[is_sea]] = 0.0, IS_SEA
            where = where[~is_sea]
        if self.terrain.missing == "sea":
            height_m[where] = 0.0
            flags[where] |= IS_SEA | WAS_MISSING


def _set_sea(height_m: Floats, flags: Integers, is_sea: Booleans) -> None:
    """Make these samples sea, at its surface, and all others land."""
    is_sea = is_sea & ~(was_water := is_sea & (flags & IS_SEA > 0) & (height_m < 0.0))
    flags[~was_water] &= ~np.uint8(IS_SEA)  # a lake below sea level keeps its height
    if is_sea.any():
        below_m = height_m[is_sea]
        kept = flags[is_sea] & ~np.uint8(IS_VOID | IS_BELOW_SEA) | IS_SEA
        kept[below_m < SUSPECT_DEPTH_M] |= WAS_SEA_BED
        kept[np.isnan(below_m)] |= HAD_NO_HEIGHT
        height_m[is_sea], flags[is_sea] = np.fmax(below_m, 0.0), kept
