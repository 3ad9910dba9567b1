"""A pattern on a mast: turned to its azimuth and tilted, giving gains in true directions."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from radioshed.arrays import Floats
from radioshed.errors import Caution, InputError
from radioshed.stations.antennas.cuts import join_cuts
from radioshed.stations.antennas.lookup import tilted
from radioshed.stations.antennas.pattern import FAR_IN_FREQUENCY, Pattern, Shape, Use
from radioshed.stations.transmitter import Transmitter

_BLOCK = 8192  # directions at a time, so that the steps' arrays stay in the processor's cache
_FAR_FROM_LEVEL_DEG = 30.0
_HIGHEST_MF_MHZ = 3.0
_HIGHEST_SKY_WAVE_MHZ = 30.0


class Aim(NamedTuple):
    """The rotation and tilts that are applied to a pattern."""

    azimuth_deg: float = 0.0
    tilt_deg: float = 0.0  # the whole antenna leans: down ahead, level to the side, up behind
    tilt_toward_deg: float = 0.0  # clockwise from the boresight
    added_electrical_tilt_deg: float = 0.0  # the same downtilt in every azimuth
    is_mirrored: bool = False


@dataclass(frozen=True, slots=True)
class MountedAntenna:
    """A station's antenna as it stands on its mast."""

    shape: Shape
    aim: Aim
    description: str
    files: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    warnings: tuple[Caution, ...] = ()
    includes_ground: bool = False  # if so, it suits only models with no ground reflection

    @property
    def digest(self) -> str:
        """Equal only for antennas with equal gains."""
        return hashlib.sha256(f"{self.shape.digest}{tuple(self.aim)}".encode()).hexdigest()

    def gain_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The gain below the maximum, by true azimuth and by elevation above the horizontal.

        The result is float32 if both arguments are, and NaN where either is.
        """
        azimuths, elevations = np.broadcast_arrays(azimuth_deg, elevation_deg)
        gains_db = np.empty(azimuths.shape, np.result_type(azimuths, elevations, np.float32))
        azimuths, elevations, flat_db = azimuths.ravel(), elevations.ravel(), gains_db.reshape(-1)
        for start in range(0, flat_db.size, _BLOCK):
            part = slice(start, start + _BLOCK)
            directions = self._in_own_frame(azimuths[part], elevations[part])
            flat_db[part] = self.shape.gain_db(*directions)
        return gains_db

    def _in_own_frame(self, azimuth_deg: Floats, elevation_deg: Floats) -> tuple[Floats, Floats]:
        aim = self.aim
        azimuth_deg = np.subtract(azimuth_deg, aim.azimuth_deg, dtype=np.float64)
        elevation_deg = elevation_deg.astype(np.float64)
        if aim.tilt_deg:
            azimuth_deg -= aim.tilt_toward_deg
            azimuth_deg, elevation_deg = tilted(azimuth_deg, elevation_deg, aim.tilt_deg)
            azimuth_deg += aim.tilt_toward_deg
        if aim.added_electrical_tilt_deg:
            elevation_deg += aim.added_electrical_tilt_deg
        return -azimuth_deg if aim.is_mirrored else azimuth_deg, elevation_deg


class ChosenPattern(NamedTuple):
    """The pattern that an `antenna` key stands for, and where it came from."""

    pattern: Pattern
    format: str = "table"
    files: tuple[str, ...] = ()
    choices: tuple[Pattern, ...] = ()


def choose_pattern(
    antenna: str | Mapping[str, Any], use: Use, format: str | None = None, name: str | None = None
) -> ChosenPattern:
    """The pattern of a table, or the best fit among those of a file."""
    # Imported here, so that a run without antennas loads neither designs nor readers.
    if not isinstance(antenna, str):
        from radioshed.stations.antennas.inline import read_inline

        return ChosenPattern(read_inline(antenna, use))
    from radioshed.stations.antennas.files import read_file

    file = read_file(antenna, format)
    return ChosenPattern(file.nearest(use, name), *file)


def mount(
    transmitter: Transmitter, resolve: Callable[[str], str], origin: str
) -> MountedAntenna | None:
    """The antenna of a transmitter of one polarisation; None if it is omnidirectional.

    `resolve` makes a file's name absolute, and `origin` is the place that errors name.
    """
    antenna = transmitter.antenna
    if antenna is None:
        return _without_pattern(transmitter)
    is_unstated = "polarization" not in transmitter.model_fields_set
    if is_unstated and transmitter.frequency_mhz < _HIGHEST_MF_MHZ:  # as both models take it there
        transmitter = transmitter.model_copy(update={"polarization": "vertical"})
    use = Use(*(getattr(transmitter, key) for key in Use._fields))
    try:
        source = resolve(antenna) if isinstance(antenna, str) else antenna
        chosen = choose_pattern(source, use, transmitter.antenna_format, transmitter.pattern_name)
        if transmitter.tilt_deg and chosen.pattern.stands_on_ground:
            raise InputError("tilt_deg would tilt the ground with the antenna. Remove it.")
    except InputError as error:
        lines = (f"{origin}: {transmitter.name!r}: {line}" for line in str(error).splitlines())
        raise InputError("\n".join(lines)) from None
    pattern, aim = chosen.pattern, _aim(transmitter, chosen.pattern)
    label = Path(chosen.files[0]).name if chosen.files else f"({pattern.name})"
    return MountedAntenna(
        pattern.shape,
        aim,
        _describe(chosen, aim),
        chosen.files,
        _assumptions(transmitter, chosen, aim, label),
        _setting_warnings(transmitter, pattern, label),
        pattern.includes_ground,
    )


def _without_pattern(transmitter: Transmitter) -> MountedAntenna | None:
    """None, or an omnidirectional antenna that carries a warning about unused settings."""
    keys = ("azimuth_deg", "tilt_deg", "electrical_tilt_deg", "antenna_sense", "pattern_name")
    given = [key for key in keys if getattr(transmitter, key)]
    if not given:
        return None
    message = (
        f"{' and '.join(given)} cannot take effect without an antenna, so the station radiates "
        "equally in all directions. Add an antenna."
    )
    caution = Caution("aim_without_antenna", message, transmitter.name)
    return omnidirectional(caution)


def omnidirectional(*warnings: Caution) -> MountedAntenna:
    return MountedAntenna(join_cuts(None, None), Aim(), "omnidirectional", warnings=warnings)


def _aim(transmitter: Transmitter, pattern: Pattern) -> Aim:
    azimuth_deg = (transmitter.azimuth_deg + pattern.rotation_deg) % 360.0
    is_mirrored = transmitter.antenna_sense == "anticlockwise"
    if pattern.shape.peak_tilt_deg is None:
        return Aim(azimuth_deg, is_mirrored=is_mirrored)
    lean_deg = (float(transmitter.tilt_deg), 0.0)
    if not transmitter.tilt_deg and pattern.mechanical_tilt_deg:
        lean_deg = (pattern.mechanical_tilt_deg, pattern.tilt_toward_deg)
    wanted_deg = transmitter.electrical_tilt_deg
    added_deg = wanted_deg - pattern.electrical_tilt_deg if wanted_deg else 0.0
    return Aim(azimuth_deg, *lean_deg, added_deg, is_mirrored)


def _describe(chosen: ChosenPattern, aim: Aim) -> str:
    pattern = chosen.pattern
    parts = [pattern.name, f"azimuth {aim.azimuth_deg:g}°"]
    if aim.tilt_deg:
        parts.append(f"mechanical tilt {aim.tilt_deg:g}°")
    electrical_deg = pattern.electrical_tilt_deg + aim.added_electrical_tilt_deg
    if electrical_deg:
        parts.append(f"electrical tilt {electrical_deg:.3g}°")
    return ", ".join([*parts, "read anticlockwise"] if aim.is_mirrored else parts)


def _assumptions(
    transmitter: Transmitter, chosen: ChosenPattern, aim: Aim, label: str
) -> tuple[str, ...]:
    pattern, notes = chosen.pattern, list(chosen.pattern.assumptions)
    if pattern.shape.peak_tilt_deg is None:
        notes.append("There is no vertical cut, so the pattern applies at every elevation.")
    if len(chosen.choices) > 1:
        notes.append(f"Of {len(chosen.choices)} patterns, {pattern.name!r} fits best and is used.")
    if chosen.files and transmitter.antenna_sense is None:
        notes.append("Horizontal angles run clockwise, seen from above (see antenna_sense).")
    if transmitter.electrical_tilt_deg and pattern.electrical_tilt_deg and chosen.files:
        notes.append(
            f"The pattern has {pattern.electrical_tilt_deg:g}° of electrical tilt already; "
            f"{aim.added_electrical_tilt_deg:g}° is added to reach electrical_tilt_deg."
        )
    if transmitter.tilt_deg and pattern.mechanical_tilt_deg:
        notes.append(f"tilt_deg replaces the file's tilt of {pattern.mechanical_tilt_deg:g}°.")
    return tuple(f"Antenna {label}: {note}" for note in notes)


def _setting_warnings(
    transmitter: Transmitter, pattern: Pattern, label: str
) -> tuple[Caution, ...]:
    """Settings that have no effect, or that are probably mistakes."""
    doubts = {}
    tilt_deg, own_deg = transmitter.tilt_deg, pattern.electrical_tilt_deg
    is_file = isinstance(transmitter.antenna, str)
    is_files_own = is_file and not transmitter.electrical_tilt_deg
    if pattern.shape.peak_tilt_deg is None and (tilt_deg or transmitter.electrical_tilt_deg):
        doubts["tilt_without_vertical_cut"] = "has no vertical cut, so its tilt has no effect."
    elif tilt_deg and own_deg and is_files_own and abs(tilt_deg - own_deg) < 0.25:
        doubts["tilt_twice"] = (
            f"has {own_deg:g}° of electrical tilt, and tilt_deg leans it by {tilt_deg:g}° more. "
            "If both mean one tilt, remove tilt_deg."
        )
    if transmitter.azimuth_deg and pattern.rotation_deg:
        doubts["azimuth_twice"] = (
            f"is turned by {pattern.rotation_deg:g}° in its file, and azimuth_deg turns it by "
            f"{transmitter.azimuth_deg:g}° more. If both mean one turn, remove azimuth_deg."
        )
    ratio = (pattern.frequency_mhz or transmitter.frequency_mhz) / transmitter.frequency_mhz
    if not 1.0 / FAR_IN_FREQUENCY <= ratio <= FAR_IN_FREQUENCY:
        doubts["antenna_frequency"] = (
            f"is described at {pattern.frequency_mhz:g} MHz, but the station is on "
            f"{transmitter.frequency_mhz:g} MHz. Check that it is the right file."
        )
    is_hf = _HIGHEST_MF_MHZ <= transmitter.frequency_mhz < _HIGHEST_SKY_WAVE_MHZ
    if pattern.polarization and is_hf and "polarization" not in transmitter.model_fields_set:
        doubts["antenna_polarization"] = (
            f"is taken as {pattern.polarization}, but without polarization an HF station is "
            "vertical for ground-wave and horizontal for sky-wave. Set polarization."
        )
    elif pattern.polarization not in (None, transmitter.polarization):
        doubts["antenna_polarization"] = (
            f"is {pattern.polarization}ly polarised, but the station is computed as "
            f"{transmitter.polarization}. Check its polarization."
        )
    if pattern.includes_ground and transmitter.frequency_mhz > _HIGHEST_SKY_WAVE_MHZ:
        doubts["ground_twice"] = (
            "includes the ground's reflection, which the model counts too, so fields near the "
            "horizon come out far too weak. Remove the ground from its table."
        )
    peak_deg = pattern.shape.peak_tilt_deg or 0.0
    is_for_the_horizon = transmitter.frequency_mhz > _HIGHEST_SKY_WAVE_MHZ
    if is_file and is_for_the_horizon and abs(peak_deg) > _FAR_FROM_LEVEL_DEG:
        doubts["beam_far_from_level"] = (
            f"has its beam {abs(peak_deg):g}° {'below' if peak_deg > 0 else 'above'} the horizon. "
            "Its file may hold gains in place of attenuations, or count its angles from the "
            "zenith: look at `radioshed antenna --plot`."
        )
    elif (pattern.stated_tilt_deg or 0.0) > 0.0 > own_deg:
        doubts["beam_points_up"] = (
            f"states a downtilt of {pattern.stated_tilt_deg:g}°, but its beam points {-own_deg:g}° "
            "up. Its vertical angles may run the wrong way: look at `radioshed antenna --plot`."
        )
    return tuple(
        Caution(code, f"The antenna {label} {doubt}", transmitter.name)
        for code, doubt in doubts.items()
    )
