"""The greatest field that the new station can have where a victim's service is not mapped."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.field import unwanted_field
from radioshed.engine.site.reach import edge_bound_m
from radioshed.engine.station import Station
from radioshed.geo.polar import Polar
from radioshed.geo.receivers import Points
from radioshed.job.interferers import Listener
from radioshed.job.points import losses_at
from radioshed.planning.acceptance import Rule
from radioshed.planning.fields import channel_of, polarization_code
from radioshed.planning.reception import discriminations_db
from radioshed.planning.rooms import harmless_dbuvm
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.tallies import AZIMUTHS_DEG

_STEP_DEG, _STEP_RATIO, _NEAREST_M = 1.0, 1.05, 500.0
_CELL_SHARE = 0.03  # of its distance: no place is further from a point of the lattice


class Unmapped(NamedTuple):
    """Where a victim's edge may lie, unseen: beyond these distances on its radials."""

    station: Station
    from_m: Floats  # infinite on a radial whose edge is known


class Ceiling:
    """On a lattice around the new station, each receiver on the highest ground near it."""

    def __init__(self, around: Neighbourhood, unmapped: Iterable[Unmapped]) -> None:
        job, new = around.plan.job, around.new
        assert job.services is not None
        self._services, self._around = job.services, around
        count = math.ceil(math.log(new.longest_path_m / _NEAREST_M) / math.log(_STEP_RATIO))
        lattice = np.meshgrid(np.arange(0.0, 360.0, _STEP_DEG), _STEP_RATIO ** np.arange(count))
        azimuth_deg, distance_m = lattice[0].ravel(), _NEAREST_M * lattice[1].ravel()
        self._cell_m = np.maximum(_CELL_SHARE * distance_m, _NEAREST_M)
        self._polar, self._plane_m = (
            Polar(azimuth_deg, distance_m),
            _in_the_plane_m(azimuth_deg, distance_m),
        )
        cells = {each.station: self._cells_of(each) for each in unmapped}
        used = np.unique(np.concatenate([np.empty(0, int), *(at for at, _ in cells.values())]))
        self.points = Points(*new.site.along(azimuth_deg[used], distance_m[used]))
        self._heard = {s.id: (np.searchsorted(used, at), db) for s, (at, db) in cells.items()}
        listeners = {Listener.of(job, station.carrier) for station in cells}
        self._fields = {each: self._traced(each) for each in listeners if len(used)}

    def room_db(self, victim: Station, mhz: float, rule: Rule) -> tuple[Points, Floats, Floats]:
        """Where its edge may lie; their azimuths; and by how much the field may rise there."""
        at, unheard_db = self._heard[victim.id]
        new = self._around.tunings[mhz]
        coupling = self._services.coupling(victim.carrier, new.carrier)
        if coupling is None or not len(at):
            return self.points.chosen(at[:0]), np.empty(0), np.empty(0)
        listener = Listener.of(self._around.plan.job, victim.carrier)
        tunable, azimuth_deg = self._fields[listener]
        field = tunable.only(at).at(mhz)
        other_db = 0.0 if field.other_gain_db is None else field.other_gain_db
        gain_db = np.maximum(new.other_part_db + other_db, 0.0) - unheard_db
        steady, tropospheric = (
            np.nan_to_num(np.asarray(each), nan=-np.inf) + gain_db for each in field[3:5]
        )
        channel = channel_of(self._services.rules(victim.carrier), victim.frequency_mhz)
        nuisance_dbuvm = np.maximum(steady + coupling[0], tropospheric + coupling[1])
        with np.errstate(over="ignore"):
            room_db = harmless_dbuvm(channel, *rule) - nuisance_dbuvm
        room_db = np.minimum(room_db, coupling.overload_dbuvm - steady)
        return self.points.chosen(at), azimuth_deg[at], room_db

    def _cells_of(self, unmapped: Unmapped) -> tuple[np.ndarray, Floats]:
        """Their numbers, and how much less an antenna there hears the new station than its own."""
        victim, new = unmapped.station, self._around.new
        centre = Polar.of(new.site, np.array([victim.site.lon]), np.array([victim.site.lat]))
        radius_m = max(edge_bound_m(victim, self._services), victim.radius_m)
        ends_m = centre.distance_m[0] + np.array([-radius_m, radius_m])
        ends_m = ends_m * [1.0 - _CELL_SHARE, 1.0 + 2.0 * _CELL_SHARE] + [-_NEAREST_M, _NEAREST_M]
        ring = np.arange(*np.searchsorted(self._polar.distance_m, ends_m))
        outward_m = self._plane_m[ring] - _in_the_plane_m(*centre)
        is_near = np.abs(outward_m) <= radius_m + self._cell_m[ring]
        at, outward_m = ring[is_near], outward_m[is_near]
        cell_m, away_m = self._cell_m[at], np.abs(outward_m)
        spread_deg = np.where(
            away_m > cell_m, np.degrees(np.arcsin(cell_m / np.maximum(away_m, cell_m))), 180.0
        )
        is_open: Booleans = np.ones(len(at), bool)
        if unmapped.from_m.any():
            seen = Polar.of(victim.site, *new.site.along(*self._polar.chosen(at)))
            aside_deg = np.abs((seen.azimuth_deg[:, None] - AZIMUTHS_DEG + 180.0) % 360.0 - 180.0)
            is_on_radial = aside_deg <= spread_deg[:, None] + AZIMUTHS_DEG[1] / 2.0
            is_open = (is_on_radial & ((away_m + cell_m)[:, None] >= unmapped.from_m)).any(axis=1)
        off_axis_deg = np.abs(np.degrees(np.angle(outward_m * np.conj(self._plane_m[at]))))
        off_axis_deg = np.maximum(off_axis_deg - spread_deg, 0.0)[is_open]
        codes = [polarization_code(each.model.polarization) for each in (victim, new)]
        is_crossed = codes[0] * codes[1] < 0 and not np.isfinite(new.other_part_db)
        channel = channel_of(self._services.rules(victim.carrier), victim.frequency_mhz)
        crossed = np.full((1, len(off_axis_deg)), is_crossed)
        return at[is_open], discriminations_db(channel, off_axis_deg[None], crossed)[0]

    def _traced(self, listener: Listener) -> tuple[TunableField, Floats]:
        sources, every = self._around.anchors[listener], np.arange(len(self.points))
        asked = [(each.station, each.prediction, every) for each in sources]
        traced = losses_at(self._around.plan.job, self.points, asked, raises_receivers=True)
        fields = [
            unwanted_field(source.station.radiation, losses, source.fallback)
            for source, losses in zip(sources, traced, strict=True)
        ]
        return TunableField(fields), traced[0].directions.azimuth_deg


def _in_the_plane_m(azimuth_deg: Floats, distance_m: Floats) -> np.ndarray:
    return distance_m * np.exp(1j * np.radians(azimuth_deg))
