"""A scenario's terrain: the files for each station, and what to tell the user about them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.site.survey import HIGH_SEA_M, NOTABLE_SHARE, Survey
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site, crs_of, metres_per_unit
from radioshed.geo.rays import Ray
from radioshed.job.inputs.cover import CoverInputs, Files, GroundInputs
from radioshed.job.inputs.steps import AROUND_THE_MAST_M, LONGEST_STEP_M, Cells
from radioshed.models.base import Model
from radioshed.notes import Notes, some_names
from radioshed.scenario.scenario import Scenario
from radioshed.scenario.terrain_tables import TerrainTable
from radioshed.terrain.blocks import LOWEST_LAND_M, WIDEST_VOID_M
from radioshed.terrain.catalogue import Ranked
from radioshed.terrain.copernicus import PRODUCTS, PUBLIC_URL, Copernicus
from radioshed.terrain.ground import Terrain
from radioshed.terrain.land_cover import SEA_LEVEL_M
from radioshed.terrain.polygons import Polygons
from radioshed.terrain.rasters import RasterFile
from radioshed.terrain.sea import SeaRaster, open_sea_mask
from radioshed.terrain.srtm import tile_name

_HALO_STEPS = 10  # with the widest void, bounds how far from a sample its height can come
_SURFACE_MODEL = re.compile(
    r"(?<![a-z])(dsm|glo.?[39]0|cop.?dem|cop[39]0|aster|astgtm|aw3d|alpsmlc)|srtm|nasadem"
)


class TerrainInputs:
    def __init__(self, scenario: Scenario, notes: Notes) -> None:
        self._table = table = scenario.terrain or TerrainTable.model_construct()
        self._notes = notes
        self._nearest_m = scenario.land_cover.nearest_clutter_m if scenario.land_cover else None
        self._cells: dict[Site, Cells] = {}
        self.hashes: dict[str, str] = {}
        self.voids_filled = 0
        self._fetched = {
            name: Copernicus(name.lower(), table.copernicus_url or PUBLIC_URL)
            for name in table.path
            if name.lower() in PRODUCTS
        }
        if table.copernicus_url and not self._fetched:
            message = "terrain.copernicus_url has no effect, since terrain.path does not use it."
            notes.warn("ignored_setting", message)
        self._files = self._sea = None
        if scenario.terrain:
            entries = [self._fetched.get(entry, entry) for entry in table.path]
            files = Files(scenario, "terrain", entries, notes, self.hashes)
            self._files = files if entries else None
            self._sea = open_sea_mask(scenario.resolve(table.sea), files.crs) if table.sea else None
        if isinstance(self._sea, Polygons):
            self.hashes[str(self._sea.source)] = self._sea.digest
        elif isinstance(self._sea, SeaRaster):
            self.hashes[self._sea.file.path] = self._sea.file.digest
        cover, ground = scenario.land_cover, scenario.ground
        self._cover = CoverInputs(scenario, cover, notes, self.hashes) if cover else None
        self._ground = GroundInputs(scenario, ground, notes, self.hashes) if ground else None
        self._surfaces: dict[str, bool] = {}  # of each file that was handed out
        if self._files is None:
            inland = "" if self._sea or self._cover else ", and inland"
            notes.assume(f"There is no terrain: the ground is level{inland}.")

    def around(
        self, site: Site, radius_m: float, step_m: float = LONGEST_STEP_M, ray: Ray | None = None
    ) -> Terrain:
        """What profiles from a site read at this step.

        With a `ray`, only the files beside it are taken, or fetched.
        """
        table = self._table
        files: Ranked = ()
        if self._files:
            halo_m = WIDEST_VOID_M + _HALO_STEPS * step_m
            discs = ray.discs(site, radius_m) if ray else [(site, radius_m)]
            near = [self._files.near(centre, reach_m + halo_m) for centre, reach_m in discs]
            ranks = tuple(map(_merged, zip(*near, strict=True))) if ray else near[0]
            files = tuple(tuple(map(self._with_unit, rank)) for rank in ranks)
        cover = None
        if self._cover:
            nearest_m = self.cells_at(site).nearest_clutter_m(self._nearest_m)
            cover = replace(self._cover.around(site, radius_m, step_m), nearest_clutter_m=nearest_m)
        ground = self._ground.around(site, radius_m, step_m) if self._ground else None
        return Terrain(files, step_m, table.missing, table.sea_rule, self._sea, cover, ground)

    def under_the_canopy(self, terrain: Terrain) -> Terrain:
        """The same with its surface models lowered, for a model that reads the clutter."""
        given = self._table.surface_model
        for file in terrain.all_files:
            if file.path not in self._surfaces:
                self._surfaces[file.path] = _is_surface_model(file) if given is None else given
        if not terrain.land_cover:
            return terrain
        paths = frozenset(file.path for file in terrain.all_files if self._surfaces[file.path])
        return replace(terrain, surfaces=paths)

    def cells_at(self, site: Site) -> Cells:
        if site not in self._cells:
            terrain_m, clutter_m = (
                files.catalogue.finest_cell_m(site, AROUND_THE_MAST_M) if files else None
                for files in (self._files, self._cover and self._cover.files)
            )
            has_classes = bool(self._cover and self._cover.has_classes)
            self._cells[site] = Cells(terrain_m, clutter_m, has_classes)
        return self._cells[site]

    def distance_km(self, lon: Floats, lat: Floats) -> Floats:
        """To the terrain's extent, erring short by under 2 %; 0 inside or without a limit."""
        if self._files is None:
            return np.zeros(np.shape(lon))
        return self._files.catalogue.distance_m(np.asarray(lon), np.asarray(lat)) / 1000.0

    def extent(self) -> tuple[Floats, Floats] | None:
        """The corners of the terrain's files in degrees; None if it has no limit."""
        if self._files is None or self._fetched:
            return None
        boxes = np.array([file.lonlat_box for file in self._files.catalogue.headers])
        return boxes[:, [0, 2, 2, 0]].ravel(), boxes[:, [1, 1, 3, 3]].ravel()

    def covers(self, site: Site) -> bool:
        """Whether a site lies within the terrain's extent, or that has no limit."""
        return self._files is None or self._files.catalogue.covers(site)

    def check_site(self, site: Site, radius_m: float) -> None:
        """Refuse a station off the terrain, unless `missing` allows it and it is not swapped."""
        if self._files is None or self.covers(site):
            return
        catalogue = self._files.catalogue
        is_swapped = catalogue.covers(Site(site.lon, site.lat))
        if is_swapped and not any(catalogue.near(site, radius_m)):
            raise InputError(
                f"lat = {site.lat:g}, lon = {site.lon:g} lies off the terrain, but would lie on it "
                "the other way round. Are lat and lon swapped?"
            )
        if self._table.missing == "error" and self._sea is None:
            raise InputError(
                f"lat = {site.lat:g}, lon = {site.lon:g} lies off the terrain, which covers "
                f"{catalogue.describe_extent()}. Check the position (south and west are "
                f"negative), or add tile {tile_name(site.lat, site.lon)} to terrain.path, or "
                'continue without it: terrain.missing = "skip".'
            )

    def describe(
        self,
        surveys: Sequence[tuple[str, Survey]],
        models: Sequence[Model] = (),
        sees_clutter: bool = True,
    ) -> None:
        """Note what the surveys of these stations found.

        `models` are those of the job, which tell whether ground constants matter.
        """
        notes = self._notes
        self._describe_maps(surveys, models, sees_clutter)
        for source in self._fetched.values():
            notes.assume(
                f"The terrain is the Copernicus DEM; where it has no tile, sea. {source.credit}."
            )
            if source.coarser_tiles:
                tiles = some_names(sorted(source.coarser_tiles))
                notes.assume(f"GLO-90 stands in for tiles that GLO-30 withholds: {tiles}.")
        has_water = any(found.sea_share or found.absent_as_sea_share for _, found in surveys)
        if self._files and surveys and not has_water:
            notes.assume("No sea or large lake was found around the wanted stations.")
        for name, found in surveys:
            self._describe_sea(name, found)
            for before_m, after_m in found.reductions_m:
                notes.assume(
                    f"Terrain with cells of {before_m:.3g} m was reduced to {after_m:.3g} m, "
                    "keeping its ridges."
                )
            if found.below_sea_share > NOTABLE_SHARE:
                notes.warn(
                    "below_sea_level",
                    "Wide ground below sea level was taken as land. If it is a sea bed, give "
                    'terrain.sea or set terrain.sea_rule = "below-zero"; if it is land, "none".',
                    name,
                )
            if found.void_as_sea_share:
                notes.warn("void_as_sea", "Large voids inside the terrain were taken as sea.", name)
            if found.absent_as_sea_share > 1.0 - NOTABLE_SHARE:
                notes.warn("no_terrain", "No terrain lies within the radius: all is sea.", name)
            elif self._fetched and found.sea_share > 1.0 - NOTABLE_SHARE:
                message = "All within the radius is sea. Check the signs and order of lat and lon."
                notes.warn("no_terrain", message, name)
        filled = len({(lon, lat) for _, found in surveys for lon, lat in found.filled_cells})
        if filled:
            others = " or from other terrain" if len(self._table.path) > 1 else ""
            notes.assume(
                f"{filled} void cells of the terrain were filled from their neighbours{others}; "
                "spikes and placeholders count as voids."
            )
        self.voids_filled = max(self.voids_filled, filled)

    def _describe_maps(
        self, surveys: Sequence[tuple[str, Survey]], models: Sequence[Model], sees_clutter: bool
    ) -> None:
        uses_constants = any(model.uses_ground_constants for model in models)
        if self._ground and models and not uses_constants:
            message = "[ground] has no effect, since only the ground wave reads it."
            self._notes.warn("ignored_setting", message)
        elif self._ground:
            for name, found in surveys:
                self._ground.describe(name, found)
        has_surface_model = any(self._surfaces.values())
        if not self._cover:
            if has_surface_model and any(model.screen for model in models):
                self._notes.assume(
                    "The terrain is a surface model. Without land cover, the receiver and its "
                    "assumed clutter stand on that surface, also in woods and towns."
                )
            return
        for name, found in surveys:
            self._cover.describe(name, found)
        if uses_constants:
            self._cover.describe_grounds()
        if not (sees_clutter and any(found.mean_clutter_m for _, found in surveys)):
            return
        self._cover.describe_clutter()
        if has_surface_model:
            self._notes.assume(
                "The terrain is a surface model, so the part of the clutter that it holds was "
                "taken off to find the ground. If it is bare, set terrain.surface_model = false."
            )
        elif self._files and self._table.surface_model is None:
            self._notes.assume("The terrain is bare ground, on which the clutter stands.")

    def _describe_sea(self, name: str, found: Survey) -> None:
        notes = self._notes
        if found.absent_as_sea_share:
            notes.assume('Absent terrain was taken as sea, since missing = "sea".')
        if not found.sea_share:
            return
        if self._sea is not None and found.high_sea_share > found.sea_share / 2.0:
            notes.warn(
                "high_sea",
                f"Most of what terrain.sea marks lies over {HIGH_SEA_M:g} m high. Unless that is a "
                "lake, check that the file marks the sea, and not the land.",
                name,
            )
        if self._sea is not None or self._table.sea_rule == "below-zero":
            where = "terrain.sea says" if self._sea else "the terrain is at or below 0 m"
            notes.assume(f"There is sea where {where}; its surface is at 0 m.")
            return
        if not (self._cover and self._cover.has_classes):
            notes.assume(
                "Sea was found: level patches at exactly 0 m, and seas and large lakes on which "
                "the heights agree with Natural Earth's map."
            )
        elif self._files:
            notes.assume(
                "There is sea where the land cover shows it, or shows water within "
                f"{SEA_LEVEL_M:g} m of sea level; in its gaps, on level patches at exactly 0 m."
            )
        else:
            notes.assume("There is sea where the land cover shows it, and on water that joins it.")
        if found.absent_by_cover_share:
            message = "Absent terrain was taken as sea where the land cover marks it so."
            if found.cover_gap_share > NOTABLE_SHARE:
                cure = "If the land cover was clipped, the mark may only mean no data: check it."
                notes.warn("absent_as_sea", f"{message} {cure}", name)
            else:
                notes.assume(message)
        if found.sea_bed_share and self._cover and self._cover.has_classes:
            notes.assume("The terrain holds a sea bed, which was raised to the sea's surface.")
        elif found.sea_bed_share:
            notes.assume(
                f"The terrain goes below {LOWEST_LAND_M:g} m, so it holds a sea bed: its negative "
                "heights were raised to the sea's surface. Give terrain.sea to keep low land."
            )

    def _with_unit(self, file: RasterFile) -> RasterFile:
        given = self._table.height_unit
        if file.unit:
            if given and file.unit != given and len(self._table.path) == 1:
                self._notes.warn(
                    "ignored_setting",
                    f'terrain.height_unit does not apply to files that say "{file.unit}".',
                )
            return file
        if given:
            return file.with_unit(given)
        cure = 'Set terrain.height_unit to "m", "ft" or "us-ft".'
        if file.unknown_unit:
            raise InputError(
                f"{file.path}: its values are in {file.unknown_unit!r:.40}, which is not a known "
                f"unit of height. Check that they are heights. {cure}"
            )
        if crs_of(file.crs).is_projected and metres_per_unit(file.crs) != 1.0:
            raise InputError(
                f"{file.path}: its grid is not in metres, and it does not say what its heights "
                f"are in. {cure}"
            )
        self._notes.assume("Terrain that names no unit has heights in metres.")
        return file


def _merged(groups: Sequence[Sequence[RasterFile]]) -> tuple[RasterFile, ...]:
    """In the catalogue's order, which decides where tiles overlap."""
    by_path = {file.path: file for group in groups for file in group}
    return tuple(by_path[path] for path in sorted(by_path))


def _is_surface_model(file: RasterFile) -> bool:
    """By its format, or what it and its folder are called."""
    words = " ".join([file.title, *Path(file.path).parts[-2:]]).lower()
    is_bare = re.search(r"(?<![a-z])(dtm|fabdem|bare)", words)
    return not is_bare and (file.is_srtm or bool(_SURFACE_MODEL.search(words)))
