"""The usable fields at the test points, with and without the new station."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.field import Signal, unwanted_field, wanted_field
from radioshed.engine.reception import Reception
from radioshed.engine.station import Station
from radioshed.geo.receivers import Points
from radioshed.job.interferers import Interferer, Listener, as_interferer
from radioshed.job.job import Job
from radioshed.job.points import losses_at, unwanted_signals
from radioshed.planning.acceptance import Acceptance
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import Field
from radioshed.planning.interference import Tuner
from radioshed.planning.margins import Margins
from radioshed.planning.rooms import Room, Rooms
from radioshed.studies.compat.candidates import TunableField
from radioshed.studies.compat.edges import StationPoints
from radioshed.studies.compat.neighbourhood import Neighbourhood


class _Group(NamedTuple):
    """The test points of one carrier and network."""

    best: Tuner
    worst: Tuner
    new: TunableField | None  # at those points; None for the new station's own
    rooms: Rooms | None


def new_fields_at(job: Job, tunings: Sequence[Interferer], points: Points) -> list[Field]:
    """The new station as an interferer on each of these frequencies, at every point."""
    every = np.arange(len(points))
    traced = losses_at(job, points, [(each.station, each.prediction, every) for each in tunings])
    return [
        unwanted_field(each.station.radiation, losses, each.fallback)
        for each, losses in zip(tunings, traced, strict=True)
    ]


class Trial:
    """The test points of all stations, one after another, each tuned to its own station.

    Its levels are those of the best baseline, which lacks the fields that are only bounded.
    """

    def __init__(
        self, around: Neighbourhood, laid: Sequence[StationPoints], acceptance: Acceptance
    ) -> None:
        job, new_id, self._new_radius_m = around.plan.job, around.new.id, around.new.radius_m
        assert job.services is not None
        self._services, self.laid = job.services, {each.station.id: each for each in laid}
        self._own_carrier = around.new.carrier
        ends = np.cumsum([0, *(len(each.points.lon) for each in laid)])
        self.at = {id: np.arange(*ends[i : i + 2]) for i, id in enumerate(self.laid)}
        lon, lat, given_dbuvm = np.hstack([np.empty((3, 0)), *(each.points[1:] for each in laid)])
        self.points, self.given_dbuvm = Points(lon, lat), given_dbuvm
        self.field_dbuvm = np.full(len(lon), np.nan)  # the wanted one
        self.unknown_members: set[int] = set()  # of an SFN, whose own field lacks terrain

        signals = self._wanted(job, [each.station for each in laid if each.points.labels])
        groups, on_carrier = defaultdict(list), defaultdict(list)
        for signal, field in sorted(signals, key=lambda pair: pair[0].emission.order):
            own = signal.emission
            groups[own.carrier, own.sfn, own.id == new_id].append(field)
            on_carrier[own.carrier].append(field)
        unwanted = unwanted_signals(job, self.points, around.interferers, [s for s, _ in signals])
        reception = Reception(self.points, {c: e.copy for c, e in on_carrier.items()}, unwanted)
        self.new = {
            listener: TunableField(new_fields_at(job, sources, self.points))
            for listener, sources in around.anchors.items()
        }
        self._groups, self.blamed = list[_Group](), np.zeros(len(lon), np.int64)
        for (carrier, _, is_new), fields in groups.items():
            best = Tuner(job.services, len(lon))
            worst, at = reception.listen(best, carrier, fields.copy), best.receivers
            new = None if is_new else self.new[Listener.of(job, carrier)].only(at)
            rooms = (
                None if is_new else Rooms(best, worst, *acceptance.rule(carrier), given_dbuvm[at])
            )
            self._groups.append(_Group(best, worst, new, rooms))
            blamed = worst.sums["worst"]
            self.blamed[at] = np.where(np.isin(blamed, list(reception.bounded)), blamed, 0)
        self.has_bounds = bool(reception.bounded)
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
        for group in self._groups:
            tuner, added = group.best, self._new_field(group, mhz, more_db) if mhz else None
            at = tuner.receivers
            if mhz and added is None and not with_noise:
                own = Margins._make(values[at] for values in self.before)
            else:
                has_noise = with_noise or not tuner.channel.is_multiplied
                own = tuner.trial(added, has_noise, self._new_radius_m)
            _put(found, at, own)
        return found

    def room(self, mhz: float) -> Room:
        """That of the new station at the victims' points."""
        count = len(self.points)
        found = Room(np.full(count, np.inf), np.full(count, np.inf), np.zeros(count, bool))
        for group in self._groups:
            if group.rooms and (field := self._new_field(group, mhz, 0.0)):
                _put(found, group.best.receivers, group.rooms.of(field))
        return found

    def worst_usable_dbuvm(self) -> Floats:
        """Without the new station."""
        found = np.full(len(self.points), np.nan)
        for group in self._groups:
            found[group.worst.receivers] = group.worst.trial().usable_field_dbuvm
        return found

    def _new_field(self, group: _Group, mhz: float, more_db: Floats | float) -> Field | None:
        carrier: Carrier = self._own_carrier._replace(frequency_mhz=mhz)
        if group.new is None or not self._services.coupling(group.best.carrier, carrier):
            return None
        field = group.new.at(mhz)
        rise_db = np.broadcast_to(more_db, len(self.points))[field.at]
        steady, tropospheric = (level + rise_db for level in field[3:5])
        field = field._replace(steady_dbuvm=steady, tropospheric_dbuvm=tropospheric)
        return field.only(~np.isnan(steady))

    def _wanted(self, job: Job, stations: Sequence[Station]) -> list[tuple[Signal, Field]]:
        """Where it lacks terrain, the threshold stands in for it. That will do but in a network."""
        asked = [
            (s, job.conditions.prediction(s.model, s.antenna) if s.is_on_terrain else None, at)
            for s in stations
            for at in [self.at[s.id]]
        ]
        found = []
        for station, losses in zip(stations, losses_at(job, self.points, asked), strict=True):
            field = wanted_field(station.radiation, losses)
            self.field_dbuvm[field.at] = level_dbuvm = np.array(field.wanted_dbuvm)
            if (is_unknown := np.isnan(level_dbuvm)).any() and station.transmitter.sfn:
                listener = Listener.of(job, station.carrier)
                if fallback := as_interferer(job, station, listener).fallback:
                    toward = losses.directions.chosen(is_unknown)
                    level_dbuvm[is_unknown], _ = fallback.fields_dbuvm(
                        toward.azimuth_deg, toward.distance_m
                    )
                else:
                    self.unknown_members.add(station.id)
            threshold_dbuvm = self._services.threshold_dbuvm(station.carrier)
            level_dbuvm = np.nan_to_num(level_dbuvm, nan=threshold_dbuvm, neginf=0.0)
            field = field._replace(wanted_dbuvm=level_dbuvm)
            found.append((Signal(station.radiation, losses, station.radius_m), field))
        return found


def _put(whole: tuple, at: Integers, part: tuple) -> None:
    for values, own in zip(whole, part, strict=True):
        values[at] = own
