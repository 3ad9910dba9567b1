"""Every way to build a new site, and the pixels that each would serve."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.field import field_dbuvm
from radioshed.engine.losses.footprint import Footprint
from radioshed.engine.losses.masts import Mast
from radioshed.engine.station import Radiation, Station
from radioshed.engine.store import Store
from radioshed.errors import InputError
from radioshed.job import maps
from radioshed.job.siting import configure, place, site
from radioshed.notes import some_names
from radioshed.planning.fields import channel_of
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.optimize.covering import Covering, Sets
from radioshed.studies.optimize.demand import Demand
from radioshed.studies.optimize.new_station import turned
from radioshed.studies.optimize.outcomes import Outcome
from radioshed.studies.optimize.sites import Candidate
from radioshed.studies.optimize.task import Task

_PACKING_DB = 0.004  # the step of stored losses: taken in the candidate's favour, as a bound needs


class Option(NamedTuple):
    site: int
    height_m: float
    turn_deg: float


class _Open(NamedTuple):
    """The elements to cover, in the order of their aims, by their pixels."""

    demand: Demand
    needed_dbuvm: Floats  # on each pixel
    starts: Integers  # of each pixel among `elements`
    elements: Integers


class Candidates:
    """Their losses are in the store once this is made."""

    def __init__(self, task: Task, places: Sequence[Candidate], radius_m: float) -> None:
        assert task.new is not None
        self._task, self._new, self._radius_m = task, task.new, radius_m
        taken = [each.name for each in task.given]
        self.places = [
            each._replace(name=_free_name(i, each, taken)) for i, each in enumerate(places)
        ]
        self._turns_deg = task.new.turns_deg(task.stand_ins)
        if not (task.new.has_height or all(each.height_m for each in places)):
            task.job.notes.assume(
                f"New masts are {task.new.heights_m[0]:g} m high: heights_m is not set."
            )
        self._stations = self._sited()
        self._masts = self._planned()
        stage, calls = "Computing candidates", [(m, task.job.store) for m in self._masts.values()]
        self.computed_count = sum(task.job.scheduler.map(stage, Mast.ensure_stored, calls))
        self.options: list[Option] = []
        self.pixels: Integers = np.empty(0, np.int64)  # of each element of the covering

    def covering(self, start: Outcome) -> Covering:
        """Of what `start` leaves unserved. No candidate serves more than it is given here."""
        task, demand = self._task, self._task.demand
        needs = np.where(task.counts, np.maximum(task.lacks(start.shares), 0.0), 0.0)
        terms = demand.weights.tocoo()
        is_open = ~start.is_served[terms.col] & (needs > 0.0)[terms.row]
        aim, self.pixels, weight = terms.row[is_open], terms.col[is_open], terms.data[is_open]
        starts = np.append(0, np.bincount(self.pixels, minlength=len(demand)).cumsum())
        by_pixel = np.argsort(self.pixels, kind="stable")
        asked = _Open(demand, self._needed_dbuvm(start), starts, by_pixel)
        calls = [
            (mast, task.job.store, self._radiations(i), asked) for i, mast in self._masts.items()
        ]
        found = task.job.scheduler.local().map("Mapping candidates", _covers, calls)
        covers = self._on_the_terrain(dict(zip(self._masts, found, strict=True)))
        self.options = [
            Option(i, station.model.tx_height_m, turn_deg)
            for i in covers
            for station in self._stations[i]
            for turn_deg in self._turns_deg
        ]
        sites = np.array([each.site for each in self.options])
        costs = np.array([1.0 if each.cost is None else each.cost for each in self.places])
        return Covering(Sets.joined([*covers.values()]), sites, costs[sites], aim, weight, needs)

    def transmitters(self, option: int, is_a_trial: bool = False) -> list[Transmitter]:
        """Trials have names of their own, so that one job can hold several on a site."""
        number, height_m, turn_deg = self.options[option]
        name, at, *_ = self.places[number]
        name += f", trial {option}" * is_a_trial
        return self._new.at(name, at, height_m, turn_deg, **self._radius_key())

    def keeps_the_border(self, option: int) -> bool:
        if self._task.border is None:
            return True
        self._task.job.scheduler.progress("Examining a site at the border", 0, 1)
        job = self._task.job_of_only(self.transmitters(option))
        return not any(map(self._task.excess_db, place(job, job.transmitters)))

    def _radius_key(self) -> dict[str, float]:
        is_asked = self._new.sectors[0].radius_km or self._task.job.scenario.area.radius_km
        return {} if is_asked else {"radius_km": self._radius_m / 1000.0}

    def _sited(self) -> dict[int, list[Station]]:
        """The first sector of each candidate, at each of its heights."""
        asked = [
            (i, self._new.at(f"{each.name} at {height_m:g} m", each.site, height_m)[0])
            for i, each in enumerate(self.places)
            for height_m in ([each.height_m] if each.height_m else self._new.heights_m)
        ]
        job = self._task.job_of_only([each for _, each in asked])
        stations = configure(job, job.transmitters)
        if stations[0].model.applies_pattern:
            raise InputError(
                f"{job.scenario.origin('propagation', 'model')}: optimize cannot place new sites "
                f"with {stations[0].model.name}. Choose another model."
            )
        found: dict[int, list[Station]] = {}
        sited = site(job, stations, [self._radius_m] * len(asked), is_lenient=True)
        for (i, _), station in zip(asked, sited, strict=True):
            if station.surroundings:
                found.setdefault(i, []).append(station)
        return found

    def _planned(self) -> dict[int, Mast]:
        job, grid, masts = self._task.job, self._task.demand.grid, {}
        firsts = [own[0] for own in self._stations.values()]
        windows = maps.disc_windows(
            job, grid, firsts, maps.discs_of(firsts, (s.radius_m for s in firsts))
        )
        names = ("basic_loss_db", "elevation_deg") if firsts[0].antenna else ("basic_loss_db",)
        for (i, own), window in zip(self._stations.items(), windows, strict=True):
            arounds, outline = [s.surroundings for s in own if s.surroundings], job.outline
            if outline:
                meets, holds = outline.relation_to(*own[0].site.rim(1.001 * own[0].radius_m, 72))
                if not meets:
                    continue
                outline = None if holds else outline
            footprint = Footprint(
                arounds[0], grid.cut(window), outline, job.scenario.propagation.precision
            )
            masts[i] = Mast(footprint, [each.prediction for each in arounds], names)
        return masts

    def _radiations(self, number: int) -> list[list[list[Radiation]]]:
        """By height, turn and sector."""
        sectors, first_kw = self._task.stand_ins, self._task.stand_ins[0].transmitter.radiated_kw
        more_db = [10.0 * math.log10(each.transmitter.radiated_kw / first_kw) for each in sectors]
        return [
            [
                [
                    replace(
                        own,
                        antenna=turned(each.antenna, turn_deg),
                        lossless_field_dbuvm=own.lossless_field_dbuvm + db,
                    )
                    for each, db in zip(sectors, more_db, strict=True)
                ]
                for turn_deg in self._turns_deg
            ]
            for own in (station.radiation for station in self._stations[number])
        ]

    def _needed_dbuvm(self, start: Outcome) -> Floats:
        """At least. A receiver that turns to a new station may hear its interferers less."""
        job, carrier = self._task.job, self._task.stand_ins[0].carrier
        assert job.services is not None
        threshold_dbuvm = job.services.threshold_dbuvm(carrier)
        is_one_channel = all(
            each.carrier == carrier for each in job.transmitters if job.is_mapped(each)
        )
        if not (job.has_interference and is_one_channel) or self._new.sectors[0].sfn:
            return np.full(len(start.usable_dbuvm), threshold_dbuvm - _PACKING_DB)
        channel = channel_of(job.services.rules(carrier), carrier.frequency_mhz)
        unheard_db = max(channel.front_to_back_db, channel.cross_polar_db)
        return np.fmax(start.usable_dbuvm - unheard_db, threshold_dbuvm) - _PACKING_DB

    def _on_the_terrain(self, covers: dict[int, tuple[Sets, bool]]) -> dict[int, Sets]:
        """A run would refuse a station whose paths lack terrain."""
        job, table = self._task.job, self._task.job.scenario.terrain
        is_strict = table is not None and table.missing == "error"
        kept = {i: sets for i, (sets, has_gaps) in covers.items() if not (has_gaps and is_strict)}
        message = (
            f"The terrain ends within {self._radius_m / 1000:g} km of {{}}. Add terrain, lower "
            'radius_km, or set terrain.missing = "skip".'
        )
        if not kept:
            cause = (
                message.format("every candidate") if covers else "No candidate reaches the area."
            )
            raise InputError(f"{job.scenario.origin('optimize')}: {cause}")
        if names := [self.places[i].name for i in covers if i not in kept]:
            job.notes.warn(
                "candidates_not_used",
                message.format(f"some candidates, which are not used: {some_names(names)}"),
            )
        return kept


def _free_name(number: int, candidate: Candidate, taken: Sequence[str]) -> str:
    """One with which no station's name starts, so that its sectors' names are free too."""
    name = candidate.name or f"Site {number + 1}"
    while any(each.startswith(name) for each in taken):
        name = f"New {name}"
    return name


def _covers(
    mast: Mast, store: Store, radiations: list[list[list[Radiation]]], asked: _Open
) -> tuple[Sets, bool]:
    """A set for each height and turn; and whether some path lacks terrain."""
    row, column, of_heights = mast.read(store)
    has_gaps = bool(np.isnan(of_heights[0].bands["basic_loss_db"]).any())
    pixel = asked.demand.numbers_of(row, column)
    counts = np.where(pixel >= 0, asked.starts[pixel + 1] - asked.starts[pixel], 0)
    is_open = counts > 0
    pixel, counts = pixel[is_open], counts[is_open]
    at = np.repeat(np.arange(len(pixel)), counts)
    elements = asked.elements[
        (asked.starts[pixel] - counts.cumsum() + counts)[at] + np.arange(len(at))
    ]
    order = np.argsort(elements)
    at, needed_dbuvm, is_served = at[order], asked.needed_dbuvm[pixel], []
    directions = of_heights[0].only(is_open).directions  # worked out once for all heights
    for losses, of_turns in zip(of_heights, radiations, strict=True):
        own = losses.only(is_open)._replace(directions=directions)
        for sectors in of_turns:
            strongest_dbuvm = np.max([field_dbuvm(each, own) for each in sectors], axis=0)
            is_served.append((strongest_dbuvm >= needed_dbuvm)[at])
    return Sets.of(elements[order], np.array(is_served)), has_gaps
