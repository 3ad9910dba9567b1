"""The areas and people that are served and lost, summed over the tiles of a neighbourhood."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from dask.task_spec import Task

from radioshed.arrays import Integers
from radioshed.engine.assess import Source
from radioshed.engine.losses.sectors import Sector, ensure_stored
from radioshed.engine.station import Station
from radioshed.execution.scheduling import task_key
from radioshed.geo.grid import PATCH_PX, Window
from radioshed.job.people.population import Population
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.signals import Emitter
from radioshed.studies.compat.tiles import Tally, Tile, examine_tile


class Areas(NamedTuple):
    tallies: dict[tuple[int, float], Tally]  # by the station's id and the new frequency
    codes: dict[int, Integers]  # of each station's service along its radials
    stations_computed: int
    stations_reused: int


def count_areas(
    around: Neighbourhood, population: Population | None, stride_px: int, is_detailed: bool
) -> Areas:
    study = around.study
    owned = around.sectors_by_station
    tasks = {
        sector.key: Task(task_key("sector"), ensure_stored, sector, study.store, station.origin)
        for station, sector in owned
    }
    reports = study.scheduler.run("Computing", list(tasks.values()))
    is_new = {key: reports[task.key].was_computed for key, task in tasks.items()}
    computed = {station.id for station, sector in owned if is_new[sector.key]}
    reused = {station.id for station, _ in owned} - computed

    tallies: dict[tuple[int, float], Tally] = defaultdict(Tally)
    codes: dict[int, Integers] = {}
    tiles = _tiles(around, population, stride_px, is_detailed)
    for found in study.scheduler.map("Combining", examine_tile, ((t, study.store) for t in tiles)):
        for key, tally in found.tallies.items():
            tallies[key].add(tally)
        for id, own in found.codes.items():  # the code of "not computed" is the greatest
            codes[id] = np.minimum(codes.get(id, own), own)
    return Areas(tallies, codes, len(computed), len(reused))


def _tiles(
    around: Neighbourhood, population: Population | None, stride_px: int, is_detailed: bool
) -> list[Tile]:
    grid = around.grid
    side_px = PATCH_PX * math.ceil(around.study.scenario.compute.tile_px / PATCH_PX)

    def sources(station: Station, sectors: Iterable[Sector]) -> dict[Window, Source]:
        """On any tile; one that no sector meets has no keys."""
        radiation = station.radiation()
        found: dict[Window, Source] = defaultdict(lambda: Source(radiation, [], station.radius_m))
        for sector in sectors:
            for window in grid.window.tiles(side_px, meeting=sector.window):
                found[window] = found[window]._replace(keys=[*found[window].keys, sector.key])
        return found

    victims = [sources(station, around.sectors[station.id]) for station in around.mapped]
    new_wanted = list(map(sources, around.anchors, around.new_sectors))
    new_rings = list(map(sources, around.anchors, around.new_rings))
    rings = {
        each.station.id: sources(each.station, around.rings.get(each.station.id, ()))
        for each in around.interferers
        if each.prediction
    }
    emitters = list(map(Emitter.of, around.interferers))
    new_emitters = list(map(Emitter.of, around.new_interferers))
    examined_mhz = {victim.station.id: victim.examined_mhz for victim in around.victims}
    return [
        Tile(
            grid=grid.cut(window),
            rules=around.rules,
            population=population,
            stride_px=stride_px,
            is_detailed=is_detailed,
            victims=[each[window] for each in victims if window in each],
            examined_mhz=examined_mhz,
            emitters=emitters,
            rings={id: each[window] for id, each in rings.items()},
            frequencies_mhz=around.frequencies_mhz,
            reaches=around.reaches,
            anchors_mhz=around.anchors_mhz,
            new_wanted=[each[window] for each in new_wanted],
            new_unwanted=[(e, r[window]) for e, r in zip(new_emitters, new_rings, strict=True)],
        )
        for window in sorted({window for each in (*victims, *new_wanted) for window in each})
    ]
