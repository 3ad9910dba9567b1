"""An antenna's two cuts through the peak, and its gain, beamwidths and tilt."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.stations.antennas.mounting import Aim, ChosenPattern, MountedAntenna, choose_pattern
from radioshed.stations.antennas.pattern import Use
from radioshed.stations.antennas.sphere import nodes_deg

_HALF_POWER_DB = 3.0  # as data sheets define it
_STEP_DEG = 0.02
AROUND_DEG = np.arange(round(360.0 / _STEP_DEG)) * _STEP_DEG


@dataclass(frozen=True)
class Beam:
    """A pattern in the antenna's own frame, before a station turns or tilts it."""

    _chosen: ChosenPattern
    peak_azimuth_deg: float
    peak_elevation_deg: float

    @property
    def name(self) -> str:
        return self._chosen.pattern.name

    @property
    def stands_on_ground(self) -> bool:
        return self._chosen.pattern.stands_on_ground

    def gain_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The gain below the maximum, clockwise from the boresight and up from the horizontal."""
        upright = MountedAntenna(self._chosen.pattern.shape, Aim(), self.name)
        return upright.gain_db(azimuth_deg, elevation_deg)

    def horizontal_cut_db(self) -> Floats:
        """At `AROUND_DEG` clockwise from the boresight, at the peak's elevation."""
        return self.gain_db(AROUND_DEG, self.peak_elevation_deg)

    def vertical_cut_db(self) -> Floats:
        """At `AROUND_DEG` upward from the horizon, in the vertical plane through the peak."""
        is_behind = np.abs(AROUND_DEG - 180.0) < 90.0
        elevation_deg = np.where(is_behind, 180.0 - AROUND_DEG, (AROUND_DEG + 90.0) % 360.0 - 90.0)
        gains_db = self.gain_db(self.peak_azimuth_deg + 180.0 * is_behind, elevation_deg)
        return (
            np.where(AROUND_DEG > 180.0, -np.inf, gains_db) if self.stands_on_ground else gains_db
        )

    def summary(self) -> dict[str, Any]:
        """What `radioshed antenna --json` prints. A figure that does not apply is None."""
        pattern = self._chosen.pattern
        azimuth_deg, up_deg = self.peak_azimuth_deg, self.peak_elevation_deg
        front_db, back_db = self.gain_db([azimuth_deg, azimuth_deg + 180.0], up_deg)
        has_vertical_cut = pattern.shape.peak_tilt_deg is not None
        figures = {
            "frequency_mhz": pattern.frequency_mhz,
            "gain_dbi": pattern.gain_dbi,
            "gain_dbd": None if pattern.gain_dbi is None else pattern.gain_dbi - DIPOLE_GAIN_DBI,
            "horizontal_beamwidth_deg": _beamwidth_deg(self.horizontal_cut_db(), azimuth_deg),
            "vertical_beamwidth_deg": (
                _beamwidth_deg(self.vertical_cut_db(), up_deg) if has_vertical_cut else None
            ),
            "peak_azimuth_deg": azimuth_deg,
            "tilt_deg": -up_deg if has_vertical_cut else None,
            "front_to_back_db": front_db - back_db,
            "file_rotation_deg": pattern.rotation_deg or None,
            "file_mechanical_tilt_deg": pattern.mechanical_tilt_deg or None,
        }
        return {
            "name": self.name,
            "format": self._chosen.format,
            "files": list(self._chosen.files),
            "polarization": pattern.polarization,
            **{k: None if v is None else round(float(v), 3) + 0.0 for k, v in figures.items()},
            **{key: float(f"{value:.5g}") for key, value in pattern.figures.items()},
            "patterns": [each.name for each in self._chosen.choices],
            "assumptions": list(pattern.assumptions),
        }


def read_beam(
    antenna: str | os.PathLike[str] | Mapping[str, Any],
    frequency_mhz: float | None,
    polarization: str | None,
    height_m: float | None,
    format: str | None = None,
    pattern_name: str | None = None,
) -> Beam:
    if frequency_mhz is not None and not 1e-3 <= frequency_mhz <= 1e7:
        raise InputError(f"frequency_mhz = {frequency_mhz:g}, but it must be from 0.001 to 1e7.")
    if height_m is not None and not 0.0 <= height_m <= 1e5:
        raise InputError(f"height_m = {height_m:g}, but it must be from 0 to 100000.")
    if polarization not in (None, "horizontal", "vertical"):
        raise InputError(f"polarization = {polarization!r:.40}. Give horizontal or vertical.")
    source = antenna if isinstance(antenna, Mapping) else os.fspath(antenna)
    chosen = choose_pattern(
        source, Use(frequency_mhz, polarization, 0.0, height_m), format, pattern_name
    )
    return Beam(chosen, *_peak_deg(Beam(chosen, 0.0, 0.0), chosen))


def _peak_deg(beam: Beam, chosen: ChosenPattern) -> tuple[float, float]:
    """The direction of the maximum; of several, the nearest to the boresight."""
    pattern = chosen.pattern
    for tilt_deg in (pattern.electrical_tilt_deg, pattern.shape.peak_tilt_deg or 0.0):
        up_deg = 0.0 - tilt_deg
        if beam.gain_db(AROUND_DEG, up_deg).max() > -0.005:
            break
    else:
        elevations_deg = nodes_deg(90.0)[::-1]
        best_db = beam.gain_db(nodes_deg(180.0)[:, None], elevations_deg).max(axis=0)
        tops_deg = elevations_deg[best_db >= best_db.max() - 1e-6]
        up_deg = float(tops_deg[np.abs(tops_deg).round(6).argmin()])
    gains_db = beam.gain_db(AROUND_DEG, up_deg)
    is_top = gains_db >= gains_db.max() - 1e-6
    if gains_db[0] > gains_db.max() - 1e-3:
        return 0.0, up_deg
    nearest = int(np.where(is_top, np.minimum(AROUND_DEG, 360.0 - AROUND_DEG), np.inf).argmin())
    after, before = _steps_to_beam_edge(is_top, nearest)
    middle_deg = (nearest + (after - before) / 2.0) * _STEP_DEG
    return middle_deg % 360.0, up_deg


def _steps_to_beam_edge(is_inside: np.ndarray, start: int) -> tuple[int, int]:
    """The number of steps, in each direction, to the first angle outside the beam."""
    onward = np.roll(is_inside, -start)
    return int(onward.argmin()), int(onward[::-1].argmin()) + 1


def _beamwidth_deg(cut_db: Floats, peak_deg: float) -> float | None:
    start = round(peak_deg / _STEP_DEG) % cut_db.size
    is_inside = cut_db >= cut_db[start] - _HALF_POWER_DB - 1e-9
    return None if is_inside.all() else (sum(_steps_to_beam_edge(is_inside, start)) - 1) * _STEP_DEG
