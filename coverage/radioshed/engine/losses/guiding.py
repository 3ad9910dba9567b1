"""A model's bands at many receivers at once, found with the help of a fan of radials."""

from collections.abc import Sequence

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.losses.fan import OwnPoints, Wedge, wedges_of
from radioshed.engine.losses.tracing import Sampled, Tracer
from radioshed.geo.polar import Polar
from radioshed.models.base import Bands
from radioshed.models.guide import FanGuide
from radioshed.models.paths import Search
from radioshed.models.prediction import IS_BOUND
from radioshed.terrain.ground import GroundSamples
from radioshed.terrain.land_cover import CoverSamples
from radioshed.terrain.sampling import Lines

_OWN_PROFILE_STEPS = 12  # nearer the mast than this, a radial has too few samples


def bands_by_fan(
    tracers: Sequence[Tracer], receivers: Polar, radial_count: int, search: Search
) -> list[Bands]:
    """Of one mast at one or more heights, which share the fan's terrain.

    No receiver's value depends on which others are asked for.
    A receiver near the mast, or beside the edge of the terrain, gets its whole profile.
    """
    step_m, model = tracers[0].around.terrain.step_m, tracers[0].around.prediction.model
    near_m = max(_OWN_PROFILE_STEPS * step_m, 1000.0 * model.distance_range_km[0] + step_m)
    are_exact = [receivers.distance_m < near_m for _ in tracers]
    of_each = [tracer.blank(len(receivers.distance_m)) for tracer in tracers]
    for wedge in wedges_of(radial_count, float(step_m), near_m, receivers):
        sampled, at = tracers[0].sample(wedge), wedge.cells.receiver
        for tracer, bands, is_exact in zip(tracers, of_each, are_exact, strict=True):
            work, is_guided = (
                _WedgeWork(tracer, wedge, sampled, search),
                model.map_method == "guided",
            )
            found = work.guided(receivers.azimuth_deg[at]) if is_guided else work.interpolated()
            for name, values in bands.items():
                values[at] = found[name].astype(np.float32)
            for doubtful in work.doubtful:
                is_exact[doubtful] = True
    for tracer, bands, is_exact in zip(tracers, of_each, are_exact, strict=True):
        at = np.flatnonzero(is_exact)
        for name, values in tracer.exact(*receivers.chosen(at)).items():
            bands[name][at] = values
    return of_each


class _WedgeWork:
    def __init__(self, tracer: Tracer, wedge: Wedge, sampled: Sampled, search: Search) -> None:
        self._tracer, self._wedge, cells = tracer, wedge, wedge.cells
        fan, is_fan_broken = tracer.radials(wedge.lines, int(cells.near.min()), sampled)
        self._fan, self._search = fan, search
        self.doubtful: list[Integers] = []  # receivers that need their whole profile
        self._is_broken = np.zeros(len(cells.near), bool)
        if is_fan_broken.any():
            share = self._guide.blend(is_fan_broken.astype(float))
            self._is_broken = share > 0.0
            is_sure = (share == 1.0) & (tracer.around.terrain.missing == "skip")
            self.doubtful.append(cells.receiver[self._is_broken & ~is_sure])

    @property
    def _guide(self) -> FanGuide:
        """Not kept, since it refers to this object, and a cycle would hold their arrays."""
        return FanGuide(self._fan, self._wedge.cells, self._search, self._read, self._trace_whole)

    def _trace_whole(self, which: Integers) -> None:
        self.doubtful.append(self._wedge.cells.receiver[which[~self._is_broken[which]]])

    def interpolated(self) -> Bands:
        """In dB, between the fan's own losses; bands of codes take the nearest."""
        coded = self._tracer.around.prediction.coded_bands
        fan = self._tracer.predict(self._fan, np.zeros(len(self._fan), bool))
        bands = {name: self._guide.blend(values, name in coded) for name, values in fan.items()}
        if self._tracer.around.is_bounded:
            return bands | {IS_BOUND: self._is_broken}
        return {name: np.where(self._is_broken, np.nan, each) for name, each in bands.items()}

    def guided(self, azimuth_deg: Floats) -> Bands:
        cells, fan = self._wedge.cells, self._fan.samples
        count, length_km = len(cells.near), cells.steps * cells.step_km
        under = self._sample(cells.steps[None], None)
        cover = under.cover and CoverSamples(
            under.cover.row[:0],
            _paired(fan.clutter_m[0], under.cover.clutter_m),
            _paired(self._fan.cover[0], under.cover.category),  # type: ignore[index]
        )
        flags = _paired(0, under.flags)  # the zone at the mast is the fan's to know
        ends = GroundSamples(_paired(fan.height_m[0], under.height_m), flags, cover)
        lines = Lines(azimuth_deg, 1000.0 * length_km, np.full(count, 2))
        paths = self._tracer.along(lines, _paired(0.0, length_km), ends)
        paths.guide = self._guide
        return self._tracer.predict(paths, self._is_broken)

    def _read(self, number: Integers, which: Integers | None) -> tuple[Floats, Floats | None]:
        points = OwnPoints(self._wedge, number, which)
        if (height_m := self._tracer.ground.plain_heights(points.curves)) is not None:
            return height_m, None
        height_m, _, cover = self._sample(number, which)
        clutter_m = cover.clutter_m.astype(np.float32).reshape(number.shape) if cover else None
        return height_m.astype(np.float32).reshape(number.shape), clutter_m

    def _sample(self, number: Integers, which: Integers | None) -> GroundSamples:
        samples, is_missing = self._tracer.sample(OwnPoints(self._wedge, number, which))
        if is_missing is not None:
            lacking: Integers = np.flatnonzero(is_missing.reshape(number.shape).any(axis=0))
            self._trace_whole(lacking if which is None else which[lacking])
        return samples


def _paired(at_the_mast: float, at_receivers: np.ndarray) -> np.ndarray:
    values = np.empty(2 * len(at_receivers), at_receivers.dtype)
    values[::2], values[1::2] = at_the_mast, at_receivers
    return values
