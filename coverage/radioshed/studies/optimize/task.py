"""What is asked for: the goal, its demand, and how plans are compared."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats
from radioshed.engine.station import MountedTransmitter, Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site, lonlat_of
from radioshed.geo.grid import middle_of
from radioshed.job.borders.exposure import BorderWatch
from radioshed.job.borders.lines import at_home, read_lines
from radioshed.job.borders.verdicts import seen_on_the_lines
from radioshed.job.job import Job
from radioshed.job.maps import grid_around
from radioshed.job.people.sources import open_population
from radioshed.job.people.zone_files import Zone, read_zones
from radioshed.job.siting import asked_radius_m, configure, service_radii_m
from radioshed.job.workspace import Workspace
from radioshed.planning.acceptance import Acceptance
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.optimize.demand import Aim, Demand, demand_of
from radioshed.studies.optimize.new_station import NewStation
from radioshed.studies.optimize.outcomes import Outcome, Runs
from radioshed.studies.optimize.sites import polygons_of, read_candidates, usable
from radioshed.studies.optimize.variants import Variants
from radioshed.terrain.vector_files import file_parts

_MOST_FOR_AN_OBLIGATION = 50
MOST_PIXELS = 25_000_000
LEAST_GAIN = 1e-5  # of an aim's whole: less is no gain
_ROUNDING = 1e-7  # a run rounds the figures of its zones


class Score(NamedTuple):
    """Greater is better; the first counts most."""

    minus_harm: float  # what zones that passed fall under their obligation
    served: float  # of what is needed

    def beats(self, other: "Score") -> bool:
        if abs(self.minus_harm - other.minus_harm) > _ROUNDING:
            return self.minus_harm > other.minus_harm
        return self.served > other.served + LEAST_GAIN


class Task:
    def __init__(self, scenario: Scenario, workspace: Workspace) -> None:
        assert scenario.optimize is not None
        self.settings, self.is_late = scenario.optimize, False
        self.new = NewStation(scenario) if self.settings.new_station is not None else None
        stand_ins = self.new.sectors if self.new else ()
        with_them = scenario.model_copy(
            update={"transmitters": (*scenario.transmitters, *stand_ins)}
        )
        job = self.job = Job(with_them, workspace)
        if job.services is None:
            raise InputError(
                f"{scenario.origin('optimize')}: nothing says what is served. Give "
                "service.threshold_dbuvm or service.system."
            )
        self.stand_ins = [job.transmitter(each.name) for each in stand_ins]
        self.existing = [each for each in job.transmitters if each not in self.stand_ins]
        self.given = [job.given[each.id - 1] for each in self.existing]
        if self.stand_ins and not job.is_mapped(self.stand_ins[0]):
            raise InputError(
                f"{scenario.origin('optimize', 'new_station')}: its system is not the one that "
                "[service] maps. Give both the same."
            )
        self.places = (found := read_candidates(job)) and usable(job, found)
        self.population, self.zones = open_population(job), _zones(job)
        aims, shapes = self._aims(), [zone.shape for zone in self.zones]
        if not shapes and job.outline:
            shapes = [job.outline.shape]
        self.demand = self._demand(aims, shapes)
        self.needs = np.array([aim.share for aim in aims])
        self.needs[self.demand.totals == 0.0] = 0.0
        # Under another goal, an obligation only guards the zones that pass.
        self.counts = (self.settings.goal == "obligation") | np.isinf(self.needs)
        self.is_guarded = np.zeros(len(aims), bool)
        self.variants = Variants(scenario, self.given, self.demand.grid.crs)
        self.runs, self.border = Runs(self.variants, self.demand, workspace), None
        if scenario.compat and scenario.compat.border:
            sites = [each.site for each in self.existing if each.is_wanted]
            middle = Site(*middle_of(*self.demand.points.lonlat())[::-1])
            lines = read_lines(job, sites or [each.site for each in self.places] or [middle])
            self.border = BorderWatch(job, lines, Acceptance(scenario, job.services))

    @property
    def most_sites(self) -> int:
        usual = _MOST_FOR_AN_OBLIGATION if self.settings.goal == "obligation" else 1
        return usual if self.settings.max_new_sites is None else self.settings.max_new_sites

    @property
    def workspace(self) -> Workspace:
        return self.job.workspace

    def job_with(self, stations: Sequence[Transmitter]) -> Job:
        return Job(self.variants.scenario(stations), self.workspace)

    def job_of_only(self, stations: Sequence[Transmitter]) -> Job:
        return Job(self.variants.scenario_of_only(stations), self.workspace)

    def held_to_the_border(
        self, stations: Sequence[MountedTransmitter]
    ) -> list[MountedTransmitter]:
        return at_home(self.job, self.border.lines, stations) if self.border and stations else []

    def start(self) -> Outcome:
        """The run of the scenario as it is, whose passing zones are guarded from now on."""
        is_mapped = any(map(self.job.is_mapped, self.existing))
        before = self.runs.of(self.given, is_mapped)
        self.is_guarded = before.shares >= self.needs - _ROUNDING
        return before

    def lacks(self, shares: Floats) -> Floats:
        return self.needs - _ROUNDING - shares

    def score(self, shares: Floats) -> Score:
        harm = np.maximum(self.lacks(shares), 0.0)[self.is_guarded].sum()
        return Score(-float(harm), float(np.minimum(shares, self.needs)[self.counts].sum()))

    def is_met(self, shares: Floats) -> bool:
        return bool((self.lacks(shares) <= 0.0).all())

    def excess_db(self, station: Station) -> float:
        """Over the limits at the border, in the worst case; 0 if it keeps them."""
        seen = seen_on_the_lines(self.border, station) if self.border else []
        return max([0.0, *(-each.room_db.min() for each in seen)])

    def deadline_s(self) -> float:
        """Each search has the whole time limit."""
        return time.monotonic() + self.settings.time_limit_s

    def has_passed(self, deadline_s: float) -> bool:
        self.workspace.scheduler.check_cancelled()
        self.is_late |= (is_late := time.monotonic() > deadline_s)
        return is_late

    def _aims(self) -> list[Aim]:
        scenario, goal = self.job.scenario, self.settings.goal
        origin, table = scenario.origin("optimize", "goal"), scenario.zones
        percents = (
            (table.obligation_population_percent, table.obligation_area_percent) if table else ()
        )
        aims = [
            Aim(zone, of_people, percent / 100.0)
            for zone in range(len(self.zones))
            for of_people, percent in zip((True, False), percents, strict=True)
            if percent
        ]
        if goal == "obligation" and not aims:
            raise InputError(
                f"{origin}: there is no obligation. Give zones.obligation_population_percent or "
                'zones.obligation_area_percent, or choose the goal "population" or "area".'
            )
        aims += [Aim(None, goal == "population", math.inf)] * (goal != "obligation")
        if self.population is None and any(aim.of_people for aim in aims):
            raise InputError(f"{origin}: people cannot be counted without [population]. Add it.")
        return aims

    def _demand(self, aims: list[Aim], shapes: list) -> Demand:
        job, origin = self.job, self.job.scenario.origin("optimize", "goal")
        lon, lat = shapely.get_coordinates(shapes).T if shapes else self._region()
        if not len(lon):
            raise InputError(
                f"{origin}: nothing says where service counts. Give [zones], area.bounds or "
                "area.boundary."
            )
        grid = grid_around(job, lon, lat)
        window = grid.window_around(lon, lat)
        if window is None or math.prod(window.shape) > MOST_PIXELS:
            raise InputError(
                f"{job.scenario.origin('area')}: a plan takes at most {MOST_PIXELS:,} pixels. "
                "Raise area.resolution_m, or plan for fewer zones with zones.filter."
            )
        people = self.population if any(aim.of_people for aim in aims) else None
        demand = demand_of(replace(grid, window=window), shapes, aims, people)
        if not len(demand):
            raise InputError(
                f"{origin}: nobody lives in the area. Check [population] and the area."
            )
        return demand

    def _region(self) -> tuple[Floats, Floats]:
        """Without zones or an area: places around all that a station of the plan may serve."""
        job, parts = self.job, [lonlat_of([])]
        mapped = [e for e in self.existing if job.is_mapped(e) and job.has_ground_at(e.site)]
        radii_m = service_radii_m(job, configure(job, mapped))
        parts += [each.site.rim(m, 72) for each, m in zip(mapped, radii_m, strict=True)]
        if self.new:
            sites = [each.site for each in self.places]
            if self.settings.within and not sites:
                hull = polygons_of(job, self.settings.within).shape.convex_hull
                sites = [Site(lat, lon) for lon, lat in shapely.get_coordinates(hull).tolist()]
            radius_m = asked_radius_m(job, self.stand_ins[0])
            if sites and radius_m:
                parts += [each.rim(radius_m, 72) for each in sites]
            elif extent := job.terrain.extent():
                parts.append(extent)
        lon, lat = (np.concatenate(each) for each in zip(*parts, strict=True))
        return lon, lat


def _zones(job: Job) -> list[Zone]:
    if (table := job.scenario.zones) is None:
        return []
    job.add_inputs(*file_parts(path := job.scenario.resolve(table.path)))
    return read_zones(path, table.name_field, table.layer, job.notes, table.filter)


def check_scenario(scenario: Scenario) -> None:
    if scenario.optimize is None:
        raise InputError(
            f"{scenario.origin()}: there is no [optimize] table. Add one with a goal, and with "
            "[optimize.new_station] or vary."
        )
