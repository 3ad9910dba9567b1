"""A pattern that a formula gives for every direction, as a table that pixels can read quickly."""

import functools
import hashlib
import math
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Floats
from radioshed.stations.antennas.lookup import sphere_db
from radioshed.stations.antennas.pattern import Use

_NODES = 721
_WEAKEST_FIELD = 1e-5


class Directions(NamedTuple):
    """Angles in radians, in arrays that broadcast against each other."""

    azimuth: Any
    elevation: Any

    @property
    def ahead(self) -> Any:
        return np.cos(self.elevation) * np.cos(self.azimuth)

    @property
    def right(self) -> Any:
        return np.cos(self.elevation) * np.sin(self.azimuth)

    @property
    def up(self) -> Any:
        return np.sin(self.elevation)


class Radiator(Protocol):
    def field(self, directions: Directions, use: Use) -> Any:
        """The far field's magnitude, on any scale."""

    def __hash__(self) -> int: ...


class _Table(NamedTuple):
    fields: Floats
    directivity_dbi: float
    digest: str


@dataclass(frozen=True, slots=True)
class Sphere:
    """The `Shape` of a formula. Only the formula is pickled; each process keeps the table."""

    radiator: Radiator
    use: Use
    peak_tilt_deg: float = 0.0

    @property
    def digest(self) -> str:
        return _tabulate(self.radiator, self.use).digest

    @property
    def directivity_dbi(self) -> float:
        return _tabulate(self.radiator, self.use).directivity_dbi

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        return sphere_db(azimuth_deg, elevation_deg, _tabulate(self.radiator, self.use).fields)


def nodes_deg(end_deg: float) -> Floats:
    """Angles from -end to end, denser near 0°, where the narrow beams and the horizon are."""
    even = np.linspace(-1.0, 1.0, _NODES)
    return end_deg * even * np.abs(even)


@functools.lru_cache(maxsize=128)
def _tabulate(radiator: Radiator, use: Use) -> _Table:
    azimuths, elevations = np.radians(nodes_deg(180.0)), np.radians(nodes_deg(90.0))
    fields = np.abs(radiator.field(Directions(azimuths[:, None], elevations[None, :]), use))
    if not 0.0 < fields.max() < math.inf:
        raise ValueError("its elements cancel in every direction. Check the phases and distances.")
    fields = fields / fields.max()
    if fields.shape[0] == 1:  # the same at every azimuth
        fields, azimuths = np.repeat(fields, 2, axis=0), azimuths[[0, -1]]
    beam_sr = np.trapezoid(np.trapezoid(fields**2 * np.cos(elevations), elevations), azimuths)
    table = np.ascontiguousarray(np.maximum(fields, _WEAKEST_FIELD), np.float32)
    digest = hashlib.sha256(table.data).hexdigest()
    return _Table(table, 10.0 * math.log10(4.0 * math.pi / beam_sr), digest)
