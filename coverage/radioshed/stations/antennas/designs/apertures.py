"""Horns and dishes."""

import hashlib
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from pydantic import Field

from radioshed.arrays import Floats
from radioshed.io.settings import Number
from radioshed.physics.apertures import (
    Aperture,
    aperture_antenna,
    dish_antenna,
    envelope_dbi,
    rectangle_field,
)
from radioshed.stations.antennas.designs.design import (
    Design,
    Efficiency,
    Length,
    check_extent,
    frequency_mhz,
    given_or_default,
    wavelengths,
)
from radioshed.stations.antennas.lookup import round_beam_db
from radioshed.stations.antennas.pattern import Pattern, Shape, Use
from radioshed.stations.antennas.sphere import Directions, Sphere

_OFF_AXIS_DEG = 2.0 * np.degrees(np.arcsin(np.linspace(0.0, 1.0, 2049) ** 2))


@dataclass(frozen=True, slots=True, eq=False)
class _RoundBeam:
    """The `Shape` of a gain that depends on the angle off the axis alone."""

    table_db: Floats  # at _OFF_AXIS_DEG
    peak_tilt_deg: float = 0.0

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.table_db.data).hexdigest()

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        return round_beam_db(azimuth_deg, elevation_deg, self.table_db)


def _pattern(name: str, shape: Shape, aperture: Aperture, notes: list[str]) -> Pattern:
    figures = asdict(aperture)
    return Pattern(name, shape, figures.pop("gain_dbi"), figures=figures, assumptions=tuple(notes))


class Dish(Design):
    diameter_m: Length
    efficiency: Efficiency | None = None
    blocked_area_m2: Number = Field(0.0, ge=0)
    surface_error_mm: Number = Field(0.0, ge=0)

    def pattern(self, use: Use) -> Pattern:
        check_extent("diameter_m", wavelengths(self.diameter_m, use), 2000.0)
        notes = ["Side lobes follow the reference envelope of ITU-R F.699, not a measurement."]
        efficiency = given_or_default(self.efficiency, "dish_efficiency", notes)
        size = frequency_mhz(use), self.diameter_m
        dish = dish_antenna(
            *size,
            efficiency,
            blocked_area_m2=self.blocked_area_m2,
            surface_error_mm=self.surface_error_mm,
        )
        table_db = envelope_dbi(*size, dish.gain_dbi, _OFF_AXIS_DEG) - dish.gain_dbi
        return _pattern("dish", _RoundBeam(table_db), dish, notes)


class Horn(Design):
    """A pyramidal horn's aperture: a uniform field along E, and half a cosine across it."""

    width_m: Length
    height_m: Length
    efficiency: Efficiency | None = None

    def field(self, directions: Directions, use: Use) -> Any:
        wide, high = wavelengths(self.width_m, use), wavelengths(self.height_m, use)
        ahead, right, up = directions.ahead, directions.right, directions.up
        # A cosine is the sum of two uniform fields, each steered by half a lobe.
        turn, lift = (0.5 / wide, 0.0) if use.polarization == "vertical" else (0.0, 0.5 / high)
        return sum(
            rectangle_field(wide, high, (ahead, right + sign * turn, up + sign * lift))
            for sign in (-1.0, 1.0)
        )

    def pattern(self, use: Use) -> Pattern:
        sides = wavelengths(self.width_m, use), wavelengths(self.height_m, use)
        check_extent("the mouth", max(sides), 30.0)
        if min(sides) < 0.5:
            raise ValueError("the aperture is less than half a wavelength wide. Check the unit.")
        notes = [
            "The aperture is assumed to have uniform phase, so a real horn's nulls are shallower."
        ]
        efficiency = given_or_default(self.efficiency, "horn_efficiency", notes)
        aperture = aperture_antenna(
            frequency_mhz(use), self.width_m * self.height_m, efficiency=efficiency
        )
        return _pattern("horn", Sphere(self, use._replace(height_m=None)), aperture, notes)
