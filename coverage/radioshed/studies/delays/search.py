"""The delays with which a scenario's single-frequency networks serve most."""

from collections import defaultdict
from threading import Event
from typing import Any

import numpy as np

from radioshed.engine.station import MountedTransmitter
from radioshed.errors import InputError, suggestion
from radioshed.io.layers import RASTER_LAYERS
from radioshed.io.tiles import MemoryTiles, TiledLayer
from radioshed.job.gaps import note_gaps
from radioshed.job.job import Job
from radioshed.job.map_plan import plan_map
from radioshed.job.people.population import Population
from radioshed.job.people.sources import open_population
from radioshed.job.people.tallies import ServiceMap, outline_of, tally_outline
from radioshed.job.stored_map import StoredMap, store_wanted
from radioshed.job.summaries import Summary, summary_of
from radioshed.job.workspace import PathLike, Where, as_scenario, open_workspace, usual_store
from radioshed.planning.delays import Sample, search_delays, timing_for_search
from radioshed.planning.fields import channel_of
from radioshed.progress import Progress
from radioshed.scenario.scenario import Scenario
from radioshed.studies.delays.tiles import Count, Network, count_tile, sample_tile

_MOST_SAMPLES, _LEAST_SAMPLES = 50_000, 5_000
_SAMPLE_BUDGET = 2_000_000  # the search costs samples × stations²


def delays(
    scenario: Scenario | PathLike,
    sfn: str | None = None,
    client: Where = None,
    *,
    workers: int | None = None,
    store: PathLike | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Summary:
    """Search for the delays with which a single-frequency network serves most people.

    Without `[population]`, area counts.

    Parameters
    ----------
    scenario
        A `Scenario`, or the path of its file.
    sfn
        The network to adjust; by default each in turn.
    client, workers, progress, cancel
        As for `run`.
    store
        Where losses are kept; by default in the user's cache folder.

    Returns
    -------
    dict
        What `radioshed delays --json` prints.

    Raises
    ------
    InputError
        For a fault of the input.
    """
    scenario, store = as_scenario(scenario), store or usual_store(None)
    with open_workspace(
        "delays", scenario, client, workers, progress, cancel, store=store
    ) as workspace:
        job = Job(scenario, workspace)
        networks, population = _networks(job, sfn), open_population(job)
        plan = plan_map(job)
        stored = store_wanted(plan).with_interferers()
        found = [_Search(stored, members, population).result() for members in networks]
    plan.job.notes.assume(
        "The search finds a local optimum on a sample of pixels, drawn in proportion to their "
        f"{'people' if population else 'area'}. Before and after are counted on every pixel."
    )
    findings = {
        "objective": "population" if population else "area",
        "networks": found,
        **stored.station_counts(),
        **plan.job.notes.as_json(),
        "input_hashes": job.input_hashes,
        "store": str(workspace.store_folder),
    }
    return summary_of("delays", scenario, findings)


def _networks(job: Job, asked: str | None) -> list[list[MountedTransmitter]]:
    """The members of each; networks do not affect each other's delays."""
    origin, groups = job.scenario.origin(), defaultdict(list)
    for station in job.transmitters:
        if station.transmitter.sfn is not None:
            groups[station.transmitter.sfn, station.carrier].append(station)
    names = {name for name, _ in groups}
    if asked is not None and names and asked not in names:
        raise InputError(f"{origin}: there is no SFN {asked!r}. {suggestion(asked, names)}")
    networks = [
        members
        for (name, _), members in sorted(groups.items())
        if asked in (None, name) and len(members) > 1 and any(map(job.is_mapped, members))
    ]
    if not networks:
        raise InputError(
            f"{origin}: there is no network to adjust. Give two or more transmitters, one of "
            "them wanted, the same sfn and frequency."
        )
    if job.services is None:
        raise InputError(f"{origin}: delays need a service. Set service.system.")
    for members in networks:
        timing_for_search(job.services.rules(members[0].carrier), members[0].frequency_mhz)
    return networks


class _Search:
    def __init__(
        self, stored: StoredMap, members: list[MountedTransmitter], population: Population | None
    ) -> None:
        plan = stored.plan
        job, ids = plan.job, {member.id for member in members}
        assert job.services is not None
        self._plan, self._members = plan, members
        self._rules = job.services.rules(members[0].carrier)
        self._tiles = [
            tile
            for tile in stored.tiles()
            if any(source.emission.id in ids for source in tile.wanted)
        ]
        heard = {
            source.emission.id: source.emission
            for tile in self._tiles
            for source in (*tile.unwanted, *tile.wanted)
        }
        self._emissions = sorted((heard[id] for id in ids & heard.keys()), key=lambda e: e.name)
        given_us = {emission.id: emission.delay_us for emission in self._emissions}
        self._given = Network(members[0].carrier, given_us, population)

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
            self._plan.job.notes.warn("nothing_to_serve", message, *(m.name for m in self._members))
        return {
            "sfn": self._members[0].transmitter.sfn,
            "frequency_mhz": chosen.carrier.frequency_mhz,
            "guard_interval_us": channel_of(self._rules, chosen.carrier.frequency_mhz).guard_us,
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
        job, grid, population = self._plan.job, self._plan.grid, network.population
        outline = outline_of(job) if population else None
        calls = [(network, outline is not None, tile) for tile in self._tiles]
        counts = job.scheduler.map("Counting", count_tile, calls)
        note_gaps(job, (count.gaps for count in counts), self._plan.unwanted)
        people = sum(count.served_people for count in counts)
        if population and outline is not None:
            name, windows = "service_area", [tile.grid.window for tile in self._tiles]
            layer = TiledLayer(MemoryTiles(), windows, name, RASTER_LAYERS[name])
            for window, count in zip(windows, counts, strict=True):
                layer.tiles.save(name, window, count.codes)
            service = ServiceMap(layer, grid)
            people = tally_outline(service, outline, population, job.scheduler.local()).served
        return {
            "served_area_km2": round(sum(count.served_km2 for count in counts), 6),
            "population_served": round(people, 2) if population else None,
        }, counts

    def _sample(self, counts: list[Count]) -> Sample:
        size = np.clip(_SAMPLE_BUDGET // len(self._emissions) ** 2, _LEAST_SAMPLES, _MOST_SAMPLES)
        *starts, total = np.cumsum([0.0, *(count.weight for count in counts)]).tolist()
        spacing = total / size if sum(count.weighted_pixels for count in counts) > size else 0.0
        pairs = zip(self._tiles, starts, strict=True)
        calls = [(tile, self._given, spacing, start) for tile, start in pairs]
        parts = self._plan.job.scheduler.map("Sampling", sample_tile, calls)
        return Sample._make(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))

    def _best_for(self, sample: Sample) -> Network:
        def advance(done: int, total: int) -> None:
            self._plan.job.scheduler.progress("Searching", done, total)
            self._plan.job.scheduler.check_cancelled()

        found_us = search_delays(self._rules, self._emissions, sample, advance)
        pairs = zip(self._given.delays_us, found_us, strict=True)
        return self._given._replace(delays_us={id: round(delay_us, 3) for id, delay_us in pairs})
