"""The delays with which a scenario's single-frequency networks serve most."""

from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import numpy as np

from radioshed.caches import cache_folder
from radioshed.engine.station import Station
from radioshed.errors import InputError, suggestion
from radioshed.execution.clusters import scheduler_for
from radioshed.execution.scheduling import Scheduler
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.io.layers import RASTER_LAYERS
from radioshed.jit.compiled import announce_compiling
from radioshed.job.job import Study
from radioshed.job.map_plan import Plan, plan_job
from radioshed.job.people.population import Population, open_population
from radioshed.job.people.tallies import ServiceMap, outline_of, tally_outline
from radioshed.job.summaries import Summary, summary_of
from radioshed.planning.arrivals import channel_of
from radioshed.planning.delays import Sample, search_delays, timing_for_search
from radioshed.scenario.scenario import Scenario
from radioshed.studies.coverage.findings import LEFT_OUT, TRUNCATED, WITHOUT_TERRAIN
from radioshed.studies.coverage.graph import sector_tasks, tiles_of
from radioshed.studies.coverage.run import PathLike, as_scenario, shared_store
from radioshed.studies.delays.tiles import Count, Network, count_tile, sample_tile

if TYPE_CHECKING:
    from distributed import Client

_MOST_SAMPLES, _LEAST_SAMPLES = 50_000, 5_000
_SAMPLE_BUDGET = 2_000_000  # the search costs samples × stations²


def delays(
    scenario: Scenario | PathLike,
    sfn: str | None = None,
    client: "Client | None" = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
) -> Summary:
    """Search each SFN, or the one named, for the delays that serve most people.

    Without `[population]` it is area that counts. Losses are kept in `store`, by default in the
    user's cache folder. Raises `InputError`.
    """
    scenario = as_scenario(scenario)
    with scheduler_for(scenario, workers, client) as scheduler:
        return delays_with(scheduler, scenario, sfn, store)


def delays_with(
    scheduler: Scheduler, scenario: Scenario, sfn: str | None, store_folder: PathLike | None
) -> Summary:
    with (
        shared_store(scheduler, scenario, store_folder or cache_folder() / "store") as store,
        TemporaryDirectory(dir=store.folder) as scratch,  # where the workers see it too
        announce_compiling(),
    ):
        study = Study(scenario, scheduler, store)
        networks, population = _networks(study, sfn), open_population(study)
        plan = plan_job(study)
        tasks = sector_tasks(plan, store)
        reports = scheduler.run("Computing", list(tasks.values()))
        if wholly := [each.station.name for each in plan.interferers if each.is_left_out]:
            plan.notes.warn("interferers_left_out", LEFT_OUT, *wholly)
        found = [_Search(plan, members, population, Path(scratch)).result() for members in networks]
    plan.notes.assume(
        "The search finds a local optimum on a sample of pixels, drawn in proportion to their "
        f"{'people' if population else 'area'}. Before and after are counted on every pixel."
    )
    new_entries = {key for key, task in tasks.items() if reports[task.key].was_computed}
    findings = {
        "objective": "population" if population else "area",
        "networks": found,
        **plan.station_counts(new_entries),
        **plan.notes.as_json(),
        "input_hashes": study.input_hashes,
        "store": str(store.folder),
    }
    return summary_of("delays", scenario, findings)


def _networks(study: Study, asked: str | None) -> list[list[Station]]:
    """The members of each; networks do not affect each other's delays."""
    origin, groups = study.scenario.origin(), defaultdict(list)
    for station in study.stations:
        if station.transmitter.sfn is not None:
            groups[station.transmitter.sfn, station.frequency_mhz].append(station)
    names = {name for name, _ in groups}
    if asked is not None and names and asked not in names:
        raise InputError(f"{origin}: there is no SFN {asked!r}. {suggestion(asked, names)}")
    networks = [
        members
        for (name, _), members in sorted(groups.items())
        if asked in (None, name)
        and len(members) > 1
        and any(member.transmitter.role == "wanted" for member in members)
    ]
    if not networks:
        raise InputError(
            f"{origin}: there is no network to adjust. Give two or more transmitters, one of "
            "them wanted, the same sfn and frequency."
        )
    if study.rules is None:
        raise InputError(f"{origin}: delays need a service. Set service.system.")
    for members in networks:
        timing_for_search(study.rules, members[0].frequency_mhz)
    return networks


class _Search:
    def __init__(
        self, plan: Plan, members: list[Station], population: Population | None, scratch: Path
    ) -> None:
        study, ids = plan.study, {member.id for member in members}
        assert study.rules is not None and study.store is not None
        self._plan, self._rules, self._members = plan, study.rules, members
        self._scratch = TileFolder(scratch)
        self._tiles = [
            tile
            for tile in tiles_of(plan)
            if any(source.radiation.emission.id in ids for source in tile.wanted)
        ]
        heard = {
            source.radiation.emission.id: source.radiation.emission
            for tile in self._tiles
            for source in (*tile.unwanted, *tile.wanted)
        }
        self._emissions = sorted((heard[id] for id in ids & heard.keys()), key=lambda e: e.name)
        given_us = {emission.id: emission.delay_us for emission in self._emissions}
        self._given = Network(members[0].frequency_mhz, given_us, study.store, population)

    def result(self) -> dict[str, Any]:
        """The given delays stand unless others serve more on the whole map."""
        chosen, sampled = self._given, 0
        before, counts = self._count(chosen)
        after = before
        if any(count.weight for count in counts):
            sample = self._sample(counts)
            sampled, found = len(sample.weights), self._best_for(sample)
            tried = before if found.delays_us == chosen.delays_us else self._count(found)[0]
            objective = "population_served" if chosen.population else "served_area_km2"
            if tried[objective] > before[objective]:
                after, chosen = tried, found
        else:
            message = "Nobody is within reach of this network, whatever its delays."
            self._plan.notes.warn("nothing_to_serve", message, *(m.name for m in self._members))
        return {
            "sfn": self._members[0].transmitter.sfn,
            "frequency_mhz": chosen.frequency_mhz,
            "guard_interval_us": channel_of(self._rules, chosen.frequency_mhz).guard_us,
            "sampled_pixels": sampled,
            "stations": [
                {
                    "name": member.name,
                    "delay_us": chosen.delays_us.get(member.id, member.transmitter.delay_us),
                    "delay_before_us": member.transmitter.delay_us,
                }
                for member in self._members
            ],
            "before": before,
            "after": after,
        }

    def _count(self, network: Network) -> tuple[dict[str, Any], list[Count]]:
        """What is served, as the summary of a run has it; and the count of each tile."""
        study, grid, population = self._plan.study, self._plan.grid, network.population
        calls = [(tile, network, self._scratch) for tile in self._tiles]
        counts = study.scheduler.map("Counting", count_tile, calls)
        self._note(counts)
        people = sum(count.served_people for count in counts)
        if population and (outline := outline_of(study)):
            path = self._scratch.folder / "map" / "service_area.tif"
            windows = [tile.grid.window for tile in self._tiles]
            path.parent.mkdir(exist_ok=True)
            write_geotiff(path, RASTER_LAYERS[path.stem], grid, self._scratch, windows, {})
            people = tally_outline(ServiceMap(path, grid), outline, population, study.scheduler)[0]
        return {
            "served_area_km2": round(sum(count.served_km2 for count in counts), 6),
            "population_served": round(people, 2) if population else None,
        }, counts

    def _note(self, counts: list[Count]) -> None:
        notes, stations = self._plan.notes, self._plan.study.stations
        for code, message, ids in (
            ("truncated_by_radius", TRUNCATED, {id for c in counts for id in c.truncated}),
            ("interferers_left_out", LEFT_OUT, {id for c in counts for id in c.left_out}),
        ):
            if ids:
                notes.warn(code, message, *(s.name for s in stations if s.id in ids))
        if any(count.without_terrain for count in counts):
            notes.assume(WITHOUT_TERRAIN)

    def _sample(self, counts: list[Count]) -> Sample:
        size = np.clip(_SAMPLE_BUDGET // len(self._emissions) ** 2, _LEAST_SAMPLES, _MOST_SAMPLES)
        *starts, total = np.cumsum([0.0, *(count.weight for count in counts)]).tolist()
        spacing = total / size if sum(count.weighted_pixels for count in counts) > size else 0.0
        pairs = zip(self._tiles, starts, strict=True)
        calls = [(tile, self._given, spacing, start) for tile, start in pairs]
        parts = self._plan.study.scheduler.map("Sampling", sample_tile, calls)
        return Sample._make(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))

    def _best_for(self, sample: Sample) -> Network:
        found_us = search_delays(self._rules, self._emissions, sample)
        pairs = zip(self._given.delays_us, found_us, strict=True)
        return self._given._replace(delays_us={id: round(delay_us, 3) for id, delay_us in pairs})
