"""The areas and people that are served, and that would no longer be, tile by tile."""

import functools
import math
from collections import Counter, defaultdict

import numpy as np

from radioshed.execution.graph import work_on_tiles
from radioshed.geo.grid import PATCH_PX
from radioshed.geo.pixel_sets import PixelSet
from radioshed.job.people.population import Population
from radioshed.job.stored_map import Tile, store_wanted
from radioshed.planning.acceptance import Acceptance
from radioshed.planning.carriers import Carrier
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.tallies import Areas, Tally
from radioshed.studies.compat.tile_work import Question, TileWork


def count_areas(
    around: Neighbourhood,
    acceptance: Acceptance,
    headroom_db: float,
    population: Population | None,
    stride_px: int,
    is_detailed: bool,
) -> tuple[Areas, dict[str, int]]:
    """Also the numbers of stations that were computed and reused."""
    plan, examined = around.plan, {v.station.id: v.examined_mhz for v in around.victims}
    rules = {s.carrier: acceptance.rule(s.carrier) for s in plan.wanted if s.id != around.new.id}
    asked = around.tunings[min(around.tunings)], list(around.tunings), examined, around.reaches
    question = Question(*asked, rules, headroom_db, population, stride_px, is_detailed)
    side_px = PATCH_PX * math.ceil(plan.job.scenario.compute.tile_px / PATCH_PX)
    stored, scheduler = store_wanted(plan), plan.job.workspace.near_the_store
    find = functools.partial(_may_be_served, question)
    stored = stored.with_interferers(stored.pixels_found(find, side_px))
    examine, areas = functools.partial(_examine, question), Areas({}, {}, defaultdict(Counter))
    for found in work_on_tiles(scheduler, "Examining", examine, stored.tiles(side_px))[0]:
        for key, tally in found.tallies.items():
            areas.tallies[key] = areas.tallies.get(key, Tally()).plus(tally)
        for id, own in found.codes.items():  # the code of "not computed" is the greatest
            areas.codes[id] = np.minimum(areas.codes.get(id, own), own)
        for id, counts in found.blamed.items():
            areas.blamed[id].update(counts)
    return areas, stored.station_counts()


def _may_be_served(question: Question, tile: Tile) -> dict[Carrier, PixelSet]:
    """By each carrier, the pixels on which the examination will ask for interference."""
    work = TileWork(question._replace(population=None), tile)
    return {carrier: work.pixels_on(carrier) for carrier in work.reception.wanted}


def _examine(question: Question, tile: Tile) -> Areas:
    work = TileWork(question, tile)
    for carrier in sorted(work.reception.wanted):
        if carrier in work.victims:
            work.count_victims(carrier)
        if carrier in work.tried:
            work.count_the_new(carrier)
    return work.areas
