"""A transmitter of a job, and what turns its path loss into a field."""

import math
from dataclasses import dataclass

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.losses.tracing import Surroundings
from radioshed.geo.geodesy import Site
from radioshed.models.base import Model
from radioshed.planning.arrivals import Emission
from radioshed.stations.antennas.mounting import MountedAntenna
from radioshed.stations.transmitter import Transmitter
from radioshed.terrain.polygons import Polygons


@dataclass(frozen=True)
class Radiation:
    """A station's power and pattern. No stored loss depends on them."""

    emission: Emission
    site: Site
    lossless_field_dbuvm: float  # in the direction of maximum
    antenna: MountedAntenna | None
    other_antenna: MountedAntenna | None = None  # see `Station`

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        if self.antenna is None:
            return np.zeros(np.shape(elevation_deg), np.float32)
        return self.antenna.gain_db(azimuth_deg, elevation_deg).astype(np.float32, copy=False)

    def other_gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """The other part's pattern over this one's."""
        assert self.other_antenna is not None
        other_db = self.other_antenna.gain_db(azimuth_deg, elevation_deg)
        return (other_db - self.gain_db(azimuth_deg, elevation_deg)).astype(np.float32)

    def field_dbuvm(self, loss_db: Floats, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        gain_db = self.gain_db(azimuth_deg, elevation_deg)
        return np.float32(self.lossless_field_dbuvm) - loss_db + gain_db


@dataclass
class Station:
    """A transmitter of a job, with what planning has found out about it so far."""

    id: int
    transmitter: Transmitter  # of one polarisation
    origin: str  # its file, line and name, to start an error with
    antenna: MountedAntenna | None = None
    model: Model | None = None
    radius_m: float = math.nan
    ground_m: float = math.nan  # of the terrain
    outline: Polygons | None = None  # the area's, if it cuts the station's disc
    surroundings: Surroundings | None = None  # None for a station that is not mapped
    other_part_db: float = -math.inf  # of mixed polarisation: the orthogonal ERP over this one
    other_antenna: MountedAntenna | None = None  # that part's, if the patterns differ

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
    def configured(self) -> Model:
        """Its model, once it has been given one."""
        assert self.model is not None
        return self.model

    def radiation(self, model: Model | None = None) -> Radiation:
        """For the losses of its own model, or of another."""
        model, source = model or self.configured, self.transmitter
        emission = Emission(
            self.id,
            self.name,
            self.frequency_mhz,
            model.polarization,
            source.sfn,
            source.delay_us,
            self.other_part_db,
        )
        lossless_dbuvm = model.field_dbuvm(0.0, source.radiated_kw)
        antennas = (None, None) if model.applies_pattern else (self.antenna, self.other_antenna)
        return Radiation(emission, self.site, lossless_dbuvm, *antennas)
