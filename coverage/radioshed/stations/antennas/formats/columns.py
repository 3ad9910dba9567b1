"""CSV: a column of angles followed by its values, for one cut or both. The headings say which."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from radioshed.errors import InputError
from radioshed.stations.antennas.cuts import Cut, join_cuts
from radioshed.stations.antennas.formats import text
from radioshed.stations.antennas.pattern import Pattern

_ANGLE = re.compile(r"azimuth|bearing|elevation|depression|angle|\bdeg|\baz\b|\bel\b|°")
_VALUE = re.compile(r"\bdb[idr]?\b|atten|loss|gain|field|emax")
_VERTICAL = re.compile(r"elevation|depression|vertical|\bel\b|\bv\b")
_NAMED = re.compile(rf"atten|loss|gain|field|emax|\bdb[id]\b|horizontal|\bh\b|{_VERTICAL.pattern}")
_UP = re.compile(r"elevation|\bel\b")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's error
_UNIT = re.compile(r"(?i)[(\[]?(°|deg|degrees|db[idr]?)[)\]]?")
_EXAMPLE = "azimuth_deg,attenuation_db"


class _Row(NamedTuple):
    place: str
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def read(path: Path) -> list[Pattern]:
    heading, *rows = _table(path)
    names = [re.sub(r"[\s_]+", " ", cell.lower()) for cell in heading.cells]
    cuts: dict[bool, Cut] = {}
    pairs = _without_unrelated_columns(_pairs(names, heading.place), names)
    notes = [
        f"The column {cell!r:.40} is not used."
        for column, cell in enumerate(heading.cells)
        if cell and not any(column in pair for pair in pairs)
    ]
    for angles, values in pairs:
        # Under a bare "angle", the heading of the values names the plane.
        is_azimuth = re.search(r"azimuth|bearing|\baz\b", names[angles]) is not None
        is_vertical = not is_azimuth and bool(_VERTICAL.search(f"{names[angles]} {names[values]}"))
        if is_vertical in cuts:
            raise InputError(
                f"{heading.place}: {heading.cells[values]!r:.40} is a second column for one "
                "cut. Keep one, or put elevation_deg before the vertical cut's values."
            )
        is_up = is_vertical and _UP.search(names[angles]) is not None
        if is_vertical:
            notes.append(f"Vertical angles are positive {'upward' if is_up else 'downward'}.")
        points = _points(rows, angles, values, -1.0 if is_up else 1.0)
        unit = _unit(names[values], [value for _, value in points], heading.place, notes)
        cuts[is_vertical] = text.make_cut(points, unit, str(path), is_vertical=is_vertical)
    shape = join_cuts(cuts.get(False), cuts.get(True))
    return [Pattern(path.stem, shape, assumptions=tuple(notes))]


def _is_angle(name: str) -> bool:
    return bool(_ANGLE.search(name)) and not _VALUE.search(name)


def _is_value(name: str) -> bool:
    return bool(re.search(f"{_VALUE.pattern}|horizontal|vertical", name)) and not _is_angle(name)


def _pairs(names: list[str], place: str) -> list[tuple[int, int]]:
    """Each column of values with its angles: those before it, or after it if values come first."""
    angles = [column for column, name in enumerate(names) if _is_angle(name)]
    values = [column for column, name in enumerate(names) if _is_value(name)]
    if values and angles and values[0] < angles[0]:
        pairs = [(min((a for a in angles if a > v), default=angles[-1]), v) for v in values]
    else:
        pairs = [(max(a for a in angles if a < v), v) for v in values if angles]
    if not pairs or {a for a, _ in pairs} != set(angles):
        raise InputError(
            f"{place}: each column of angles needs its own values beside it. Head them "
            f"{_EXAMPLE}, and for a vertical cut add elevation_deg,attenuation_db."
        )
    return pairs


def _without_unrelated_columns(
    pairs: list[tuple[int, int]], names: list[str]
) -> list[tuple[int, int]]:
    """If there is an attenuation column, ignore columns that are recognised only by "dB"."""
    attenuated = {angles for angles, values in pairs if "atten" in names[values]}
    return [
        (angles, values)
        for angles, values in pairs
        if angles not in attenuated or _NAMED.search(names[values])
    ]


def _table(path: Path) -> list[_Row]:
    """The rows from the headings on; titles above them and comments are skipped."""
    lines = [line for line in text.read_lines(path) if not _COMMENT.match(line.text)]
    for start, line in enumerate(lines[:50]):
        for separator in "\t;,| ":
            cells = _split(line, separator).cells
            if len(cells) > 1 and any(_is_angle(c.lower().replace("_", " ")) for c in cells):
                rows = (_split(each, separator) for each in lines[start + 1 :])
                filled = (row for row in rows if any(cell.strip("-=") for cell in row.cells))
                first = next(filled, None)
                if first and any(map(_UNIT.fullmatch, first.cells)):  # a row of units
                    cells = [f"{cell} {first.cell(i)}".strip() for i, cell in enumerate(cells)]
                    first = next(filled, None)
                if first and len(first.cells) > 1 and any(map(text.is_number, first.cells)):
                    return _within_headings([_Row(line.place, cells), first, *filled])
    raise InputError(
        f"{path}: has no headings with numbers below them, so the values could be gain, "
        f"attenuation or field. Start it with a line such as {_EXAMPLE}."
    )


def _split(line: text.Line, separator: str) -> _Row:
    content = " " * line.indent + line.text if separator != "\t" else "\t" * line.indent + line.text
    try:
        cells = next(csv.reader([content], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"{line.place}: is not CSV ({error}). Correct the line.") from None
    return _Row(line.place, [cell.strip() for cell in cells])


def _within_headings(rows: list[_Row]) -> list[_Row]:
    for row in rows:
        if any(row.cells[len(rows[0].cells) :]):
            raise InputError(
                f"{row.place}: has more cells than there are headings. With decimal commas, "
                "separate the cells by semicolons."
            )
    return rows


def _points(rows: list[_Row], angles: int, values: int, sign: float) -> list[tuple[float, float]]:
    """One cut may be shorter than the other, so rows without either cell are skipped."""
    return [
        (
            sign * text.number(row.cell(angles).removesuffix("°"), row.place),
            text.number(re.sub(r"(?i)db[idr]?$", "", row.cell(values)), row.place),
        )
        for row in rows
        if row.cell(angles) or row.cell(values)
    ]


def _unit(name: str, values: list[float], place: str, notes: list[str]) -> text.Unit:
    is_db = re.search(r"\bdb", name) is not None
    low, high = min(values, default=0.0), max(values, default=0.0)
    in_doubt = InputError(
        f"{place}: {name!r:.40} does not say what its values are. Head the column "
        "attenuation_db, gain_dbi or relative_field."
    )
    if re.search(r"atten|loss", name):
        if not is_db and ("%" in name or 0.0 < low < high == 1.0):  # like a ratio
            raise in_doubt
    elif re.search(r"field|emax", name) and not is_db:
        return "relative_field"
    elif re.search(r"field|emax|gain|\bdb[id]\b", name) and (is_db or low < 0.0):
        if 0.0 == low < high and not re.search(r"\bdb[id]\b", name):  # like an attenuation
            raise in_doubt
        return "gain_db"
    elif low >= 0.0:
        if not (is_db and low < 1.0):
            raise in_doubt
        notes.append(f"The column {name!r:.40} is read as attenuation.")
    return text.attenuation_or_gain(values, place, notes)
