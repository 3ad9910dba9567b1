"""A model's bands at receivers around one station: on a profile each, or along radials."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.losses.fan import steps_of
from radioshed.geo.geodesy import Site
from radioshed.geo.zones import COASTAL_LAND, INLAND
from radioshed.models.altitude import antenna_heights, check_height_range, is_in_the_ground
from radioshed.models.base import Bands
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.prediction import IS_BOUND, Prediction
from radioshed.terrain.coast import HIGHEST_COAST_M, NearSea, zones_along
from radioshed.terrain.extremes import highest_ground_m, lower_the_missing
from radioshed.terrain.ground import WAS_MISSING, Ground, GroundSamples, Terrain
from radioshed.terrain.sampling import Lines, Places

_SAMPLES_PER_BATCH = 60_000
Sampled = tuple[GroundSamples, Booleans | None]


@dataclass(frozen=True)
class Surroundings:
    """A station as propagation sees it; its power and pattern play no part."""

    site: Site
    radius_m: float
    terrain: Terrain
    near_sea: NearSea | None
    prediction: Prediction
    raises_receivers: bool = False  # onto the highest ground near each; only on own profiles

    @property
    def is_bounded(self) -> bool:
        """Whether a path that lacks terrain gets its least loss, and not NaN."""
        return IS_BOUND in self.prediction.extras

    @property
    def identity(self) -> object:
        near_sea = self.near_sea and self.near_sea.digest
        place = self.site.lat, self.site.lon, self.radius_m, self.raises_receivers
        return place, self.terrain.identity, near_sea, self.prediction.identity


class Tracer:
    """Bands are float32, and NaN where the path lacks terrain and `missing` is "skip".

    For a bound, missing ground is as low as it can be, but under the receiver as high.
    """

    def __init__(self, around: Surroundings) -> None:
        self.around = around
        self.ground = Ground(around.terrain, around.site, around.radius_m)

    def with_prediction(self, prediction: Prediction) -> "Tracer":
        """A tracer that shares the terrain which this one has opened."""
        other = copy.copy(self)
        other.around = replace(self.around, prediction=prediction)
        return other

    def exact(self, azimuth_deg: Floats, distance_m: Floats) -> Bands:
        """Each receiver on a profile of its own."""
        bands, samples = self.blank(len(distance_m)), distance_m / self.around.terrain.step_m + 1.0
        batches = np.flatnonzero(np.diff(np.cumsum(samples) // _SAMPLES_PER_BATCH)) + 1
        for batch in np.split(np.arange(len(samples)), batches) if len(samples) else ():
            paths, is_broken = self.profiles(azimuth_deg[batch], distance_m[batch])
            for name, values in self.predict(paths, is_broken).items():
                bands[name][batch] = values
        return bands

    def profiles(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Paths, Booleans]:
        """The paths to these receivers, and which of them lack terrain."""
        terrain = self.around.terrain
        steps, step_km = steps_of(np.asarray(distance_m, np.float64), float(terrain.step_m))
        lines = Lines(azimuth_deg, distance_m / steps, steps.astype(np.int64) + 1)
        samples, is_missing = self.sample(lines)
        is_broken = np.zeros(len(steps), bool)
        if is_missing is not None:
            if terrain.missing != "skip":
                raise self.ground.missing_error(lines, samples.flags, is_missing)
            is_broken = np.logical_or.reduceat(is_missing, lines.first)
        is_raised = self.around.raises_receivers or (is_broken.any() and self.around.is_bounded)
        if is_raised and not self.around.prediction.model.rx_height_amsl_m:
            last = lines.first + steps
            at = np.flatnonzero(
                self.around.raises_receivers | (samples.flags[last] & WAS_MISSING > 0)
            )
            highest_m = highest_ground_m(self.around.site, azimuth_deg[at], distance_m[at])
            samples.height_m[last[at]] = np.maximum(samples.height_m[last[at]], highest_m)
        distance_km = Lines(azimuth_deg, step_km, lines.counts).distances_m()
        if samples.cover and terrain.clutter_gap_m:
            to_an_end_km = np.minimum(
                distance_km, (steps * step_km).repeat(steps + 1) - distance_km
            )
            is_in_the_gap = (to_an_end_km > 0.0) & (to_an_end_km < terrain.clutter_gap_m / 1000.0)
            samples.cover.clutter_m[is_in_the_gap] = 0.0
        return self.along(lines, distance_km, samples), is_broken

    def along(self, lines: Lines, distance_km: Floats, samples: GroundSamples) -> Paths:
        """One path on each line."""
        paths = Paths.profiles(
            distance_km,
            *self._columns(lines, samples),
            point_counts=lines.counts,
            **self._ends(lines),
        )
        return self._completed(paths, lines, samples)

    def radials(
        self, lines: Lines, first_receiver: int = FIRST_RECEIVER, sampled: Sampled | None = None
    ) -> tuple[Paths, Booleans]:
        """A path to each sample of lines that are equally long, and which of them lack terrain.

        `sampled` is what `sample` gave for these lines.
        """
        samples, is_missing = sampled or self.sample(lines)
        height_m, clutter_m, zone = self._columns(lines, samples)
        table_m, step_km = height_m.reshape(len(lines.counts), -1), lines.step_m[0] / 1000.0
        paths = Paths.radials(
            step_km, table_m, clutter_m, zone, first_receiver=first_receiver, **self._ends(lines)
        )
        is_broken = np.zeros(len(paths), bool)
        if is_missing is not None:
            is_past_a_gap = np.logical_or.accumulate(is_missing.reshape(table_m.shape), axis=1)
            is_broken = is_past_a_gap[:, first_receiver:].ravel()
        return self._completed(paths, lines, samples), is_broken

    def sample(self, places: Places) -> Sampled:
        """With a stand-in for each height that is missing, and which those are, if any."""
        samples = self.ground.along(places)
        if not (is_missing := np.isnan(samples.height_m)).any():
            return samples, None
        if (around := self.around).is_bounded:
            as_sea = around.prediction.model.uses_ground_constants  # no ground conducts so well
            return samples, lower_the_missing(around.site, around.radius_m, places, samples, as_sea)
        samples.height_m[is_missing] = 0.0
        return samples, is_missing

    def predict(self, paths: Paths, is_broken: Booleans) -> Bands:
        prediction = self.around.prediction
        paths.wants_causes = False  # but for those among the bands
        bands = prediction(paths)
        if prediction.model.rx_height_amsl_m and not paths.samples.per_radial:
            check_height_range(prediction.model, paths.rx_ground_m[~is_broken])
            is_broken = is_broken & ~is_in_the_ground(paths)  # whatever lies on the way
        # An infinite loss is an answer: no ray arrives.
        if (np.isnan(bands[prediction.bands[0]]) & ~is_broken).any():
            raise ArithmeticError(f"{prediction.model.name} gave no loss for a valid path")
        if self.around.is_bounded:
            bands[IS_BOUND] = is_broken.astype(np.float32)
        elif is_broken.any():
            return {name: np.where(is_broken, np.nan, bands[name]) for name in prediction.bands}
        return {name: bands[name] for name in prediction.bands}

    def blank(self, size: int) -> Bands:
        return {name: np.full(size, np.nan, np.float32) for name in self.around.prediction.bands}

    def _columns(
        self, lines: Lines, samples: GroundSamples
    ) -> tuple[Floats, Floats | None, Integers]:
        zone = zones_along(lines, samples.height_m, samples.flags, self.around.near_sea)
        if self.around.is_bounded and (is_unknown := samples.flags & WAS_MISSING > 0).any():
            is_low = samples.height_m <= HIGHEST_COAST_M
            zone[is_unknown & is_low & (zone == INLAND)] = COASTAL_LAND
        return samples.height_m, samples.cover.clutter_m if samples.cover else None, zone

    def _ends(self, lines: Lines) -> dict[str, Any]:
        heights_m = antenna_heights(self.around.prediction.model)
        return {**heights_m, "tx_lat": self.around.site.lat, "azimuth_deg": lines.azimuth_deg}

    def _completed(self, paths: Paths, lines: Lines, samples: GroundSamples) -> Paths:
        paths.tx_lon = self.around.site.lon
        paths.clutter_gap_km = self.around.terrain.clutter_gap_m / 1000.0
        paths.cover = samples.cover.category if samples.cover else None
        if self.around.prediction.model.uses_ground_constants:
            paths.permittivity, paths.conductivity_s_per_m = self.ground.constants(lines, samples)
        return paths
