"""The one way in to a scenario's `[population]`."""

from radioshed.job.job import Job
from radioshed.job.people.population import Population
from radioshed.notes import Notes
from radioshed.scenario.scenario import Scenario


def open_population(job: Job) -> Population | None:
    """The job's population, with its files hashed and its assumptions noted."""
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
