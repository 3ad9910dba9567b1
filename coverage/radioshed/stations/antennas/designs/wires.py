"""Dipoles and their arrays, masts, long wires and loops.

A dipole or loop is oriented by the station's polarisation, with a maximum on the boresight.
"""

import math
from dataclasses import asdict, replace
from typing import Any, Literal

import numpy as np
from pydantic import Field

from radioshed.io.settings import Number, Table
from radioshed.physics.antenna_arrays import row_factor
from radioshed.physics.loop_antennas import ferrite_rod, small_loop
from radioshed.physics.wire_antennas import (
    monopole_antenna,
    short_dipole,
    standing_wave_factor,
    thin_dipole,
    travelling_wave_factor,
    travelling_wave_wire,
)
from radioshed.stations.antennas.designs.design import (
    Count,
    Length,
    Tilt,
    check_extent,
    frequency_mhz,
    given_or_default,
    wavelengths,
)
from radioshed.stations.antennas.designs.grounded import Wave, Wired, current_along
from radioshed.stations.antennas.pattern import Pattern, Use
from radioshed.stations.antennas.sphere import Directions

_TURN = 2.0 * math.pi


def _orientation(use: Use) -> str:
    return "vertical" if use.polarization == "vertical" else "horizontal"


def _dipole_axis(use: Use) -> Literal["up", "right"]:
    return "up" if use.polarization == "vertical" else "right"


class ShortDipole(Wired):
    length_m: Length

    def wave(self, directions: Directions, use: Use) -> Wave:
        return current_along(_dipole_axis(use), directions)

    def pattern(self, use: Use) -> Pattern:
        figures = asdict(short_dipole(frequency_mhz(use), self.length_m))
        return self.finish(f"{_orientation(use)} short dipole", use, figures, [])


class Dipole(Wired):
    length_m: Length | None = None  # half a wavelength if not given
    reflector_m: Length | None = None  # the distance to a screen behind it
    front_to_back_db: Number | None = Field(None, gt=3, le=100)  # of that screen

    def _length_m(self, use: Use) -> float:
        return self.length_m or 0.5 / wavelengths(1.0, use)

    def element(self, directions: Directions, use: Use) -> Wave:
        axis, length = _dipole_axis(use), wavelengths(self._length_m(use), use)
        factor = standing_wave_factor(length, getattr(directions, axis))
        return current_along(axis, directions).times(factor)

    def wave(self, directions: Directions, use: Use) -> Wave:
        wave = self.element(directions, use)
        if self.reflector_m is None:
            return wave
        phase = _TURN * wavelengths(self.reflector_m, use)
        factor = np.sin(phase * np.maximum(directions.ahead, 0.0))
        # An infinite screen would predict no interference behind it, but a real one leaks.
        leak = 10.0 ** (-self._back_db([]) / 20.0) * math.sin(min(phase, math.pi / 2.0))
        return wave.times(np.maximum(np.abs(factor), leak))

    def _back_db(self, notes: list[str]) -> float:
        return given_or_default(self.front_to_back_db, "screen_front_to_back_db", notes)

    def notes(self, use: Use) -> list[str]:
        notes: list[str] = []
        if self.reflector_m:
            check_extent("reflector_m", wavelengths(self.reflector_m, use), 5.0)
            self._back_db(notes)
        elif self.front_to_back_db:
            raise ValueError("front_to_back_db is that of a screen. Add reflector_m.")
        return notes

    def check_clear_of_ground(self, use: Use, half_height_m: float = 0.0) -> None:
        half_height_m += self._length_m(use) / 2.0 if use.polarization == "vertical" else 0.0
        if self.has_ground and self.centre_m(use) <= half_height_m:
            raise ValueError(
                f"it reaches the ground, since its centre is at height_m = {use.height_m:g}. "
                f"Raise that above {half_height_m:.3g}."
            )

    def pattern(self, use: Use) -> Pattern:
        figures = asdict(thin_dipole(frequency_mhz(use), self._length_m(use)))
        self.check_clear_of_ground(use)
        is_alone = not (self.reflector_m or self.has_ground)  # an image changes the resistance
        return self.finish(
            f"{_orientation(use)} dipole", use, figures if is_alone else {}, self.notes(use)
        )


class Array(Dipole):
    """Bays above one another and columns side by side, all with equal currents."""

    bays: Count = 1
    bay_spacing_m: Length | None = None
    columns: Count = 1
    column_spacing_m: Length | None = None
    omnidirectional: bool = Field(False, strict=True)  # each bay, as a turnstile or a ring is
    electrical_tilt_deg: Tilt = 0.0
    null_fill_percent: Number = Field(0.0, ge=0, le=50)

    def element(self, directions: Directions, use: Use) -> Wave:
        if not self.omnidirectional:
            return super().element(directions, use)
        upright = super().element(directions, use._replace(polarization="vertical"))
        return upright if use.polarization == "vertical" else Wave(0.0, upright.upward)

    def wave(self, directions: Directions, use: Use) -> Wave:
        rise = directions.up + math.sin(math.radians(self.electrical_tilt_deg))
        factor = row_factor(self.bays, _TURN * wavelengths(self.bay_spacing_m or 0.0, use) * rise)
        if self.null_fill_percent:  # a part in quadrature, as an uneven feed gives
            fill = self.null_fill_percent / 100.0
            factor = factor * math.sqrt(1.0 - fill**2) + 1j * fill * self.bays
        if self.column_spacing_m:
            step = _TURN * wavelengths(self.column_spacing_m, use) * directions.right
            factor = factor * row_factor(self.columns, step)
        return super().wave(directions, use).times(factor)

    def pattern(self, use: Use) -> Pattern:
        rows = (
            ("bay", self.bays, self.bay_spacing_m),
            ("column", self.columns, self.column_spacing_m),
        )
        for (row, count, spacing_m), most in zip(rows, (40.0, 20.0), strict=True):
            if (count > 1) != (spacing_m is not None):
                raise ValueError(
                    f"{row}_spacing_m goes with 2 or more {row}s. Give both or neither."
                )
            check_extent(
                f"the row of {row}s", wavelengths((count - 1) * (spacing_m or 0), use), most
            )
        if self.bays == 1 and (self.electrical_tilt_deg or self.null_fill_percent):
            raise ValueError("one bay can have no electrical tilt or null fill. Add bays.")
        check_extent("length_m", wavelengths(self._length_m(use), use), 20.0)
        self.check_clear_of_ground(use, (self.bays - 1) * (self.bay_spacing_m or 0.0) / 2.0)
        notes = [*self.notes(use), "Every element carries the same current; the mast is left out."]
        name = f"{_orientation(use)} array of {self.bays} × {self.columns}"
        return self.finish(name, use, {}, notes, self.electrical_tilt_deg)


class Tower(Table):
    """A further mast, placed and fed relative to the first."""

    distance_m: Length
    azimuth_deg: Number = Field(0.0, ge=-360, le=360)  # clockwise from the boresight
    phase_deg: Number = Field(0.0, ge=-360, le=360)  # positive if its current leads
    field_ratio: Number = Field(1.0, gt=0, le=100)


class Monopole(Wired):
    """A base-fed mast, on perfect ground unless another is named."""

    length_m: Length | None = None  # a quarter wavelength if not given
    towers: tuple[Tower, ...] = Field((), max_length=24)

    @property
    def has_ground(self) -> bool:
        return True

    def centre_m(self, use: Use) -> float:
        return 0.0

    def _length_m(self, use: Use) -> float:
        return self.length_m or 0.25 / wavelengths(1.0, use)

    def wave(self, directions: Directions, use: Use) -> Wave:
        length = _TURN * wavelengths(self._length_m(use), use)
        nodes, weights = np.polynomial.legendre.leggauss(16 + math.ceil(2.0 * length))
        heights = length * (nodes + 1.0) / 2.0
        phasors = np.exp(1j * directions.up[..., None] * heights)
        factor: Any = (phasors * weights * np.sin(length - heights)).sum(axis=-1)
        towers: Any = 1.0
        for tower in self.towers:
            turned = directions._replace(
                azimuth=directions.azimuth - math.radians(tower.azimuth_deg)
            )
            lead = _TURN * wavelengths(tower.distance_m, use) * turned.ahead
            towers = towers + tower.field_ratio * np.exp(
                1j * (lead + math.radians(tower.phase_deg))
            )
        return current_along("up", directions).times(factor * towers)

    def pattern(self, use: Use) -> Pattern:
        figures = asdict(monopole_antenna(frequency_mhz(use), self._length_m(use)))
        for tower in self.towers:
            check_extent("a tower's distance_m", wavelengths(tower.distance_m, use), 10.0)
        name = f"{len(self.towers) + 1} monopoles" if self.towers else "monopole"
        use = use._replace(polarization="vertical", height_m=None)
        pattern = self.finish(name, use, {} if self.towers else figures, [])
        # An EMRP already includes a perfect ground, so that pattern suits every model.
        return replace(pattern, includes_ground=pattern.gain_dbi is None)


class TravellingWave(Wired):
    """A horizontal wire that runs from its feed along the boresight to a matched load."""

    length_m: Length
    velocity_factor: Number = Field(1.0, ge=0.1, le=1)

    def wave(self, directions: Directions, use: Use) -> Wave:
        length = wavelengths(self.length_m, use)
        factor = travelling_wave_factor(length, self.velocity_factor, directions.ahead)
        return current_along("ahead", directions).times(factor)

    def pattern(self, use: Use) -> Pattern:
        wire = travelling_wave_wire(
            frequency_mhz(use), self.length_m, velocity_factor=self.velocity_factor
        )
        figures = {} if self.has_ground else asdict(wire)
        notes = ["The power lost in the wire's load is not counted in its gain."]
        return self.finish("travelling-wave wire", use, figures, notes)


class Loop(Wired):
    diameter_m: Length
    wire_diameter_mm: Length
    turns: int = Field(1, strict=True, ge=1, le=10_000)

    def wave(self, directions: Directions, use: Use) -> Wave:
        """The wave of a short current along the loop's axis, with E and H exchanged."""
        dual = current_along("right" if use.polarization == "vertical" else "up", directions)
        return Wave(dual.sideways, -dual.upward)

    def pattern(self, use: Use) -> Pattern:
        loop = small_loop(
            frequency_mhz(use), self.diameter_m, self.wire_diameter_mm, turns=self.turns
        )
        return self.finish(f"{_orientation(use)} loop", use, asdict(loop), [])


class FerriteRod(Loop):
    length_m: Length
    effective_permeability: Number = Field(ge=1, le=1e6)
    loss_tangent: Number = Field(ge=0, le=10)

    def pattern(self, use: Use) -> Pattern:
        coil = self.wire_diameter_mm, self.turns
        core = self.effective_permeability, self.loss_tangent
        rod = ferrite_rod(frequency_mhz(use), self.diameter_m, self.length_m, *coil, *core)
        return self.finish("ferrite rod", use, asdict(rod), [])
