"""SPLAT!: two files of one stem, each with a line of mounting, then angles and relative fields.

The `.az` starts with a clockwise rotation. The `.el` starts with a mechanical tilt and the true
azimuth toward which it leans, and its angles run down from the horizon.
"""

from pathlib import Path

from radioshed.errors import InputError
from radioshed.stations.antennas.cuts import Cut, join_cuts
from radioshed.stations.antennas.files import sibling
from radioshed.stations.antennas.formats import text
from radioshed.stations.antennas.pattern import Pattern


def read(path: Path) -> list[Pattern]:
    horizontal = vertical = None
    rotation_deg = tilt_deg = toward_deg = 0.0
    notes = ["The values are relative fields (20 log), as SPLAT! defines them, not powers."]
    if file := sibling(path, ".az"):
        (rotation_deg,), horizontal = _read(file, 1, "the rotation, one number")
    else:
        notes.append("There is no .az file beside it, so it radiates equally in all azimuths.")
    if file := sibling(path, ".el"):
        (tilt_deg, toward_deg), vertical = _read(file, 2, "the tilt and its azimuth")
        notes.append("Beyond the angles of the .el file, its first and last values are used.")
        if abs(tilt_deg) > 90.0:
            raise InputError(f"{file}: its first line has a tilt of {tilt_deg:g}°. Give -90 to 90.")
    return [
        Pattern(
            name=path.stem,
            shape=join_cuts(horizontal, vertical),
            rotation_deg=rotation_deg,
            mechanical_tilt_deg=tilt_deg,
            tilt_toward_deg=(toward_deg - rotation_deg) % 360.0,
            assumptions=tuple(notes),
        )
    ]


def _read(path: Path, count: int, meaning: str) -> tuple[list[float], Cut]:
    first, *lines = map(_without_comment, text.read_lines(path))
    mounting = first.numbers(count, meaning)
    points = [line.numbers(2, "an angle and a relative field") for line in lines if line.text]
    is_vertical = count == 2
    if is_vertical and points and points[0][0] > 0.0:
        raise InputError(f"{path}: starts below the horizon. Give the angles from -10° to 90°.")
    return mounting, text.make_cut(points, "relative_field", str(path), is_vertical=is_vertical)


def _without_comment(line: text.Line) -> text.Line:
    """SPLAT! ends a line at a semicolon; a spreadsheet puts one between two numbers."""
    kept, _, rest = line.text.partition(";")
    is_pair = text.is_number(kept) and text.is_number(rest)
    return line if is_pair else line._replace(text=kept.strip())
