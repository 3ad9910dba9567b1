"""Where people live: the one way in to a scenario's `[population]`."""

from typing import TYPE_CHECKING, NamedTuple, Protocol

import shapely

from radioshed.arrays import Floats
from radioshed.geo.grid import Grid
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario

if TYPE_CHECKING:
    from radioshed.job.job import Job


class Headcount(NamedTuple):
    people: float
    known_share: float  # of the area, for which the files have data


class Population(Protocol):
    """Small and picklable: each process reads the files for itself."""

    @property
    def files(self) -> tuple[str, ...]:
        """Those on disk that it is read from."""

    def people_on(self, grid: Grid) -> Floats:
        """People in each pixel of the grid's window. No value depends on the window."""

    def people_in(self, shape: shapely.Geometry) -> Headcount:
        """People inside polygons in degrees, whatever the grid."""

    def people_within(self, shape: shapely.Geometry, grid: Grid, covered: Floats) -> Floats:
        """Those of `people_on` inside polygons in degrees, which cover this share of each pixel."""


def open_population(job: "Job") -> Population | None:
    """The study's population, with its files hashed and its assumptions noted."""
    population = read_population(job.scenario, job.notes)
    job.add_inputs(*(population.files if population else ()))
    return population


def read_population(scenario: Scenario, notes: Notes) -> Population | None:
    table = scenario.population
    if table is None:
        return None
    paths = list(dict.fromkeys(map(scenario.resolve, table.path)))
    if len(paths) > 1:
        notes.assume("The people of the population files are added up, also where they overlap.")
    if table.kind == "points":
        from radioshed.job.people.addresses import open_addresses

        return open_addresses(paths, table, notes)
    from radioshed.job.people.population_rasters import open_population_rasters

    return open_population_rasters(paths, table, notes)
