"""Which columns hold a position, by their headers."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from radioshed.errors import InputError
from radioshed.io.tables.table import UNNAMED, TextTable, is_blank, squashed

KEYS = ("lat", "lon", "position", "easting", "northing", "grid_reference")
_OWNER = (
    r"(?:tx|rx|site|station|transmitter|antenna|gps|geo|point|t|wgs84|decimal|coord(?:inate)?)*"
)
_NOTE = (
    r"(?P<note>(?:in|wgs(?:19)?84|etrs89|dec(?:imal)?|deg(?:rees?)?|d?ddmm(?:ss)?|dd|dms|e7|i|"
    r"min(?:utes)?|sec(?:onds)?|dir(?:ection)?|hem(?:isphere)?|ns|ew|"
    r"[nsewdm]|north|south|east|west|positive|град|[св][шд]){0,4})"
)
_NAMES = {
    "lat": rf"(?:lat(?:itude|itud|itudine)?|(?:zemepisna|zem|severni)?sirka|"
    rf"(?:siaures)?platuma|breite(?:ngrad)?|sz(?:erokosc|(?=geo))(?:geogr(?:aficzna)?)?|"
    rf"(?:северная)?широта){_NOTE}",
    "lon": rf"(?:lon(?:g|gitude|gitud|gitudine)?|lng|(?:zemepisna|zem|vychodni)?delka|"
    rf"(?:rytu)?ilguma|lange(?:ngrad)?|dl(?:ugosc|(?=geo))(?:geogr(?:aficzna)?)?|"
    rf"(?:восточная)?долгота|довгота){_NOTE}",
    "easting": r"(?:utm|osgb|bng)?(?:eastings?|east|x|rechtswert)(?:coord(?:inate)?|utm)?m?",
    "northing": r"(?:utm|osgb|bng)?(?:northings?|north|y|hochwert)(?:coord(?:inate)?|utm)?m?",
    "grid_reference": r"(?:gb|os|osgb|national|british)?(?:ngr|gridref(?:erence)?)",
    "position": r"position|coord(?:inate)?s|lat(?:itude)?lo?ng?(?:itude)?|wkt|geom(?:etry)?|gps",
}
_PATTERNS = {key: re.compile(rf"{_OWNER}(?:{names})") for key, names in _NAMES.items()}
_SIDE = "dir(ection)?|hem(isphere)?|ns|ew"
_FURTHER_PARTS = ("min(utes)?", "sec(onds)?", _SIDE)
_SIXTIETHS = re.compile(r"|m|min(utes?|uty|s)?|мин(уты)?|s|se[ck](onds?|undy|undes|s)?|сек(унды)?")
_WHOLE_DEGREES = re.compile(r"[-+NSEW]? ?\d{1,3} ?[°º]?")
_AXIS_OF_SIDES = {"ns": "lat", "ew": "lon"}


class Part(NamedTuple):
    key: str
    note: str  # what follows the name, such as "e7", "min" or "west"


def position_part(header: str) -> Part | None:
    text = squashed(header)[:60]
    if text in _AXIS_OF_SIDES:
        return Part(_AXIS_OF_SIDES[text], text)
    for key, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(text):
            return Part(key, found.groupdict().get("note") or "")
    return None


def position_columns(
    table: TextTable, given: Mapping[str, int], is_projected: bool, ignored: frozenset[int]
) -> dict[str, list[int]]:
    """The columns of one way of giving positions. An angle may be spread over several."""
    found = {key: [column] for key, column in given.items()}
    parts = {at: position_part(h) for at, h in enumerate(table.headers) if at not in ignored}
    for key in KEYS:
        named = {at: part.note for at, part in parts.items() if part and part.key == key}
        if key not in found and (columns := [at for at in named if at not in given.values()]):
            found[key] = columns
    ways = [("lat", "lon"), ("easting", "northing"), ("grid_reference",), ("position",)]
    ways.sort(key=lambda way: (not set(way) & set(given), not (is_projected and "easting" in way)))
    for way in ways:
        if all(key in found for key in way):
            return {key: _one_value(table, key, found[key], ignored) for key in way}
        if set(way) & set(given):
            break
    if table.headers[0] == f"{UNNAMED} 1":
        raise InputError(
            f"{table.name}: its first row is data, not a header. Add a header, or name the "
            "columns by their numbers from 1, as in --column lat=6 or columns = { lat = 6 }."
        )
    headers = ", ".join(repr(header[:30]) for header in table.headers[:12])
    raise InputError(
        f"{table.name}: no position found among the columns {headers}. Head them lat and lon, "
        "easting and northing, or NGR, or name them under columns."
    )


def _one_value(
    table: TextTable, key: str, columns: list[int], ignored: frozenset[int]
) -> list[int]:
    """Degrees, minutes, seconds and hemisphere in order; decimal degrees are preferred."""
    beside = _parts_beside(table, key, columns[0], ignored) if key in ("lat", "lon") else []
    columns = [at for at in columns if at not in beside]
    notes = {at: part.note if (part := position_part(table.headers[at])) else "" for at in columns}
    further = [at for form in _FURTHER_PARTS for at in columns if re.fullmatch(form, notes[at])]
    rivals = [at for at in columns if at not in further]
    if len(rivals) == 2 and not further:
        rivals = [at for at in rivals if "dms" not in notes[at]]
    if len(rivals) != 1:
        labels = " and ".join(repr(table.label(at)) for at in columns[:4])
        raise InputError(
            f"{table.name}: cannot tell how {labels} give {key}. "
            f'Choose with columns = {{ {key} = "{table.label(columns[0])}" }}, or rename one.'
        )
    return rivals + (beside if rivals[0] == columns[0] else []) + further


def _parts_beside(table: TextTable, key: str, first: int, ignored: frozenset[int]) -> list[int]:
    """The minutes, seconds and hemisphere that follow degrees, under short or merged headers."""

    def filled(column: int) -> set[str]:
        return {cell.upper() for cell in set(table.cells(column)) if not is_blank(cell)}

    found: list[int] = []
    for at in range(first + 1, min(first + 4, len(table.headers))):
        part = position_part(table.headers[at])
        word, cells = part.note if part else squashed(table.headers[at]), filled(at)
        if at in ignored or (part and part.key != key) or not (word or cells):
            break
        if re.fullmatch(_SIDE, word) or (not word and cells <= set("NSEW")):
            return [*found, at]
        is_sixtieths = len(found) < 2 and _SIXTIETHS.fullmatch(word)
        if not (is_sixtieths and all(map(_WHOLE_DEGREES.fullmatch, filled(first)))):
            break
        found.append(at)
    return found
