"""From a station's losses at some receivers to its field there: power and pattern applied."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.fallback import Fallback
from radioshed.engine.losses.values import Losses, LossSource
from radioshed.engine.station import Radiation
from radioshed.geo.receivers import Receivers
from radioshed.models.prediction import IS_BOUND, TROPOSPHERIC_LOSS
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import Emission, Field


@dataclass(frozen=True, eq=False)
class Signal:
    """One station at a set of receivers: what it radiates, and where its losses are found."""

    radiation: Radiation
    losses: LossSource | None  # None where the fallback stands in on every path
    reach_m: float  # the radius of a wanted station
    bands: tuple[str, ...] = ()  # those that its losses have
    reaches_m: Mapping[Carrier, float] = field(default_factory=dict)  # by each carrier disturbed
    fallback: Fallback | None = None  # for an interferer's paths without terrain

    @property
    def is_bounded(self) -> bool:
        """Whether its paths without terrain have their least loss."""
        return IS_BOUND in self.bands

    @property
    def emission(self) -> Emission:
        return self.radiation.emission

    def losses_at(
        self, receivers: Receivers, bands: Sequence[str] = (), among: Booleans | None = None
    ) -> Iterator[Losses]:
        """With these bands, and those that its field needs."""
        for_pattern = ["elevation_deg"] if self.radiation.antenna else []
        names = list(dict.fromkeys(["basic_loss_db", *for_pattern, *bands]))
        if self.losses is not None:
            yield from self.losses.read(receivers, names, among)
            return
        at, polar = receivers.near(self.radiation.site, self.reach_m, among)
        if len(at):
            yield Losses(at, polar, dict.fromkeys(names, np.full(len(at), np.nan, np.float32)))

    def unwanted_fields(
        self, receivers: Receivers, among: Booleans | None = None
    ) -> Iterator[Field]:
        bands = [TROPOSPHERIC_LOSS, *[IS_BOUND] * self.is_bounded]
        for losses in self.losses_at(receivers, bands, among):
            yield unwanted_field(self.radiation, losses, self.fallback)


def field_dbuvm(radiation: Radiation, losses: Losses) -> Floats:
    """NaN where a path lacks terrain."""
    return _radiated_dbuvm(radiation, losses) - losses.bands["basic_loss_db"]


def wanted_field(radiation: Radiation, losses: Losses) -> Field:
    level_dbuvm = field_dbuvm(radiation, losses)
    toward = losses.directions.bearing_deg(radiation.site), losses.directions.distance_m
    return Field(radiation.emission, losses.at, level_dbuvm, None, None, *toward)


def unwanted_field(radiation: Radiation, losses: Losses, fallback: Fallback | None) -> Field:
    """Where a path lacks terrain, from its least loss or else from the fallback."""
    bands, directions = losses.bands, losses.directions
    lacks_terrain = np.isnan(bands["basic_loss_db"])
    steady: Floats
    tropospheric: Floats
    steady, tropospheric = np.full((2, len(losses.at)), np.nan, np.float32)
    if not lacks_terrain.all():
        radiated = _radiated_dbuvm(radiation, losses)
        steady, tropospheric = (radiated - bands[b] for b in ("basic_loss_db", TROPOSPHERIC_LOSS))
    if fallback and lacks_terrain.any():
        toward = directions.azimuth_deg[lacks_terrain], directions.distance_m[lacks_terrain]
        steady[lacks_terrain], tropospheric[lacks_terrain] = fallback.fields_dbuvm(*toward)
    other_gain_db = None
    if radiation.other_antenna:
        elevation_deg = np.nan_to_num(bands["elevation_deg"])
        other_gain_db = radiation.other_gain_db(directions.azimuth_deg, elevation_deg)
    toward = directions.bearing_deg(radiation.site), directions.distance_m
    is_bound = bands[IS_BOUND] > 0.0 if IS_BOUND in bands and bands[IS_BOUND].any() else None
    levels = None, steady, tropospheric
    return Field(radiation.emission, losses.at, *levels, *toward, other_gain_db, is_bound)


def _radiated_dbuvm(radiation: Radiation, losses: Losses) -> Floats | np.float32:
    """The field without any loss."""
    lossless_dbuvm = np.float32(radiation.lossless_field_dbuvm)
    if radiation.antenna is None:  # then the azimuths need not be found
        return lossless_dbuvm
    elevation_deg = np.nan_to_num(losses.bands["elevation_deg"])
    return lossless_dbuvm + radiation.gain_db(losses.directions.azimuth_deg, elevation_deg)
