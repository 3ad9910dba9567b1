"""A model's bands at receivers around one station: by a profile each, or from a fan of radials."""

import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.losses.fan import Cells, Wedge
from radioshed.geo.geodesy import Site
from radioshed.models.base import Bands
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.prediction import Prediction
from radioshed.terrain.coast import NearSea, zones_along
from radioshed.terrain.ground import Ground, GroundSamples, Terrain
from radioshed.terrain.sampling import Lines

SPREAD = "spread_db"  # between the losses of the four samples around a receiver
_SAMPLES_PER_SWEEP = 36_000  # fewer cost calls from Python, and more leave the processor's cache
_SAMPLES_PER_BATCH = 60_000


@dataclass(frozen=True)
class Surroundings:
    """A station as propagation sees it; its power and pattern play no part."""

    site: Site
    radius_m: float
    terrain: Terrain
    near_sea: NearSea | None
    prediction: Prediction

    @property
    def identity(self) -> object:
        near_sea = self.near_sea and self.near_sea.digest
        place = self.site.lat, self.site.lon, self.radius_m
        return place, self.terrain.identity, near_sea, self.prediction.identity


class Tracer:
    """Bands are float32, and NaN where the path lacks terrain and `missing` is "skip"."""

    def __init__(self, surroundings: Surroundings) -> None:
        self._around = surroundings
        self._ground = Ground(surroundings.terrain, surroundings.site, surroundings.radius_m)
        self._step_m = surroundings.terrain.step_m

    def with_prediction(self, prediction: Prediction) -> "Tracer":
        """A tracer that shares the terrain which this one has opened."""
        other = copy.copy(self)
        other._around = replace(self._around, prediction=prediction)
        return other

    def exact(self, azimuth_deg: Floats, distance_m: Floats) -> Bands:
        """Each receiver on a profile of its own."""
        bands = self._blank(len(distance_m))
        counts = self._point_counts(distance_m)
        batches = np.flatnonzero(np.diff(np.cumsum(counts) // _SAMPLES_PER_BATCH)) + 1
        for batch in np.split(np.arange(len(counts)), batches) if len(counts) else ():
            paths, is_broken = self.profiles(azimuth_deg[batch], distance_m[batch])
            for name, values in self._predict(paths, is_broken).items():
                bands[name][batch] = values
        return bands

    def profiles(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Paths, np.ndarray]:
        """The paths to these receivers, and which of them lack terrain."""
        counts = self._point_counts(distance_m)
        lines = Lines(azimuth_deg, distance_m / (counts - 1), counts)
        samples, zone, is_missing = self._sample(lines, counts)
        # Multiples of such a step are exact, so rounding cannot move a sample across 0.2 of the
        # path, where the mean terrain of P.1546 begins.
        step_km = np.round(lines.step_m / 1000.0 * 2.0**40) / 2.0**40
        paths = Paths.profiles(
            Lines(azimuth_deg, step_km, counts).distances_m(),
            samples.height_m,
            samples.cover.clutter_m if samples.cover else None,
            zone,
            point_counts=counts,
            azimuth_deg=azimuth_deg,
            **self._ends(),
        )
        return self._completed(paths, lines, samples), np.logical_or.reduceat(
            is_missing, lines.first
        )

    def swept(self, azimuth_deg: Floats, counts: Integers, starts: Integers | None = None) -> Bands:
        """Bands as [radial, sample], valid from each radial's start up to its count.

        By default the receivers start at `FIRST_RECEIVER`.
        """
        bands = self._blank((len(counts), counts.max()))
        starts = np.full(len(counts), FIRST_RECEIVER) if starts is None else starts
        for start in set(starts.tolist()):
            rows = np.flatnonzero((starts == start) & (counts > start))
            per_sweep = max(_SAMPLES_PER_SWEEP // max(counts.max() - start // 2, 1), 1)
            for at in range(0, len(rows), per_sweep):
                chunk = rows[at : at + per_sweep]
                for name, values in self._sweep(azimuth_deg[chunk], counts[chunk], start).items():
                    table = values.astype(np.float32).reshape(len(chunk), -1)
                    bands[name][chunk, start : start + table.shape[1]] = table
        return bands

    def between_radials(
        self,
        wedge: Wedge,
        azimuth_deg: Floats,
        distance_m: Floats,
        is_wanted: Booleans,
        with_spread: bool = False,
    ) -> Bands:
        """The wanted receivers, all in the wedge, by interpolation in dB; NaN for the others.

        Bands of codes take the nearest sample.
        """
        cells = Cells(wedge, self._step_m, azimuth_deg, distance_m, is_wanted)
        radials_deg = cells.radials % wedge.radial_count * (360.0 / wedge.radial_count)
        fan = self.swept(radials_deg, cells.sample_counts, cells.first_receivers)
        leading = fan[self._around.prediction.bands[0]]
        bands = {
            name: cells.interpolated(values, leading, name in self._around.prediction.coded_bands)
            for name, values in fan.items()
        }
        return bands | {SPREAD: cells.spreads(leading)} if with_spread else bands

    def _sweep(self, azimuth_deg: Floats, counts: Integers, start: int) -> Bands:
        """The receivers of a few radials, each radial taken as far as the longest."""
        shape = radials, size = len(counts), int(counts.max())
        lines = Lines(azimuth_deg, np.full(radials, self._step_m), np.full(radials, size))
        samples, zone, is_missing = self._sample(lines, counts)
        paths = Paths.radials(
            self._step_m / 1000.0,
            samples.height_m.reshape(shape),
            samples.cover.clutter_m if samples.cover else None,
            zone,
            azimuth_deg=azimuth_deg,
            first_receiver=start,
            **self._ends(),
        )
        is_broken = is_missing.reshape(shape)
        if is_missing.any():
            is_broken = np.logical_or.accumulate(is_broken, axis=1)
        return self._predict(self._completed(paths, lines, samples), is_broken[:, start:].ravel())

    def _completed(self, paths: Paths, lines: Lines, samples: GroundSamples) -> Paths:
        paths.tx_lon = self._around.site.lon
        paths.cover = samples.cover.category if samples.cover else None
        if self._around.prediction.model.uses_ground_constants:
            paths.permittivity, paths.conductivity_s_per_m = self._ground.constants(lines, samples)
        return paths

    def _point_counts(self, distance_m: Floats) -> Integers:
        return np.maximum(np.round(distance_m / self._step_m).astype(np.int64), FIRST_RECEIVER) + 1

    def _ends(self) -> dict[str, Any]:
        model = self._around.prediction.model
        heights_m = {"tx_height_m": model.tx_height_m, "rx_height_m": model.rx_height_m}
        return {**heights_m, "tx_lat": self._around.site.lat}

    def _blank(self, shape: int | tuple[int, int]) -> Bands:
        return {name: np.full(shape, np.nan, np.float32) for name in self._around.prediction.bands}

    def _sample(self, lines: Lines, needed: Integers) -> tuple[GroundSamples, Integers, Booleans]:
        """Samples without NaN heights, zones, and which samples are missing."""
        samples = self._ground.along(lines)
        is_missing = np.isnan(samples.height_m)
        if is_missing.any():
            place = np.arange(len(is_missing)) - lines.first.repeat(lines.counts)
            is_needed = place < needed.repeat(lines.counts)
            if self._around.terrain.missing != "skip" and (is_missing & is_needed).any():
                raise self._ground.missing_error(lines, samples, is_needed)
            samples.height_m[is_missing] = 0.0
        zone = zones_along(lines, samples.height_m, samples.flags, self._around.near_sea)
        return samples, zone, is_missing

    def _predict(self, paths: Paths, is_broken: np.ndarray) -> Bands:
        prediction = self._around.prediction
        paths.wants_causes = False  # but for those among the bands
        bands = prediction(paths)
        # An infinite loss is an answer: no ray arrives.
        if (np.isnan(bands[prediction.bands[0]]) & ~is_broken).any():
            raise ArithmeticError(f"{prediction.model.name} gave no loss for a sound path")
        if is_broken.any():
            return {name: np.where(is_broken, np.nan, bands[name]) for name in prediction.bands}
        return {name: bands[name] for name in prediction.bands}
