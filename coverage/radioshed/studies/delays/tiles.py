"""One network on one tile: what it serves with given delays, and a sample for the search."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.assess import Source, TileArrivals
from radioshed.execution.store import Store
from radioshed.io.codes import class_codes
from radioshed.io.geotiff import TileFolder
from radioshed.job.people.population import Population
from radioshed.planning.delays import Sample
from radioshed.planning.interference import assess
from radioshed.planning.margins import Assessment
from radioshed.planning.rules import ServiceRules
from radioshed.studies.coverage.tiles import RIM_PX, Tile


class Network(NamedTuple):
    frequency_mhz: float
    delays_us: Mapping[int, float]  # by the id of each member, in the order of their names
    store: Store
    population: Population | None


class Count(NamedTuple):
    served_km2: float
    served_people: float
    weight: float  # of the pixels on which a member is the strongest
    weighted_pixels: int
    truncated: set[int]  # members that serve a pixel on their rim
    left_out: set[int]
    without_terrain: set[int]


def count_tile(tile: Tile, network: Network, folder: TileFolder) -> Count:
    """Also leaves the tile of the network's `service_area` in the folder."""
    state = _State(tile, network)
    is_served = state.is_led & (state.found.margin_db >= 0.0)
    codes = class_codes(is_served, ~np.isnan(state.found.margin_db))
    folder.save("service_area", tile.grid.window, state.arrivals.layout.image(codes))
    km2, people = (float(amount.sum(where=is_served)) for amount in (state.area_km2, state.people))
    rim_m = {
        s.radiation.emission.id: s.radius_m - RIM_PX * tile.grid.resolution_m for s in tile.wanted
    }
    truncated = set()
    for arrival in state.arrivals.wanted[network.frequency_mhz]():
        id = arrival.emission.id
        rim = arrival.at[arrival.distance_m >= rim_m[id]]
        if (is_served[rim] & (state.found.server[rim] == id)).any():
            truncated.add(id)
    weight = float(state.weights.sum()), int(np.count_nonzero(state.weights))
    lacking = state.arrivals.left_out, state.arrivals.without_terrain
    return Count(km2, people, *weight, truncated, *lacking)


def sample_tile(tile: Tile, network: Network, spacing: float, start: float) -> Sample:
    """One pixel for each `spacing` of weight, counted on from `start`; all pixels if it is 0."""
    state = _State(tile, network)
    weights = state.weights
    if spacing:
        running = np.floor((start + np.cumsum(np.append(0.0, weights))) / spacing + 0.5)
        weights = spacing * np.diff(running)
    chosen = np.flatnonzero(weights)
    place = np.full(len(weights), -1)
    place[chosen] = np.arange(len(chosen))
    rank_of = {id: rank for rank, id in enumerate(network.delays_us)}
    columns = np.full((4, len(rank_of), len(chosen)), np.nan, np.float32)
    fields_dbuvm, rare_dbuvm, distance_m, bearing_deg = columns
    for group in (state.arrivals.unwanted, state.arrivals.wanted):  # a wanted field prevails
        for arrival in group.get(network.frequency_mhz, tuple)():
            if (rank := rank_of.get(arrival.emission.id)) is None:
                continue
            own = np.flatnonzero(place[arrival.at] >= 0)
            at = rank, place[arrival.at[own]]
            distance_m[at], bearing_deg[at] = arrival.distance_m[own], arrival.bearing_deg[own]
            for column, values in (
                (fields_dbuvm, arrival.steady_dbuvm),
                (fields_dbuvm, arrival.wanted_dbuvm),
                (rare_dbuvm, arrival.rare_dbuvm),
            ):
                if values is not None:
                    column[at] = values[own]
    floor_dbuvm = state.floor_dbuvm()[chosen]
    return Sample(fields_dbuvm, rare_dbuvm, distance_m, bearing_deg, floor_dbuvm, weights[chosen])


class _State:
    """Flat arrays over the tile's pixels, on the network's channel alone."""

    def __init__(self, tile: Tile, network: Network) -> None:
        assert tile.rules is not None
        self._rules, self._mhz = tile.rules, network.frequency_mhz
        wanted = [s for s in tile.wanted if s.radiation.emission.frequency_mhz == self._mhz]
        sources = ([_delayed(s, network) for s in group] for group in (wanted, tile.unwanted))
        self.arrivals = TileArrivals(tile.grid, network.store, tile.rules, *sources)
        self.found = self._assess(tile.rules)
        self.is_led = np.isin(self.found.server, list(network.delays_us))
        flat = self.arrivals.layout.from_image
        self.area_km2 = flat(np.nan_to_num(tile.grid.pixel_areas_m2())).ravel() / 1e6
        self.people = 0.0 * self.area_km2
        if network.population:
            self.people = flat(network.population.people_on(tile.grid)).ravel()
        self.weights = self.is_led * (self.people if network.population else self.area_km2)

    def floor_dbuvm(self) -> Floats:
        """The search sums powers, so what k-LNM gains over that is taken off the floor."""
        summed = self.found
        if self._rules.band(self._mhz).lnm_k:
            bands = tuple(replace(band, lnm_k=None) for band in self._rules.bands)
            summed = self._assess(replace(self._rules, bands=bands))
        with np.errstate(invalid="ignore"):
            gain_db = np.nan_to_num(self.found.noise_margin_db - summed.noise_margin_db)
        return summed.usable_field_dbuvm - summed.self_interference_db - gain_db

    def _assess(self, rules: ServiceRules) -> Assessment:
        arrivals = self.arrivals
        return assess(rules, math.prod(arrivals.layout.shape), arrivals.wanted, arrivals.unwanted)


def _delayed(source: Source, network: Network) -> Source:
    emission = source.radiation.emission
    emission = emission._replace(delay_us=network.delays_us.get(emission.id, emission.delay_us))
    return source._replace(radiation=replace(source.radiation, emission=emission))
