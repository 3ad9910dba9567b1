"""Latitudes and longitudes in their usual spellings."""

# ruff: noqa: RUF001 (Cyrillic hemispheres)
import math
import re
from collections.abc import Sequence

import numpy as np

from radioshed.arrays import Floats

_NUMBER = r"\d+(?:\.\d*)?"
_DECIMAL = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+|\d+\.\d+[eE]\d\d?|[\d.]+[eE][-+]\d\d?)", re.ASCII)
_PLAIN = re.compile(r"-?\d{1,3}\.\d{1,20}", re.ASCII)
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?:[.,\s]\d{3})+")
_PARTS = re.compile(
    rf"({_NUMBER})(?:[ °:_-]+({_NUMBER})(?:[ ':_-]+({_NUMBER}))?)?[ °'\"]*", re.ASCII
)
_TIDY = str.maketrans("\u2212\u2013\xa0\u202f,º˚*′\u2019\u2018\xb4`″”“", "--  .°°°'''''\"\"\"")
_WORDS = {
    r"гр(?:ад)?\.?": "°",
    r"мин\.?": "'",
    r"сек\.?": '"',
    r"north|с\.? ?ш\.?|пн\.? ?ш\.?|с(?=\d{4})|s\.? ?š\.?|š\.? ?pl\.?|š$": "n",
    r"south|ю\.? ?ш\.?|пд\.? ?ш\.?": "s",
    r"east|сх\.? ?д\.?|в\.? ?д\.?|в(?=\d{4})|v\.? ?d\.?|r\.? ?ilg\.?|(?<![a-z])r$": "e",
    r"west|зх?\.? ?д\.?": "w",
    r"deg(?:rees)?|d": "°",
    r"(?:min|m)( ?[\d.]+) ?(?:sec|s)": r"'\1",
    r"min|m": "'",
}
_ANY_WORD = re.compile(r"[^\d\s.°'\":nsew+-]|[nsew][a-z]")
_AXES = {"lat": ("latitude", "ns", 90.0, 2), "lon": ("longitude", "ew", 180.0, 3)}
_LONGEST_CELL = 60
UNITS = ("deg", "ddmmss", "ddmm", "e7")


def plain_degrees(cells: Sequence[str], axis: str) -> Floats:
    """The quick way for valid decimals such as 49.4175; NaN where `parse_angle` is needed."""
    degrees = np.array([float(cell) if _PLAIN.fullmatch(cell) else math.nan for cell in cells])
    return np.where(abs(degrees) <= _AXES[axis][2], degrees, math.nan)


def parse_angle(cell: str, axis: str, unit: str = "deg", sign: float = 1.0) -> float:
    """Degrees north for `axis` "lat", or east for "lon". Raises ValueError with the cause.

    `unit` says what a bare number is: degrees, packed DDMMSS or DDMM, or degrees times 1e7.
    `sign` is -1 where a value without a hemisphere counts south or west.
    """
    word, _, most_deg, _ = _AXES[axis]
    if len(cell) > _LONGEST_CELL:
        raise ValueError(f"is not a valid {word}. Correct the cell.")
    if unit in ("ddmmss", "e7") and _GROUPED.fullmatch(cell):
        if re.fullmatch(r"-?\d+[.,]\d+", cell):
            raise ValueError("may have decimals or thousands. Write it without grouping.")
        cell = re.sub(r"[^-\d]", "", cell)
    text = cell if _DECIMAL.fullmatch(cell) else cell.translate(_TIDY)
    if unit in ("deg", "e7") and _DECIMAL.fullmatch(text) and text.count(".") < 2:
        degrees = sign * float(text) / (1e7 if unit == "e7" else 1.0)
    else:
        degrees = _parse_written_angle(text.lower(), axis, unit, sign)
    if axis == "lon" and 180.0 < abs(degrees) <= 360.0:
        degrees -= 360.0 if degrees > 0 else -360.0
    if abs(degrees) > most_deg:
        raise ValueError(
            f"is not a valid {word} in degrees. Are latitude and longitude swapped? "
            f'If it is packed or scaled, set units = {{ {axis} = "ddmmss" }}, "ddmm" or "e7".'
        )
    return degrees + 0.0


def _parse_written_angle(text: str, axis: str, unit: str, sign: float) -> float:
    word, hemispheres, _, degree_digits = _AXES[axis]
    if _ANY_WORD.search(text):
        for pattern, mark in _WORDS.items():
            text = re.sub(pattern, mark, text)
    letters = re.findall("[nsew]", text)
    if letters and letters[0] not in hemispheres:
        raise ValueError(f"is not a valid {word}. Are latitude and longitude swapped?")
    text = re.sub(r"(''|\")\.(\d+)", r".\2", re.sub("[nsew]", " ", text)).strip()
    is_negative = text.startswith("-")
    parts = _PARTS.fullmatch(text[1:].lstrip() if text[:1] in "+-" else text)
    if not parts or len(letters) > 1:
        raise ValueError(
            f"is not a valid {word}. Write it like 49.4175 or 49°25'03\"{hemispheres[0].upper()}."
        )
    if letters:
        sign = 1.0 if letters[0] == hemispheres[0] else -1.0
        if is_negative and sign > 0:
            raise ValueError("has a minus sign that contradicts its hemisphere. Keep one.")
    numbers = _unpacked(
        [part for part in parts.groups() if part], unit, bool(letters), degree_digits
    )
    if any("." in number for number in numbers[:-1]) or any(float(n) > 60 for n in numbers[1:]):
        raise ValueError("has impossible minutes or seconds. Correct the cell.")
    if len(numbers) > 1 and float(numbers[1]) == 60:
        raise ValueError("has 60 minutes. Correct the cell.")
    degrees = sum(float(number) / 60**place for place, number in enumerate(numbers))
    return (-sign if is_negative and not letters else sign) * degrees


def _unpacked(numbers: list[str], unit: str, has_hemisphere: bool, degree_digits: int) -> list[str]:
    """Split angles written without separators: 492503N, 4925.05N and 49N2503."""
    whole, point, fraction = numbers[-1].partition(".")
    if len(numbers) == 2 and len(whole) == 4:
        return [numbers[0], whole[:2], whole[2:] + point + fraction]
    if len(numbers) > 1:
        return numbers
    if unit == "ddmm":
        return [whole[:-2] or "0", whole[-2:] + point + fraction]
    if unit == "ddmmss" or (has_hemisphere and len(whole) >= 6):
        whole = whole.zfill(5)
        return [whole[:-4], whole[-4:-2], whole[-2:] + point + fraction]
    if has_hemisphere and len(whole) == degree_digits + 2:
        return [whole[:-2], whole[-2:] + point + fraction]
    return numbers


def parse_pair(cell: str) -> tuple[float, float]:
    """Longitude and latitude from one cell.

    Latitude is written first, unless hemisphere letters or WKT give another order.
    """
    text = cell[: 2 * _LONGEST_CELL].strip("()[] ")
    if point := re.fullmatch(r"point ?z? ?\( ?(\S+) (\S+)(?: \S+)?", text, re.I):
        return parse_angle(point[1], "lon"), parse_angle(point[2], "lat")
    cuts = [
        r" ?[;/|] ?",
        ", ",
        ",",
        " +",
        r"(?<=[NSEW]) (?=\d)(?=.*[NSEW]$)",
        r"(?<=.) (?=[NSEW] ?\d)",
    ]
    halves = next((h for cut in cuts if len(h := re.split(cut, text)) == 2), None)
    halves = halves or re.split(r" (?=\d+[NSEW]\d)", text)
    if len(halves) != 2 or re.fullmatch(r"-?\d+,\d+", text):
        raise ValueError("is not a valid position. Write it like 49.4175, 13.5508.")
    lat, lon = reversed(halves) if re.search("[EW]", halves[0]) else halves
    return parse_angle(lon.strip(), "lon"), parse_angle(lat.strip(), "lat")
