"""Test points: where they lie, and their usable fields with and without the new station."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.field import Signal, unwanted_field, wanted_field
from radioshed.engine.losses.unwanted import Victims
from radioshed.engine.reception import Reception
from radioshed.engine.station import Station
from radioshed.geo.receivers import Points
from radioshed.job.interferers import Interferer, as_interferers
from radioshed.job.job import Job
from radioshed.job.points import losses_at, unwanted_signals
from radioshed.planning.fields import Field
from radioshed.planning.interference import Tuner
from radioshed.planning.margins import Margins
from radioshed.planning.service_edge import radial_steps_m, service_edge
from radioshed.studies.compat.areas import AZIMUTHS_DEG
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.point_file import GivenPoints

_NO_POINTS = GivenPoints([], *np.empty((3, 0)))
_RIM_PX = 2.0


class StationPoints(NamedTuple):
    station: Station
    points: GivenPoints
    gaps: list[str]  # why these points do not speak for all of its service


def lay_points(around: Neighbourhood, station: Station, codes: Integers | None) -> StationPoints:
    """Those of the file, or else one on the service's edge every 10°."""
    if given := around.given.get(station.name):
        return StationPoints(station, given, [])
    if codes is None:
        gap = "It does not stand on the terrain, so its service is unknown"
        return StationPoints(station, _NO_POINTS, [f"{gap}: add terrain, or give its test points."])
    resolution_m = around.plan.grid.resolution_m
    _, step_m = radial_steps_m(station.radius_m, resolution_m)
    edge = service_edge(codes, step_m)
    has_edge, gaps = edge.distance_m > 0.0, []
    at_rim = edge.is_cut & (edge.distance_m >= station.radius_m - _RIM_PX * resolution_m)
    if count := np.count_nonzero(at_rim):
        gaps.append(f"Its service passes its radius on {count} of 36 radials: raise radius_km.")
    if count := np.count_nonzero(edge.is_cut & ~at_rim):
        gaps.append(f"Its service passes the terrain's end on {count} of 36 radials: add terrain.")
    if not has_edge.any():
        gaps.append("It has no service edge in the baseline: check it, or give its test points.")
    azimuth_deg = AZIMUTHS_DEG[has_edge]
    lon, lat = station.site.along(azimuth_deg, edge.distance_m[has_edge] - step_m / 2.0)
    labels = [f"{deg:.0f}°" for deg in azimuth_deg]
    return StationPoints(station, GivenPoints(labels, lon, lat, np.full(len(lon), np.nan)), gaps)


def new_fields_at(job: Job, tunings: Sequence[Interferer], points: Points) -> list[Field]:
    """The new station as an interferer on each of these frequencies, at every point."""
    every = np.arange(len(points))
    traced = losses_at(job, points, [(each.station, each.prediction, every) for each in tunings])
    return [
        unwanted_field(each.station.radiation, losses, each.fallback)
        for each, losses in zip(tunings, traced, strict=True)
    ]


class Trial:
    """The test points of all stations, one after another, each tuned to its own station."""

    def __init__(self, around: Neighbourhood, laid: Sequence[StationPoints]) -> None:
        job, self._new_id = around.plan.job, around.new.id
        self._new_radius_m = around.new.radius_m
        assert job.rules is not None
        self._rules, self.laid = job.rules, {each.station.id: each for each in laid}
        ends = np.cumsum([0, *(len(each.points.lon) for each in laid)])
        self.at = {id: np.arange(*ends[i : i + 2]) for i, id in enumerate(self.laid)}
        lon, lat, given_dbuvm = np.hstack([np.empty((3, 0)), *(each.points[1:] for each in laid)])
        self.points, self.given_dbuvm = Points(lon, lat), given_dbuvm
        self.field_dbuvm = np.full(len(lon), np.nan)  # the wanted one
        self.left_out: dict[int, set[int]] = defaultdict(set)

        stations = [each.station for each in laid if each.points.labels]
        signals, groups, on_channel = (
            self._wanted(job, stations),
            defaultdict(list),
            defaultdict(list),
        )
        for signal, field in sorted(signals, key=lambda pair: pair[0].emission.name):
            own = signal.emission
            groups[own.frequency_mhz, own.sfn, own.id == self._new_id].append(field)
            on_channel[own.frequency_mhz].append(field)
        unwanted = unwanted_signals(job, self.points, around.interferers, [s for s, _ in signals])
        reception = Reception(
            self.points, {f: each.copy for f, each in on_channel.items()}, unwanted
        )
        self._tuners = {key: Tuner(job.rules, len(lon)) for key in groups}
        for key, fields in groups.items():
            for id, lacking in reception.listen(self._tuners[key], key[0], fields.copy).items():
                self.left_out[id] |= lacking
        self.new = TunableField(new_fields_at(job, around.anchors, self.points))
        self.before = self.margins()
        self.reference_dbuvm = np.where(
            np.isnan(given_dbuvm), self.before.usable_field_dbuvm, given_dbuvm
        )

    def usable_dbuvm(self, mhz: float, more_db: Floats | float = 0.0) -> Floats:
        """With the new station. What it adds as a member of the network lowers the result."""
        after = self.margins(mhz, more_db)
        return after.usable_field_dbuvm - (after.wanted_dbuvm - self.before.wanted_dbuvm)

    def margins(
        self, mhz: float | None = None, more_db: Floats | float = 0.0, with_noise: bool = False
    ) -> Margins:
        """With the new station on this frequency, if any, and stronger by `more_db`.

        GE84's usable field is that of the interferers alone, unless `with_noise`.
        """
        found = Margins.empty(len(self.points))
        for (own_mhz, _, is_new), tuner in self._tuners.items():
            added, at = None, tuner.receivers
            if mhz and not is_new and self._rules.protection_db(own_mhz, mhz):
                field = self.new.only(at).at(mhz)
                rise_db = np.broadcast_to(more_db, len(self.points))[at]
                steady, tropospheric = (level + rise_db for level in field[3:5])
                added = field._replace(steady_dbuvm=steady, tropospheric_dbuvm=tropospheric)
                added = added.only(~np.isnan(steady))
            elif mhz and not with_noise:
                for values, before in zip(found, self.before, strict=True):
                    values[at] = before[at]
                continue
            has_noise = with_noise or not self._rules.band(own_mhz).is_multiplied
            own = tuner.trial(added, has_noise, self._new_radius_m)
            for values, of_group in zip(found, own, strict=True):
                values[at] = of_group
        return found

    def _wanted(self, job: Job, stations: Sequence[Station]) -> list[tuple[Signal, Field]]:
        """Only in a network does the usable field depend on it; elsewhere 0 stands in for it."""
        members = [
            (s, dict[float, float](), Victims(*np.empty((3, 0))))
            for s in stations
            if s.transmitter.sfn
        ]
        fallbacks = {each.station: each.fallback for each in as_interferers(job, members)}
        asked = [
            (s, job.conditions.prediction(s.model, s.antenna) if s.is_on_terrain else None, at)
            for s in stations
            for at in [self.at[s.id]]
        ]
        found = []
        for station, losses in zip(stations, losses_at(job, self.points, asked), strict=True):
            field = wanted_field(station.radiation, losses)
            self.field_dbuvm[field.at] = level_dbuvm = np.array(field.wanted_dbuvm)
            if (is_unknown := np.isnan(level_dbuvm)).any() and station in fallbacks:
                if fallback := fallbacks[station]:
                    toward = losses.directions.chosen(is_unknown)
                    level_dbuvm[is_unknown], _ = fallback.fields_dbuvm(
                        toward.azimuth_deg, toward.distance_m
                    )
                else:
                    self.left_out[station.id].add(station.id)
            field = field._replace(wanted_dbuvm=np.nan_to_num(level_dbuvm, neginf=0.0))
            found.append((Signal(station.radiation, losses, station.radius_m), field))
        return found
