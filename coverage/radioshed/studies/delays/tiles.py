"""One network on one tile: what it serves with given delays, and a sample for the search."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.assess import Gaps, assess
from radioshed.engine.field import Signal
from radioshed.engine.reception import Reception
from radioshed.geo.receivers import Pixels
from radioshed.io.codes import class_codes
from radioshed.job.people.population import Population
from radioshed.job.stored_map import Tile
from radioshed.planning.carriers import Carrier
from radioshed.planning.delays import Sample
from radioshed.planning.margins import Margins
from radioshed.planning.services import Services


class Network(NamedTuple):
    carrier: Carrier
    delays_us: Mapping[int, float]  # by the id of each member, in the order of their names
    population: Population | None


class Count(NamedTuple):
    served_km2: float
    served_people: float
    weight: float  # of the pixels on which a member is the strongest
    weighted_pixels: int
    gaps: Gaps
    codes: Integers | None  # of the network's `service_area`, if they were asked for


def count_tile(network: Network, with_codes: bool, tile: Tile) -> Count:
    state = _State(tile, network)
    is_served = state.is_led & (state.found.margin_db >= 0.0)
    km2, people = (float(amount.sum(where=is_served)) for amount in (state.area_km2, state.people))
    weight = float(state.weights.sum()), int(np.count_nonzero(state.weights))
    codes = class_codes(is_served, ~np.isnan(state.found.margin_db)) if with_codes else None
    return Count(km2, people, *weight, state.gaps, codes)


def sample_tile(tile: Tile, network: Network, spacing: float, start: float) -> Sample:
    """One pixel for each `spacing` of weight, counted on from `start`; all pixels if it is 0."""
    state = _State(tile, network)
    weights = state.weights
    if spacing:
        running = np.floor((start + np.cumsum(np.append(0.0, weights))) / spacing + 0.5)
        weights = spacing * np.diff(running)
    chosen = np.flatnonzero(weights)
    reception = Reception(Pixels(tile.grid, chosen), state.wanted, state.unwanted)
    rank_of = {id: rank for rank, id in enumerate(network.delays_us)}
    columns = np.full((4, len(rank_of), len(chosen)), np.nan, np.float32)
    fields_dbuvm, tropospheric_dbuvm, distance_m, bearing_deg = columns
    for group in (reception.unwanted(network.carrier), reception.wanted):  # the wanted prevails
        for field in group.get(network.carrier, tuple)():
            if (rank := rank_of.get(field.emission.id)) is None:
                continue
            for column, values in (
                (distance_m, field.distance_m),
                (bearing_deg, field.bearing_deg),
                (fields_dbuvm, field.steady_dbuvm),
                (fields_dbuvm, field.wanted_dbuvm),
                (tropospheric_dbuvm, field.tropospheric_dbuvm),
            ):
                if values is not None:
                    column[rank, field.at] = values
    floor_dbuvm = state.floor_dbuvm()[chosen]
    return Sample(
        fields_dbuvm, tropospheric_dbuvm, distance_m, bearing_deg, floor_dbuvm, weights[chosen]
    )


class _State:
    """Flat arrays over the tile's pixels, on the network's channel alone."""

    def __init__(self, tile: Tile, network: Network) -> None:
        assert tile.service is not None
        self._services, self._carrier = tile.service, network.carrier
        self._pixels = Pixels(tile.grid)
        wanted = [each for each in tile.wanted if each.emission.carrier == self._carrier]
        self.wanted = [_delayed(each, network) for each in wanted]
        self.unwanted = [_delayed(each, network) for each in tile.unwanted]
        self.found, self.gaps = self._assess(self._services)
        self.is_led = np.isin(self.found.server, list(network.delays_us))
        self.area_km2 = np.nan_to_num(tile.grid.pixel_areas_m2()).ravel() / 1e6
        self.people = 0.0 * self.area_km2
        if network.population:
            self.people = network.population.people_on(tile.grid).ravel()
        self.weights = self.is_led * (self.people if network.population else self.area_km2)

    def floor_dbuvm(self) -> Floats:
        """The search sums powers, so what k-LNM gains over that is taken off the floor."""
        summed = self.found
        if self._services.band(self._carrier).lnm_k:
            rules = self._services.rules(self._carrier)
            rules = replace(rules, bands=tuple(replace(band, lnm_k=None) for band in rules.bands))
            summed, _ = self._assess(self._services.with_rules(self._carrier, rules))
        with np.errstate(invalid="ignore"):
            gain_db = np.nan_to_num(self.found.noise_margin_db - summed.noise_margin_db)
        return summed.usable_field_dbuvm - summed.self_interference_db - gain_db

    def _assess(self, services: Services) -> tuple[Margins, Gaps]:
        found = assess(self._pixels, self.wanted, self.unwanted, services)
        assert found.margins is not None
        return found.margins, found.gaps


def _delayed(signal: Signal, network: Network) -> Signal:
    delay_us = network.delays_us.get(signal.emission.id, signal.emission.delay_us)
    emission = signal.emission._replace(delay_us=delay_us)
    return replace(signal, radiation=replace(signal.radiation, emission=emission))
