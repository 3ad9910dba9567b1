"""From the wanted and unwanted signals at a set of receivers to best server, margin and service."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.field import Signal, field_dbuvm
from radioshed.engine.reception import Reception, by_name
from radioshed.geo.receivers import Pixels, Receivers
from radioshed.io.codes import NO_SERVER
from radioshed.jit.compiled import kernel
from radioshed.models.base import Bands
from radioshed.planning.interference import Tuner
from radioshed.planning.margins import Margins
from radioshed.planning.mobile import Quality
from radioshed.planning.services import Services

_RIM_PX = 1.5  # wide enough to be an unbroken ring of pixels
_WEAKEST_HELP_DB = 15.0  # under the threshold; such a signal adds 0.14 dB


class Gaps(NamedTuple):
    """The stations, by id, that an assessment could not account for in full."""

    truncated: frozenset[int] = frozenset()  # they serve a pixel on their rim
    bounded: frozenset[int] = frozenset()  # interferers of which only a bound is known somewhere
    # For each station of which only a bound is known, the receivers that it leaves undecided.
    deciding: Mapping[int, int] = {}

    @classmethod
    def joined(cls, parts: Iterable["Gaps"]) -> "Gaps":
        truncated, bounded, deciding = set[int](), set[int](), Counter[int]()
        for part in parts:
            truncated |= part.truncated
            bounded |= part.bounded
            deciding.update(part.deciding)
        return cls(frozenset(truncated), frozenset(bounded), deciding)


class Assessment(NamedTuple):
    """One value for each receiver. Levels are NaN where no wanted field was computed."""

    field_dbuvm: Floats  # of the strongest wanted station; of equals, the first by name
    best_server: Integers  # its id, or `NO_SERVER`
    bands: Bands  # its bands that were asked for; those of `Quality` are the best of any carrier
    noise_margin_db: Floats  # over the threshold, on the channel where that is greatest
    margins: Margins | None  # in the worst case; None if the service knows no interference
    lacks_terrain: Booleans  # on the path from some wanted station, which might serve
    is_open: Booleans  # served in the best case alone
    gaps: Gaps

    @classmethod
    def joined(cls, parts: Sequence["Assessment"]) -> "Assessment":
        """Of sets of receivers that follow each other."""
        columns = map(np.concatenate, zip(*(part._columns() for part in parts), strict=True))
        return parts[0]._with(columns)._replace(gaps=Gaps.joined(part.gaps for part in parts))

    def spread(self, at: Integers, count: int) -> "Assessment":
        """As these of a greater number of receivers; the others are not computed."""

        def among_blanks(values: np.ndarray) -> np.ndarray:
            whole = np.full(count, np.nan if values.dtype.kind == "f" else 0, values.dtype)
            whole[at] = values
            return whole

        return self._with(map(among_blanks, self._columns()))

    def _columns(self) -> list[np.ndarray]:
        own = self.field_dbuvm, self.best_server, self.noise_margin_db
        return [*own, self.lacks_terrain, self.is_open, *self.bands.values(), *(self.margins or ())]

    def _with(self, columns: Iterator[np.ndarray]) -> "Assessment":
        field, server, noise_margin, lacks_terrain, is_open = itertools.islice(columns, 5)
        bands = {name: next(columns) for name in self.bands}
        margins = Margins._make(columns) if self.margins else None
        doubts = lacks_terrain, is_open, self.gaps
        return Assessment(field, server, bands, noise_margin, margins, *doubts)

    @property
    def margin_db(self) -> Floats:
        """Over the usable field, on the best channel."""
        return self.margins.margin_db if self.margins else self.noise_margin_db

    def of_server(self, by_id: Mapping[int, Any], dtype: type = float) -> np.ndarray:
        """Each receiver's value, from one for each station; NaN where it has no server."""
        table: np.ndarray = np.full(max(by_id, default=0) + 1, np.nan, dtype)
        table[list(by_id)] = list(by_id.values())
        return table[self.best_server]

    def is_decided(self, margin_db: Floats) -> Booleans:
        """Where a path lacks terrain, only "served" is certain."""
        return (margin_db >= 0.0) | ~(
            np.isnan(self.field_dbuvm) | self.lacks_terrain | self.is_open
        )


def assess(
    receivers: Receivers,
    wanted: Sequence[Signal],
    unwanted: Sequence[Signal],
    service: Services | None,
    bands: Iterable[str] = (),
) -> Assessment:
    """Every command's answer comes from here, for pixels and for points alike."""
    mapped = [each for each in wanted if not each.is_bounded]
    found, rims = _strongest(receivers, mapped, service, list(bands))
    if service is None:
        return found
    if service.has_interference:
        found = _with_interference(found, Reception(receivers, mapped, unwanted), service)
    if margins := found.margins:
        rims = {
            id: at[(margins.server[at] == id) & (margins.margin_db[at] >= 0.0)]
            for id, at in rims.items()
        }
    gaps = [found.gaps, Gaps(frozenset(id for id, at in rims.items() if len(at)))]
    for signal in (each for each in wanted if each.is_bounded):
        at = _may_serve(signal, receivers, service, ~(found.margin_db >= 0.0))
        found.lacks_terrain[at] = True
        gaps.append(Gaps(deciding={signal.emission.id: len(at)} if len(at) else {}))
    return found._replace(gaps=Gaps.joined(gaps))


def _with_interference(found: Assessment, reception: Reception, service: Services) -> Assessment:
    count = len(found.field_dbuvm)
    margins, tuner, may_serve = Margins.empty(count), Tuner(service, count), np.zeros(count, bool)
    for carrier, fields in reception.wanted.items():
        worst = reception.listen(tuner, carrier, fields, is_a_map=True)
        worst.finish(margins)
        if worst is not tuner:
            may_serve[tuner.receivers[tuner.trial().margin_db >= 0.0]] = True
        if service.band(carrier).mobile and found.bands.keys() & Quality._fields:
            _keep_the_best(found.bands, worst.receivers, worst.quality())
    is_open = may_serve & (margins.margin_db < 0.0)
    blamed = np.bincount(margins.worst_interferer[is_open])
    deciding = {id: int(blamed[id]) for id in reception.bounded if blamed[id : id + 1].any()}
    gaps = Gaps(bounded=frozenset(reception.bounded), deciding=deciding)
    return found._replace(
        noise_margin_db=margins.noise_margin_db, margins=margins, is_open=is_open, gaps=gaps
    )


def _keep_the_best(bands: Bands, at: Integers, quality: Quality) -> None:
    for name, values in zip(Quality._fields, quality, strict=True):
        if name in bands:
            bands[name][at] = np.fmax(bands[name][at], values)


def _may_serve(
    signal: Signal, receivers: Receivers, service: Services, among: Booleans
) -> Integers:
    """Where a wanted station off the terrain can reach the threshold.

    A member of an SFN can help where it is weaker.
    """
    least_dbuvm = service.threshold_dbuvm(signal.emission.carrier)
    least_dbuvm -= _WEAKEST_HELP_DB * bool(signal.emission.sfn and service.has_interference)
    parts = signal.losses_at(receivers, among=among)
    near = (each.only(each.directions.distance_m <= signal.reach_m) for each in parts)
    found = [each.at[field_dbuvm(signal.radiation, each) >= least_dbuvm] for each in near]
    return np.concatenate([np.empty(0, np.int64), *found])


def _strongest(
    receivers: Receivers, wanted: Sequence[Signal], service: Services | None, names: list[str]
) -> tuple[Assessment, dict[int, Integers]]:
    """Against noise alone; and by the id of each station, the pixels on its rim it may serve."""
    best_dbuvm, margin_db, *kept = np.full((2 + len(names), len(receivers)), np.nan, np.float32)
    server, bands = (
        np.full(len(receivers), NO_SERVER, np.uint32),
        dict(zip(names, kept, strict=True)),
    )
    lacks_terrain, rims = np.zeros(len(receivers), bool), {}
    of_losses = {name: values for name, values in bands.items() if name not in Quality._fields}
    for signal in by_name(wanted):
        id = signal.emission.id
        rim: list[Integers] = [np.empty(0, np.int64)]
        threshold = service.threshold_dbuvm(signal.emission.carrier) if service else math.nan
        for losses in signal.losses_at(receivers, [name for name in names if name in signal.bands]):
            at, level_dbuvm = losses.at, field_dbuvm(signal.radiation, losses)
            wins = _offer(best_dbuvm, server, margin_db, id, at, level_dbuvm, float(threshold))
            for name, values in of_losses.items():
                values[at[wins]] = losses.bands[name][wins] if name in losses.bands else np.nan
            if service is None:
                continue
            lacks_terrain[at[np.isnan(level_dbuvm)]] = True
            if isinstance(receivers, Pixels):
                # The members of a network can serve together where none does alone.
                least_dbuvm = -np.inf if service.has_interference else threshold
                may_serve = level_dbuvm >= np.float64(least_dbuvm)
                distance_m = losses.directions.chosen(may_serve).distance_m
                rim_m = signal.reach_m - _RIM_PX * receivers.grid.resolution_m
                rim.append(at[may_serve][distance_m >= rim_m])
        rims[id] = np.concatenate(rim)
    doubts = lacks_terrain, np.zeros(len(receivers), bool), Gaps()
    return Assessment(best_dbuvm, server, bands, margin_db, None, *doubts), rims


@kernel
def _offer(
    best_dbuvm: Floats,
    server: Integers,
    margin_db: Floats,
    id: int,
    at: Integers,
    level_dbuvm: Floats,
    threshold_dbuvm: float,
) -> Booleans:
    """Keep one station's field where it is the strongest yet; returns where that is."""
    wins = np.zeros(len(at), np.bool_)
    for i in range(len(at)):
        receiver, level = np.uint64(at[i]), level_dbuvm[i]
        if math.isnan(level):
            continue
        if not level <= best_dbuvm[receiver]:
            best_dbuvm[receiver], server[receiver], wins[i] = level, id, True
        # In double precision, as a GIS compares a raster with a threshold.
        if not level - threshold_dbuvm <= margin_db[receiver]:
            margin_db[receiver] = level - threshold_dbuvm
    return wins
