"""The people of a finished map, its zones, and their obligation. See `docs/people.md`."""

import math
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import shapely

from radioshed.errors import InputError
from radioshed.io.folder import GEOPACKAGE
from radioshed.io.polygon_layers import write_polygons
from radioshed.io.tables.writing import write_csv
from radioshed.job.people.population import Population
from radioshed.job.people.sources import open_population
from radioshed.job.people.tallies import (
    ServiceMap,
    Tally,
    outline_of,
    tally_map,
    tally_outline,
    tally_polygons,
)
from radioshed.job.people.zone_files import Zone, read_zones
from radioshed.notes import some_names
from radioshed.planning.obligations import Outcome, Split, judge_share, worst_of
from radioshed.studies.coverage.beyond_radius import BeyondTheRadius, disc_of
from radioshed.studies.coverage.plan import Plan
from radioshed.terrain.vector_files import file_parts

ZONES_TABLE = "zones.csv"
_LEAST_KNOWN_SHARE = 0.5  # of a zone; below it, the population files may be another country's


class Census:
    def __init__(self, plan: Plan) -> None:
        self._plan, job, table = plan, plan.job, plan.scenario.zones
        self.population = open_population(job)
        self.zones: list[Zone] = []
        self._people_percent = table.obligation_population_percent if table else None
        self._area_percent = table.obligation_area_percent if table else None
        if table is None:
            return
        origin = plan.scenario.origin("zones")
        if self._people_percent and not self.population:
            raise InputError(f"{origin}: an obligation on people needs [population]. Add it.")
        if (self._people_percent or self._area_percent) and not job.rules:
            raise InputError(
                f"{origin}: an obligation needs a service. Set service.threshold_dbuvm or system."
            )
        path = plan.scenario.resolve(table.path)
        job.add_inputs(*file_parts(path))
        self.zones = read_zones(path, table.name_field, table.layer, plan.notes, table.filter)

    @property
    def files(self) -> list[str]:
        return [ZONES_TABLE] if self.zones else []

    @property
    def zone_shapes(self) -> list[shapely.Geometry]:
        return [zone.shape for zone in self.zones]

    def count(self, service: ServiceMap, found: Mapping[str, Any]) -> dict[str, Any]:
        """What the summary gains; `found` has the findings of the map."""
        job, population, summary = self._plan.job, self.population, dict[str, Any]()
        scheduler = job.workspace.near_the_tiles
        outline = outline_of(job)
        if population:
            summary |= self._count_people(service, outline, population)
        if not self.zones:
            return summary
        shapes = [zone.shape for zone in self.zones]
        tallies = tally_polygons(shapes, service, outline, population, scheduler)
        self._warn_of_gaps(tallies)
        rows = summary["zones"] = list(map(self._row, self.zones, tallies))
        if cut_off := set(found["truncated_by_radius"]):
            tallies = self._with_service_beyond(tallies, cut_off, service)
        if self._people_percent or self._area_percent:
            unsafe = self._unsafe_verdicts(found)
            for row, verdict in zip(rows, map(self._verdict, tallies), strict=True):
                row["verdict"] = "incomplete" if verdict in unsafe else verdict
            summary["obligation"] = self._obligation([row["verdict"] for row in rows])
        for row, tally in zip(rows, tallies, strict=True) if job.rules else ():
            row["served_area_at_most_percent"] = _at_most_percent(tally.area_km2)
            row["population_served_at_most_percent"] = _at_most_percent(tally.people)
        return summary

    def write(self, folder: Path, summary: Mapping[str, Any]) -> None:
        if not self.zones:
            return
        rows, shapes = summary["zones"], [zone.shape for zone in self.zones]
        write_csv(folder / ZONES_TABLE, list(rows[0]), (row.values() for row in rows))
        columns = {key: [row[key] for row in rows] for key in rows[0]}
        write_polygons(folder / GEOPACKAGE, self._plan.grid, "zones", shapes, columns)

    def _count_people(
        self, service: ServiceMap, outline: shapely.Geometry | None, population: Population
    ) -> dict[str, Any]:
        plan = self._plan
        scheduler, table = plan.job.workspace.near_the_tiles, plan.scenario.population
        if outline is None:
            scope = "within the radius of a mapped station"
            people = tally_map(service, self._reach(), population, scheduler)
        else:
            scope = f"inside area.{'bounds' if plan.scenario.area.bounds else 'boundary'}"
            people = tally_outline(service, outline, population, scheduler)
        assert table is not None
        plan.notes.assume(f"The population's total is that of everybody {scope}.")
        if not people.total:
            message = f"Nobody lives {scope}. Check that the population files cover the area."
            plan.notes.warn("no_population", message)
        source = table.model_dump(mode="json", exclude_none=True)
        return {
            "population_total": round(people.total, 2),
            "population_served": round(people.served, 2) if plan.job.rules else None,
            "population_not_computed": round(people.not_computed, 2),
            "population_scope": scope,
            "population_source": source | {"path": list(map(plan.scenario.resolve, table.path))},
        }

    def _reach(self) -> shapely.Geometry | None:
        """The stations' discs, if pixels within them may have been left out."""
        terrain = self._plan.scenario.terrain
        if terrain is None or terrain.missing != "skip":
            return None
        return shapely.union_all([disc_of(each, each.radius_m) for each in self._plan.mapped])

    def _with_service_beyond(
        self, tallies: list[Tally], names: set[str], service: ServiceMap
    ) -> list[Tally]:
        """What these stations may serve beyond their radius counts as not computed.

        Paths are traced there only where that leaves a verdict open.
        """
        job = self._plan.job
        beyond = BeyondTheRadius(job, [each for each in self._plan.mapped if each.name in names])
        counted = service, outline_of(job), self.population, job.workspace.near_the_tiles
        parts = beyond.whatever_the_terrain(self.zone_shapes)
        found = list(map(_in_doubt, tallies, tally_polygons(parts, *counted)))
        verdicts = zip(map(self._verdict, tallies), map(self._verdict, found), strict=True)
        if changed := [at for at, (before, after) in enumerate(verdicts) if before != after]:
            parts = beyond.on_this_terrain([parts[at] for at in changed])
            for at, part in zip(changed, tally_polygons(parts, *counted), strict=True):
                found[at] = _in_doubt(tallies[at], part)
        return found

    def _row(self, zone: Zone, tally: Tally) -> dict[str, Any]:
        area, people, has_service = tally.area_km2, tally.people, bool(self._plan.job.rules)
        figures = {
            "area_km2": area.total,
            "served_area_km2": area.served if has_service else None,
            "population": people.total if people else None,
            "population_served": people.served if people and has_service else None,
            "not_computed_area_km2": area.not_computed,
            "population_not_computed": people.not_computed if people else None,
            "served_area_percent": _percent(area) if has_service else None,
            "population_served_percent": _percent(people) if has_service else None,
        }
        return {"name": zone.name} | {
            key: None if value is None else round(value, 6 if key.endswith("km2") else 3)
            for key, value in figures.items()
        }

    def _unsafe_verdicts(self, found: Mapping[str, Any]) -> list[Outcome]:
        """Those that a station which was left out could overturn."""
        job = self._plan.job
        unsafe: list[Outcome] = ["pass"] if found.get("interferers_left_out") else []
        if any(s.origin in job.failed and job.is_mapped(s) for s in job.transmitters):
            unsafe.append("fail")
        return unsafe

    def _verdict(self, tally: Tally) -> Outcome:
        outcomes: list[Outcome] = []
        if self._area_percent:
            outcomes.append(judge_share(tally.area_km2, self._area_percent))
        if self._people_percent and tally.people:
            is_unknown = not tally.people.total and tally.known_share < _LEAST_KNOWN_SHARE
            outcomes.append(
                "incomplete" if is_unknown else judge_share(tally.people, self._people_percent)
            )
        return worst_of(outcomes)

    def _obligation(self, verdicts: list[Outcome]) -> dict[str, Any]:
        asked = {"people": self._people_percent, "area": self._area_percent}
        shares = " and ".join(f"{share:g} % of the {of}" for of, share in asked.items() if share)
        counts = Counter(verdicts)
        return {
            "description": f"At least {shares} served in each zone",
            "verdict": worst_of(verdicts),
            "zones_passed": counts["pass"],
            "zones_failed": counts["fail"],
            "zones_incomplete": counts["incomplete"],
        }

    def _warn_of_gaps(self, tallies: list[Tally]) -> None:
        notes, pairs = self._plan.notes, list(zip(self.zones, tallies, strict=True))
        if not any(tally.area_km2.served + tally.area_km2.unserved for tally in tallies):
            notes.warn("zones_not_computed", "No zone meets the computed area. Check their CRS.")
        unknown = [zone.name for zone, tally in pairs if tally.known_share < _LEAST_KNOWN_SHARE]
        if self.population and unknown:
            notes.warn(
                "population_gaps",
                f"The population files have no data for most of {some_names(unknown)}. "
                "If people live there, add a file that has them.",
            )


def _in_doubt(whole: Tally, part: Tally) -> Tally:
    """With what is unserved in that part counted as not computed."""

    def moved(split: Split, doubtful: Split) -> Split:
        amount = min(doubtful.unserved, split.unserved)
        return Split(split.served, split.unserved - amount, split.not_computed + amount)

    people = whole.people and part.people and moved(whole.people, part.people)
    return whole._replace(area_km2=moved(whole.area_km2, part.area_km2), people=people)


def _percent(split: Split | None) -> float | None:
    """Of the whole, so a lower bound where some was not computed; None where all was not.

    It is rounded down, so that a zone that just fails does not seem to reach its target.
    """
    if split is None or not split.served + split.unserved:
        return None
    return math.floor(1e5 * split.served / split.total + 1e-4) / 1000.0


def _at_most_percent(split: Split | None) -> float | None:
    if split is None or not split.total:
        return None
    return math.ceil(1e5 * (1.0 - split.unserved / split.total) - 1e-4) / 1000.0
