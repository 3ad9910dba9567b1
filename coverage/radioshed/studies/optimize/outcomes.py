"""Real runs of a plan. Every figure that `optimize` reports comes from one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

import radioshed
from radioshed.arrays import Booleans, Floats
from radioshed.geo.grid import Window
from radioshed.io.codes import NOT_COMPUTED, SERVED
from radioshed.job.summaries import Summary
from radioshed.job.workspace import Workspace
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.coverage.live import LiveMaps
from radioshed.studies.optimize.demand import Demand
from radioshed.studies.optimize.variants import Variants

_WORTH_A_FRESH_START = 3
_FIGURES = "served_area_km2", "population_served", "population_total", "zones", "obligation"


class Outcome(NamedTuple):
    summary: Summary  # of the run; empty without a wanted station
    codes: np.ndarray  # of `service_area`, on the demand's grid
    is_served: Booleans  # on the demand's pixels
    usable_dbuvm: Floats  # there; NaN without interference
    shares: Floats  # of each aim


def figures_of(summary: Summary) -> Summary:
    """Under the names that the run gives them."""
    return {key: (summary or {"served_area_km2": 0.0}).get(key) for key in _FIGURES}


class Runs:
    def __init__(self, variants: Variants, demand: Demand, workspace: Workspace) -> None:
        self._variants, self._demand, self._workspace = variants, demand, workspace
        self._known: list[tuple[list[Transmitter], Outcome]] = []

    def of(self, stations: Sequence[Transmitter], is_mapped: bool = True) -> Outcome:
        for known, outcome in self._known:
            if known == list(stations):
                return outcome
        outcome = self._run(stations) if is_mapped else self._nothing()
        self._known = [*self._known[:1], *self._known[1:][-2:], (list(stations), outcome)]
        return outcome

    def summaries(
        self, plans: Sequence[Sequence[Transmitter]], has_interference: bool
    ) -> list[Summary]:
        """Of plans that differ by a site each.

        A stored run would trace every interferer anew for each, so many are mapped in memory.
        """
        scheduler = self._workspace.scheduler
        if not (has_interference and scheduler.is_local and len(plans) >= _WORTH_A_FRESH_START):
            return [self.of(each).summary for each in plans]
        maps, scenarios = LiveMaps(), map(self._variants.scenario, reversed(plans))
        found = [
            maps.map_of(each, scheduler.progress, scheduler.cancel).summary for each in scenarios
        ]
        return [dict(each) for each in reversed(found)]

    def _run(self, stations: Sequence[Transmitter]) -> Outcome:
        demand, scheduler = self._demand, self._workspace.scheduler
        result = radioshed.run(
            self._variants.scenario(stations),
            client=scheduler.client or "threads",
            workers=None if scheduler.client else scheduler.workers,
            store=self._workspace.store_folder,
            progress=scheduler.progress,
            cancel=scheduler.cancel,
        )
        grid, summary = result.summary["grid"], dict(result.summary)
        size, _, west, _, _, north = grid["transform"]
        top, left = round(-north / size), round(west / size)
        window = Window(top, left, top + grid["height_px"], left + grid["width_px"])

        def image(layer: str, blank: float) -> np.ndarray:
            values, own = result.array(layer).filled(blank), demand.grid.window
            whole = np.full(own.shape, blank, values.dtype)
            if not (shared := window.overlap(own)).is_empty:
                whole[shared.slices_in(own)] = values[shared.slices_in(window)]
            return whole

        at = demand.row - demand.grid.window.top, demand.column - demand.grid.window.left
        codes, usable_dbuvm = image("service_area", NOT_COMPUTED), np.full(len(demand), np.nan)
        if summary["service"]["has_interference"]:
            usable_dbuvm = image("usable_field", np.nan)[at]
        shares = demand.shares(is_served := codes[at] == SERVED)
        for number, aim in enumerate(demand.aims):
            if aim.zone is not None:
                zone = summary["zones"][aim.zone]
                keys = (
                    ("population_served", "population")
                    if aim.of_people
                    else ("served_area_km2", "area_km2")
                )
                shares[number] = zone[keys[0]] / zone[keys[1]] if zone[keys[1]] else 1.0
        return Outcome(summary, codes, is_served, usable_dbuvm, shares)

    def _nothing(self) -> Outcome:
        demand = self._demand
        codes = np.full(demand.grid.window.shape, NOT_COMPUTED, np.uint8)
        blanks = np.zeros(len(demand), bool), np.full(len(demand), np.nan)
        return Outcome({}, codes, *blanks, np.zeros(len(demand.aims)))
