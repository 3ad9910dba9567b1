"""A scenario's land cover and ground map: the files for each station, and what to say of them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from radioshed.caches import file_hash
from radioshed.data.tables import toml_table
from radioshed.engine.site.survey import NOTABLE_SHARE, Survey
from radioshed.errors import InputError, suggestion
from radioshed.geo.geodesy import Site, check_crs
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario
from radioshed.scenario.terrain_tables import GroundTable, LandCoverTable
from radioshed.terrain import worldcover
from radioshed.terrain.catalogue import Catalogue, Ranked, TileSource
from radioshed.terrain.conductivity import GroundMap, GroundPolygons, GroundRaster
from radioshed.terrain.land_cover import INLET_M, LandCover
from radioshed.terrain.legend import (
    HEIGHTS,
    CoverClass,
    Legend,
    legend_of,
    read_class_table,
    recognise_scheme,
    scheme_classes,
    schemes,
)
from radioshed.terrain.polygons import is_vector_file, vector_digest
from radioshed.terrain.surface import BLUR_M

_MOST_CLASSES_NAMED = 12
_HALO_STEPS = 6.0  # bounds how far from a sample the cell that it takes can lie


class Files:
    """The rasters of one table of a scenario; records the digest of each that it hands out."""

    def __init__(
        self,
        scenario: Scenario,
        table: str,
        entries: Sequence[str | TileSource],
        notes: Notes,
        hashes: dict[str, str],
    ) -> None:
        crs = getattr(scenario, table).crs
        self.crs = crs and check_crs(crs, scenario.origin(table, "crs"))
        entries = [scenario.resolve(each) if isinstance(each, str) else each for each in entries]
        self.catalogue = Catalogue(entries, self.crs, table, scenario.origin(table, "path"))
        self._table, self._notes, self._hashes = table, notes, hashes

    def near(self, site: Site, radius_m: float) -> Ranked:
        ranks = self.catalogue.near(site, radius_m)
        for file in (file for rank in ranks for file in rank if not file.is_ocean):
            self._hashes[file.path] = file.digest
            if file.is_unversioned:
                self._notes.assume(
                    f"It is not known whether {file.path} has changed, so no stored work is reused."
                )
        if self.catalogue.hidden:
            hidden, first = next(iter(self.catalogue.hidden.items()))
            self._notes.warn(
                "files_on_one_grid",
                f"{first} and {hidden} cover the same cells, and the first is used wherever it has "
                f"a value. In {self._table}.path, name only the files that you mean.",
            )
        return ranks


class CoverInputs:
    def __init__(
        self, scenario: Scenario, table: LandCoverTable, notes: Notes, hashes: dict[str, str]
    ) -> None:
        self._scenario, self._table, self._notes, self._hashes = scenario, table, notes, hashes
        bucket = worldcover.WorldCover(table.worldcover_url or worldcover.PUBLIC_URL)
        entries: list[str | TileSource] = [
            bucket if name.lower() == worldcover.NAME else name for name in table.path
        ]
        self._is_fetched = bucket in entries
        if self._is_fetched:
            notes.assume(f"The land cover is fetched. {worldcover.CREDIT}.")
        elif table.worldcover_url:
            message = (
                "land_cover.worldcover_url has no effect, since land_cover.path does not use it."
            )
            notes.warn("ignored_setting", message)
        self.files = Files(scenario, "land_cover", entries, notes, hashes)
        self._on_clutter: list[str] = []
        self._legend = self._legend_of(self._scheme())

    @property
    def has_classes(self) -> bool:
        return bool(self._legend.classes)

    def around(self, site: Site, radius_m: float, step_m: float) -> LandCover:
        inlet_m = 1.1 * INLET_M if self._legend.has_inlets else 0.0  # and the cells beside it
        ranks = self.files.near(site, radius_m + inlet_m + BLUR_M[1] + _HALO_STEPS * step_m)
        if self.has_classes:
            ranks = tuple(tuple(replace(file, unit=None) for file in rank) for rank in ranks)
        elif odd := [file for rank in ranks for file in rank if file.unknown_unit]:
            raise InputError(
                f"{odd[0].path}: its values are in {odd[0].unknown_unit!r:.40}, which is not a "
                'known unit of height. Set the band\'s unit to "m" or "ft", if they are heights.'
            )
        elif any(file.unit is None for rank in ranks for file in rank):
            self._notes.assume("Clutter heights that name no unit are in metres.")
        return LandCover(ranks, self._legend)

    def describe(self, name: str, found: Survey) -> None:
        notes = self._notes
        if found.unlisted_classes:
            shown = ", ".join(f"{code:g}" for code in found.unlisted_classes[:_MOST_CLASSES_NAMED])
            more = " and more" if len(found.unlisted_classes) > _MOST_CLASSES_NAMED else ""
            notes.warn(
                "unknown_land_cover",
                f"The land cover has classes that its scheme lacks, which got no clutter: {shown}"
                f"{more}. Check land_cover.scheme, or add them to land_cover.classes.",
                name,
            )
        if found.cover_gap_share > NOTABLE_SHARE:
            extent = "all" if found.cover_gap_share > 1.0 - NOTABLE_SHARE else "part"
            notes.warn(
                "land_cover_gap",
                f"The land cover leaves out {extent} of the area within the radius, which was "
                "taken as land without clutter. Add its tiles to land_cover.path.",
                name,
            )
        if found.doubtful_water_share > NOTABLE_SHARE:
            notes.warn(
                "water_as_lake",
                "Without heights, water that the land cover does not join to the open sea was "
                "taken as fresh water. If some is sea, give terrain.sea or terrain.path.",
                name,
            )
        if found.land_as_sea_share > NOTABLE_SHARE:
            notes.warn(
                "land_as_sea",
                'Missing terrain was taken as sea, since missing = "sea", where the land cover '
                "shows land. Add terrain for it.",
                name,
            )

    def describe_clutter(self) -> None:
        self._notes.assume(*self._on_clutter)

    def describe_grounds(self) -> None:
        used = sorted({each.ground for _, each in self._legend.classes if each.ground})
        if used:
            unchecked = [name for name in used if not toml_table("grounds")[name]["checked"]]
            self._notes.assume(
                "Ground constants follow the land cover, where no map gives them: "
                f"{_status(toml_table('land_cover')['grounds'])}. Open land has the model's own."
                + (f" Unchecked values: {', '.join(unchecked)}." if unchecked else "")
            )

    def _scheme(self) -> str:
        given, origin = self._table.scheme, self._scenario.origin("land_cover", "scheme")
        headers = self.files.catalogue.headers
        said = {recognise_scheme(f"{file.title} {Path(file.path).name}") for file in headers}
        said |= {worldcover.NAME} if self._is_fetched else set()
        if given is None:
            if len(said) != 1 or not (scheme := said.pop()):
                raise InputError(
                    f"{origin}: the land cover does not say what its values mean. Set "
                    f"land_cover.scheme to {', '.join([*schemes(), HEIGHTS])} or a class table."
                )
            self._notes.assume(f"The land cover is {schemes()[scheme]['title']}, as its files say.")
            return scheme
        scheme = given.lower() if given.lower() in (*schemes(), HEIGHTS) else given
        if scheme in (*schemes(), HEIGHTS) and (others := said - {scheme, None}):
            self._notes.warn(
                "land_cover_scheme",
                f'land_cover.scheme is "{scheme}", but the files\' names or titles say '
                f"{min(map(str, others))}.",
            )
        return scheme

    def _legend_of(self, scheme: str) -> Legend:
        if scheme == HEIGHTS:
            self._notes.assume(
                "The land cover gives clutter heights, but no kinds of surroundings."
            )
            return Legend(())
        table = self._table
        changes = {code: CoverClass(**each.model_dump()) for code, each in table.classes.items()}
        if scheme in schemes():
            classes, entry = scheme_classes(scheme, changes), schemes()[scheme]
            self._notes.assume(
                f"The classes of {entry['title']} are put in categories by {_status(entry)}"
                f"{', with the changes in land_cover.classes' if changes else ''}."
            )
        else:
            path = self._scenario.resolve(scheme)
            if not Path(path).suffix:
                raise InputError(
                    f"{self._scenario.origin('land_cover', 'scheme')}: {scheme!r} is neither a "
                    f"scheme nor a CSV file. {suggestion(scheme, [*schemes(), HEIGHTS])}"
                )
            classes = read_class_table(path) | changes
            self._hashes[path] = file_hash(path)
        self._describe_heights(
            {each.category for each in classes.values() if each.clutter_m is None}
        )
        return legend_of(classes, table.clutter_m)

    def _describe_heights(self, categories: set[str]) -> None:
        data = toml_table("land_cover")
        heights = [
            f"{name} {kind['clutter_m']:g} m"
            for name, kind in data["categories"].items()
            if kind["clutter_m"] and name in categories - self._table.clutter_m.keys()
        ]
        if heights:
            self._on_clutter.append(f"Clutter is {', '.join(heights)}: {_status(data['clutter'])}.")
        if idle := sorted(self._table.clutter_m.keys() - categories):
            message = f"No class takes its height from land_cover.clutter_m of {', '.join(idle)}."
            self._notes.warn("ignored_setting", message)


class GroundInputs:
    def __init__(
        self, scenario: Scenario, table: GroundTable, notes: Notes, hashes: dict[str, str]
    ) -> None:
        self._unit, self._notes = table.conductivity_unit, notes
        self._source: Files | GroundPolygons
        path, origin = scenario.resolve(table.path), scenario.origin("ground", "path")
        if not is_vector_file(path):
            if table.conductivity_field or table.permittivity_field:
                raise InputError(
                    f"{origin}: a raster has no fields. Remove the keys that name any."
                )
            self._source = Files(scenario, "ground", [table.path], notes, hashes)
            return
        if table.crs:
            raise InputError(f"{origin}: polygons must name their own CRS. Remove ground.crs.")
        hashes[path] = vector_digest(path)
        fields = table.conductivity_field or "conductivity", table.permittivity_field
        self._source = GroundPolygons(path, hashes[path], table.conductivity_unit, *fields)
        self._source.constants  # noqa: B018 (reads the file, and refuses a bad one)

    def around(self, site: Site, radius_m: float, step_m: float) -> GroundMap:
        if isinstance(self._source, GroundPolygons):
            return self._source
        return GroundRaster(self._source.near(site, radius_m + _HALO_STEPS * step_m), self._unit)

    def describe(self, name: str, found: Survey) -> None:
        if isinstance(self._source, Files) or not self._source.permittivity_field:
            self._notes.assume("The ground map gives conductivity alone, not permittivity.")
        if found.ground_gap_share > NOTABLE_SHARE:
            self._notes.warn(
                "ground_gap",
                "The ground map leaves out land within the radius. There the constants are those "
                "of the land cover, if there is one, else the model's own.",
                name,
            )


def _status(entry: dict[str, object]) -> str:
    return f"{entry['source']} ({'checked' if entry['checked'] else 'unchecked'})"
