"""Stations: transmitters that stand on the terrain, with all that their fields depend on."""

import math
from dataclasses import KW_ONLY, dataclass, fields
from functools import cached_property

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.tracing import Surroundings
from radioshed.geo.geodesy import Site
from radioshed.models.base import Model
from radioshed.planning.carriers import Carrier
from radioshed.planning.fields import Emission
from radioshed.stations.antennas.mounting import MountedAntenna
from radioshed.stations.transmitter import Transmitter


@dataclass(frozen=True)
class Radiation:
    """A station's power and pattern. No stored loss depends on them."""

    emission: Emission
    site: Site
    lossless_field_dbuvm: float  # in the direction of maximum
    antenna: MountedAntenna | None
    other_antenna: MountedAntenna | None = None  # see `MountedTransmitter`

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        if self.antenna is None:
            return np.zeros(np.shape(elevation_deg), np.float32)
        return self.antenna.gain_db(azimuth_deg, elevation_deg).astype(np.float32, copy=False)

    def other_gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """The other part's pattern over this one's."""
        assert self.other_antenna is not None
        other_db = self.other_antenna.gain_db(azimuth_deg, elevation_deg)
        return (other_db - self.gain_db(azimuth_deg, elevation_deg)).astype(np.float32)


@dataclass(frozen=True, eq=False)
class MountedTransmitter:
    """A transmitter of a job, with its number and its antenna."""

    id: int  # from 1, in the order of the scenario
    transmitter: Transmitter  # of one polarisation
    origin: str  # its file, line and name, to start an error with
    antenna: MountedAntenna | None
    other_part_db: float  # of mixed polarisation: the orthogonal ERP over this one
    other_antenna: MountedAntenna | None  # that part's, if the patterns differ
    _: KW_ONLY
    system: str = ""  # these two as in `Carrier`
    bandwidth_mhz: float = 0.0
    mast: str = ""  # as in `Emission`

    @property
    def name(self) -> str:
        return self.transmitter.name

    @property
    def site(self) -> Site:
        return Site(self.transmitter.lat, self.transmitter.lon)

    @property
    def frequency_mhz(self) -> float:
        return self.transmitter.frequency_mhz

    @property
    def carrier(self) -> Carrier:
        return Carrier(self.frequency_mhz, self.system, self.bandwidth_mhz)

    @property
    def is_wanted(self) -> bool:
        return self.transmitter.role == "wanted"

    def with_model(self, model: Model) -> "Station":
        """A station whose ground is not known."""
        own = {each.name: getattr(self, each.name) for each in fields(MountedTransmitter)}
        return Station(**own, model=model)


@dataclass(frozen=True, eq=False)
class Station(MountedTransmitter):
    """A transmitter with its model and its ground. A variant of it is a new value."""

    model: Model  # off the terrain, its height is a bound, or only one that the model accepts
    ground_m: float = math.nan  # NaN off the terrain
    surroundings: Surroundings | None = None  # out to its radius; None if it is not wanted there

    @property
    def is_on_terrain(self) -> bool:
        return not math.isnan(self.ground_m)

    @property
    def radius_m(self) -> float:
        return self.surroundings.radius_m if self.surroundings else 0.0

    @property
    def longest_path_m(self) -> float:
        return 1000.0 * self.model.distance_range_km[1]

    @cached_property
    def radiation(self) -> Radiation:
        model, source = self.model, self.transmitter
        channel = self.frequency_mhz, model.polarization, source.sfn, source.delay_us
        kind = self.system, self.bandwidth_mhz, self.mast
        emission = Emission(self.id, self.name, *channel, self.other_part_db, *kind)
        lossless_dbuvm = model.field_dbuvm(0.0, source.radiated_kw)
        antennas = (None, None) if model.applies_pattern else (self.antenna, self.other_antenna)
        return Radiation(emission, self.site, lossless_dbuvm, *antennas)
