"""Where a station's losses are wanted, how closely, and the method that follows from that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.fan import radial_count_for
from radioshed.engine.losses.guiding import bands_by_fan
from radioshed.engine.losses.tracing import Surroundings, Tracer
from radioshed.engine.store import key_of
from radioshed.geo.grid import Grid
from radioshed.geo.polar import Polar
from radioshed.models.base import Bands
from radioshed.models.paths import Search
from radioshed.terrain.polygons import Polygons

PRECISIONS = "fast", "refined", "exact"
# Chosen with benchmarks/precision.py: the spacing of radials at the rim in steps, and the search.
_OVER_BARE_GROUND = {"fast": (1.5, Search(2, 0, 8)), "refined": (0.7, Search(4, 1, 12))}
_IN_CLUTTER = {"fast": (1.0, Search(2, 0, 8)), "refined": (0.5, Search(4, 1, 16))}
# Ducting jumps with the distance of the receiver's horizon, so that must be the very sample.
_OF_AN_INTERFERER = {"fast": (1.5, Search(2, 1, 32)), "refined": (0.7, Search(4, 1, 48))}
# An obstacle that the search misses only lowers the loss, which a bound may do.
_OF_A_BOUND = 4.0, Search(2, 0, 8)
_SPACING_IN_PIXELS = {"fast": 1.0, "refined": 0.5}  # for a model whose losses are interpolated
_FIRST_RING_STEPS = 128
_THINNED_FROM_STEPS = 600  # an interferer's rings beyond this have half the radials
_ERROR_IN_CLUTTER_DB = 1.0
# What they cost, in samples of a fan.
_PIXEL, _PROFILE_POINT = 4.0, 0.4


@dataclass(frozen=True)
class Footprint:
    surroundings: Surroundings
    grid: Grid  # cut to a wanted station's disc
    outline: Polygons | None  # only if it cuts that disc
    precision: str
    is_off_terrain: bool = False  # so that all its losses are bounds

    @cached_property
    def key(self) -> str:
        grid = self.grid.crs, self.grid.resolution_m, self.grid.window
        outline = self.outline and self.outline.digest
        return key_of(
            __name__, self.surroundings.identity, grid, outline, self.precision, self.is_off_terrain
        )

    @property
    def is_unwanted(self) -> bool:
        return self.surroundings.prediction.tropospheric_model is not None

    @property
    def is_packed(self) -> bool:
        """Interferers fill most of a store, so their bands take two bytes."""
        return self.is_unwanted and self.precision != "exact"

    @property
    def radius_px(self) -> float:
        return self.surroundings.radius_m / self.grid.resolution_m

    @cached_property
    def is_exact(self) -> bool:
        """Also where pixels are so few that their profiles cost less than a fan."""
        if self.precision == "exact" or self.surroundings.prediction.model.map_method == "exact":
            return True
        pixels, radius_m = math.pi * self.radius_px**2, self.surroundings.radius_m
        return self._profiles_cost(pixels, radius_m) < self._fan_cost(1.0, radius_m)

    @property
    def allowed_error_db(self) -> float:
        """At the 99th percentile, against whole profiles."""
        own_db = self.surroundings.prediction.model.map_error_db
        return max(own_db, _ERROR_IN_CLUTTER_DB) if self.surroundings.terrain.land_cover else own_db

    def widened(self) -> "Footprint":
        return replace(self, precision=PRECISIONS[PRECISIONS.index(self.precision) + 1])

    def cost(self, pixels: float, share_of_turn: float, radius_m: float) -> float:
        """Of so many pixels in a sector, in samples of a fan."""
        if self.is_exact:
            return _PIXEL * pixels + self._profiles_cost(pixels, radius_m)
        return _PIXEL * pixels + self._fan_cost(share_of_turn, radius_m)

    def bands(self, tracers: Sequence[Tracer], receivers: Polar) -> list[Bands]:
        """For each height of the mast. An interferer has a fan per doubling of distance."""
        if self.is_exact:
            return [tracer.exact(*receivers) for tracer in tracers]
        around = self.surroundings
        _, search = self._method
        bare_steps = int(around.terrain.clutter_gap_m / around.terrain.step_m)
        search = search._replace(last=search.last + bare_steps)
        if not self.is_unwanted:
            return bands_by_fan(tracers, receivers, self._radial_count(around.radius_m), search)
        rims_m = self._rims_m(receivers.distance_m)
        of_each = [tracer.blank(len(rims_m)) for tracer in tracers]
        for rim_m in np.unique(rims_m).tolist():
            at = np.flatnonzero(rims_m == rim_m)
            found = bands_by_fan(tracers, receivers.chosen(at), self._radial_count(rim_m), search)
            for bands, own in zip(of_each, found, strict=True):
                for name, values in own.items():
                    bands[name][at] = values
        return of_each

    @property
    def _method(self) -> tuple[float, Search]:
        if self.is_off_terrain:
            return _OF_A_BOUND
        if self.is_unwanted:
            return _OF_AN_INTERFERER[self.precision]
        has_cover = self.surroundings.terrain.land_cover
        return (_IN_CLUTTER if has_cover else _OVER_BARE_GROUND)[self.precision]

    def _radial_count(self, rim_m: float) -> int:
        around = self.surroundings
        if around.prediction.model.map_method == "interpolated":
            return radial_count_for(
                rim_m, _SPACING_IN_PIXELS[self.precision] * self.grid.resolution_m
            )
        is_thinned = self.is_unwanted and rim_m > _THINNED_FROM_STEPS * around.terrain.step_m
        return radial_count_for(rim_m, (1 + is_thinned) * self._method[0] * around.terrain.step_m)

    def _rims_m(self, distance_m: Floats) -> Floats:
        first_m = _FIRST_RING_STEPS * self.surroundings.terrain.step_m
        return np.ldexp(first_m, np.maximum(np.frexp(distance_m / first_m)[1], 0))

    def _fan_cost(self, share_of_turn: float, radius_m: float) -> float:
        rim_m = float(self._rims_m(np.array(radius_m))) if self.is_unwanted else radius_m
        radials = share_of_turn * self._radial_count(rim_m)
        return radials * radius_m / self.surroundings.terrain.step_m

    def _profiles_cost(self, pixels: float, radius_m: float) -> float:
        return pixels * _PROFILE_POINT * 2.0 / 3.0 * radius_m / self.surroundings.terrain.step_m
