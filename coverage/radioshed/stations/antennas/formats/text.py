"""What the readers of antenna files share: limits, lines, numbers, and checks on a cut."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from radioshed.errors import InputError
from radioshed.io.tables.limits import read_bytes
from radioshed.io.tables.text import decode
from radioshed.physics.constants import DIPOLE_GAIN_DBI
from radioshed.stations.antennas.cuts import MAX_ATTENUATION_DB, Cut

MAX_TEXT_BYTES = 4 * 2**20
Unit = Literal["attenuation_db", "gain_db", "relative_field"]
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_WIDEST_GAP_DEG = 120.0
_FIELD_IN_A_NULL = 1e-4  # stands for 0, which has no logarithm


class Line(NamedTuple):
    """A line that is not blank, with the place that an error names."""

    place: str
    text: str
    indent: int = 0  # leading tabs, which are empty cells in a table

    def numbers(self, count: int, meaning: str) -> list[float]:
        """Exactly `count` numbers, separated by spaces, semicolons or commas."""
        words = re.split(r"[\s;]+", self.text.rstrip(",; "), maxsplit=count)
        words = [word.rstrip(",") for word in words]
        if len(words) < count:
            words = self.text.rstrip(",").split(",")
        if len(words) != count:
            raise InputError(f"{self.place}: {self.text!r:.60} is not {meaning}. Correct the line.")
        return [number(word, self.place) for word in words]


def read_lines(path: Path) -> list[Line]:
    """The lines of a text file, whatever its encoding and line ends."""
    content = read_bytes(path, MAX_TEXT_BYTES)
    text, _ = decode(content, str(path))  # a wrong guess affects only names and comments
    found = [
        Line(f"{path}, line {count}", stripped, len(line) - len(line.lstrip("\t")))
        for count, line in enumerate(text.replace("−", "-").split("\n"), 1)
        if (stripped := line.replace("\xa0", " ").strip(" \t\x1a"))
    ]
    if not found:
        raise InputError(f"{path}: is empty. Give a file that holds a pattern.")
    return found


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word.strip()) is not None


def number(word: str, place: str) -> float:
    """A finite number, with a decimal point or comma."""
    value = float(word.strip().replace(",", ".")) if is_number(word) else math.nan
    if not abs(value) < 1e9:
        raise InputError(f"{place}: {word!r:.40} is not a usable number. Correct it.")
    return value


def first_number(text: str | None) -> float | None:
    """The number in a header such as `13.6 dBd`, if there is one."""
    found = _NUMBER.search(text or "")
    value = float(found[0].replace(",", ".")) if found else math.nan
    return value if abs(value) < 1e9 else None


def frequency_mhz(text: str | None) -> float | None:
    """The frequency in a header, or the middle of a band such as `790-960`."""
    edges = [abs(first_number(word) or 0.0) for word in _NUMBER.findall(text or "")[:2]]
    is_band = re.match(r"(?i)\s*[\d.,]+\s*([mg]hz\s*)?-\s*\d", text or "") is not None
    value = sum(edges) / 2.0 if is_band and len(edges) == 2 else next(iter(edges), 0.0)
    return value * (1000.0 if "ghz" in (text or "").lower() else 1.0) if value > 1e-6 else None


def check_count(announced: str | None, count: int, place: str) -> None:
    stated = first_number(announced)
    if stated is not None and count not in (stated, stated + 1):  # some repeat 0° as 360°
        raise InputError(
            f"{place}: {stated:g} values are announced, but {count} follow. Is the file cut short?"
        )


def attenuation_or_gain(values_db: Sequence[float], place: str, notes: list[str]) -> Unit:
    """Attenuations, unless they were written with a minus sign."""
    low_db, high_db = min(values_db, default=0.0), max(values_db, default=0.0)
    if low_db < 0.0 and high_db <= 0.0:
        notes.append("Negative values are read as gains below the peak.")
        return "gain_db"
    if low_db < -1.0:
        raise InputError(
            f"{place}: the values run from {low_db:g} to {high_db:g} dB, which could be gain or "
            "attenuation. Give the attenuation from the peak, 0 or more."
        )
    return "attenuation_db"


def gain_dbi(gain: float | None, unit: str) -> float | None:
    """A stated gain, which is relative to a dipole unless `unit` says dBi."""
    if gain is None:
        return None
    return gain if re.search("dbi|дби", unit.lower()) else gain + DIPOLE_GAIN_DBI


def polarization(text: str | None) -> str | None:
    """`horizontal` or `vertical`, where a header names one of them."""
    names = {"h": "horizontal", "v": "vertical"}
    word = (text or "").strip().lower()
    return names.get(word, word if word in names.values() else None)


def make_cut(
    points: Sequence[Sequence[float]], unit: Unit, place: str, *, is_vertical: bool
) -> Cut:
    """A cut from pairs of an angle and a value, refused if it cannot be a whole pattern."""
    place = f"{place}: the {'vertical' if is_vertical else 'horizontal'} cut"
    if not points:
        raise InputError(f"{place} has no values. Is the file cut short?")
    angles_deg, values = np.array(points, dtype=float).T
    if np.abs(angles_deg).max() > 360.0:
        worst_deg = angles_deg[np.abs(angles_deg).argmax()]
        raise InputError(f"{place} has the angle {worst_deg:g}. Give degrees from -360 to 360.")
    if unit == "relative_field":
        if values.min() < 0.0 or values.max() <= 0.0:
            raise InputError(
                f"{place} runs from {values.min():g} to {values.max():g}. Give the relative "
                "field, from 0 to 1, and not decibels."
            )
        values = 20.0 * np.log10(np.maximum(values / values.max(), _FIELD_IN_A_NULL))
    attenuation_db = values if unit == "attenuation_db" else -values
    attenuation_db = np.minimum(attenuation_db - attenuation_db.min(), MAX_ATTENUATION_DB)
    if len(np.unique(angles_deg)) < len(angles_deg):
        angles_deg = _steps_apart(angles_deg, place)
    span_deg = float(np.ptp(angles_deg))
    # 0° and 360° are one direction; the first to be given counts.
    angles_deg, firsts = np.unique(np.round(angles_deg % 360.0, 9) % 360.0, return_index=True)
    cut = Cut(angles_deg, attenuation_db[firsts])
    if len(firsts) < 3:
        raise InputError(f"{place} has only {len(firsts)} directions. Give at least 3.")
    if cut.reaches_behind or not is_vertical:
        _check_whole_circle(cut, span_deg, place)
    return cut


def _check_whole_circle(cut: Cut, span_deg: float, place: str) -> None:
    """Refuse a wide gap between angles, unless it is a constant part of an envelope."""
    gaps_deg = np.diff(cut.angles_deg, append=cut.angles_deg[0] + 360.0)
    second, widest = np.argsort(gaps_deg)[-2:]
    gap_deg = gaps_deg[widest]
    is_level = cut.attenuation_db[widest] == cut.attenuation_db[(widest + 1) % len(gaps_deg)]
    stops_early = 360.0 - span_deg > max(3.0 * gaps_deg[second], 5.0)
    if stops_early or gap_deg > (180.0 if is_level else _WIDEST_GAP_DEG):
        raise InputError(
            f"{place} has no value for {gap_deg:g}° after {cut.angles_deg[widest]:g}°. "
            "Give the whole circle; is the file cut short?"
        )


def _steps_apart(angles_deg: np.ndarray, place: str) -> np.ndarray:
    """An envelope draws a step as one angle twice in a row. Any other repeat is a fault."""
    is_repeat = np.diff(angles_deg, prepend=np.nan) == 0.0
    apart_deg = angles_deg + 1e-3 * is_repeat * np.sign(angles_deg[-1] - angles_deg[0])
    values_deg, counts = np.unique(apart_deg, return_counts=True)
    if counts.max() > 1:
        raise InputError(
            f"{place} gives the angle {values_deg[counts.argmax()]:.4g} more than once. "
            "Keep one pattern in the file."
        )
    return apart_deg
