"""Antennas made of wires, in free space or over flat ground."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, field_validator, model_validator

from radioshed.errors import suggestion
from radioshed.io.settings import Number
from radioshed.physics.antenna_arrays import image_phasor
from radioshed.physics.ground import (
    GroundName,
    checked_permittivity,
    fresnel_coefficient,
    ground_constants,
)
from radioshed.stations.antennas.designs.design import (
    Design,
    check_extent,
    frequency_mhz,
    wavelengths,
)
from radioshed.stations.antennas.pattern import Pattern, Use
from radioshed.stations.antennas.sphere import Directions, Sphere


class Wave(NamedTuple):
    """A far field's parts in the vertical plane of the ray, and across that plane."""

    upward: Any
    sideways: Any

    def times(self, factor: Any) -> "Wave":
        return Wave(self.upward * factor, self.sideways * factor)


def current_along(axis: Literal["ahead", "right", "up"], directions: Directions) -> Wave:
    """The wave of a short current: the part of its axis that lies across the ray."""
    azimuth, elevation = directions
    if axis == "up":
        return Wave(np.cos(elevation), 0.0)
    if axis == "right":
        return Wave(-directions.up * np.sin(azimuth), np.cos(azimuth))
    return Wave(-directions.up * np.cos(azimuth), -np.sin(azimuth))


class Wired(Design):
    """Adds the wave that the ground reflects, each part with its own Fresnel coefficient."""

    ground: str | None = None  # a name, or "perfect"
    permittivity: Number | None = Field(None, gt=1, le=1000)
    conductivity_s_per_m: Number | None = Field(None, ge=0, le=1e8)

    @field_validator("ground")
    @classmethod
    def _check_name(cls, ground: str | None) -> str | None:
        known = (*get_args(GroundName), "perfect")
        if ground is not None and ground not in known:
            raise ValueError(f"there is no ground {ground!r:.40}. {suggestion(ground, known)}")
        return ground

    @model_validator(mode="after")
    def _check_one_ground(self) -> Self:
        numbers = [self.permittivity is not None, self.conductivity_s_per_m is not None]
        if any(numbers) and (self.ground or not all(numbers)):
            raise ValueError("give either ground, or both permittivity and conductivity_s_per_m.")
        return self

    @abstractmethod
    def wave(self, directions: Directions, use: Use) -> Wave:
        """The field without the ground, with its phase referred to `centre_m`."""

    @property
    def has_ground(self) -> bool:
        return bool(self.ground or self.permittivity)

    def centre_m(self, use: Use) -> float:
        if use.height_m is None:
            raise ValueError("over ground it needs the station's height_m (--height-m). Give it.")
        return use.height_m

    def field(self, directions: Directions, use: Use) -> Any:
        if not self.has_ground:
            return np.hypot(*map(np.abs, self.wave(directions, use)))
        # Real ground falls away from a mast, so rays below horizontal get the field of those above.
        rising = directions._replace(elevation=np.abs(directions.elevation))
        direct = self.wave(rising, use)
        down = self.wave(rising._replace(elevation=-rising.elevation), use)
        down = down.times(image_phasor(wavelengths(self.centre_m(use), use), rising.up))
        upward, sideways = self._reflection(rising.up, frequency_mhz(use))
        return np.hypot(
            np.abs(direct.upward + upward * down.upward),
            np.abs(direct.sideways + sideways * down.sideways),
        )

    def _reflection(self, sin_grazing: Any, frequency_mhz: float) -> Wave:
        if self.permittivity and self.conductivity_s_per_m is not None:
            constants = self.permittivity, self.conductivity_s_per_m
        elif self.ground in (None, "perfect"):
            return Wave(1.0, -1.0)
        else:
            constants = ground_constants(self.ground)  # type: ignore[arg-type]
        relative = checked_permittivity(frequency_mhz, *constants)
        return Wave(*(fresnel_coefficient(relative, sin_grazing, up) for up in (True, False)))

    def finish(
        self,
        name: str,
        use: Use,
        figures: Mapping[str, float],
        notes: list[str],
        tilt_deg: float = 0.0,
    ) -> Pattern:
        """The pattern, with the whole antenna's directivity; `figures` are those of one element."""
        if self.has_ground:
            check_extent("its height over the ground", wavelengths(self.centre_m(use), use), 15.0)
        else:
            use = use._replace(height_m=None)  # so that stations share the table
        shape = Sphere(self, use, tilt_deg)
        # Only the half above the ground is real.
        directivity_dbi = shape.directivity_dbi + (10.0 * math.log10(2.0) if self.has_ground else 0)
        is_lossy = self.ground not in (None, "perfect") or self.permittivity
        gain_dbi = directivity_dbi + 10.0 * math.log10(figures.get("efficiency", 1.0))
        kept = {
            key: figures[key] for key in _OF_AN_ELEMENT if math.isfinite(figures.get(key, math.inf))
        }
        return Pattern(
            name,
            shape,
            gain_dbi=None if is_lossy else gain_dbi,
            polarization=use.polarization,
            stands_on_ground=self.has_ground,
            includes_ground=self.has_ground,
            figures={"directivity_dbi": directivity_dbi, **kept},
            assumptions=tuple(notes),
        )


_OF_AN_ELEMENT = (
    *("radiation_resistance_ohm", "feed_resistance_ohm", "loss_resistance_ohm"),
    *("core_resistance_ohm", "efficiency", "effective_area_m2", "effective_length_m"),
    *("quality_factor", "bandwidth_mhz"),
)
