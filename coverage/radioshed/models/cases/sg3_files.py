"""The profile files of ITU-R Study Group 3: labelled rows, a profile and measurements, as CSV."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from radioshed.errors import InputError
from radioshed.io.tables.delimited import delimited_records
from radioshed.io.tables.layout import Record
from radioshed.io.tables.text import decode

_PROFILE_MARK = re.compile(rb'[\r\n][ \t",;|]*\{ *begin +of +profile', re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d{1,15}[.,]?\d{0,30}|[.,]\d{1,30})(e[-+]?\d{1,2})?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))")  # 1,234 may be over a thousand
_BLANKS = ("", "nan")
_LABELS = {
    "txlat": "tx_lat",
    "txlon": "tx_lon",
    "rxlat": "rx_lat",
    "rxlon": "rx_lon",
    "totpathlength": "length_km",
    "averageannualvaluesdn": "delta_n",
    "averageannualsealevel": "n0",
}


class _Column(NamedTuple):
    place: int
    key: str
    heading: str  # a pattern that its heading holds, in bare letters
    unit: str = ""  # not for the later columns, whose units are out of step in the ITU's files


_POINT_COLUMNS = (
    _Column(0, "distance_km", "dist", "km"),
    _Column(1, "height_m", "hgt|height", "m"),
    _Column(2, "cover_code", "cov"),
    _Column(3, "clutter_m", "cover|clutter", "m"),
    _Column(4, "zone", "met|zone"),
)
_MEASUREMENT_COLUMNS = (
    _Column(0, "frequency_mhz", "freq", "mhz"),
    _Column(1, "tx_height_m", "tx", "m"),
    _Column(3, "rx_height_m", "rx", "m"),
    _Column(4, "polarization_code", "pol"),
    _Column(7, "tx_gain_dbi", "tx"),
    _Column(8, "rx_gain_dbi", "rx"),
    _Column(10, "erp_horizontal_dbw", "erp"),
    _Column(11, "erp_vertical_dbw", "erp"),
    _Column(12, "erp_dbw", "erp"),
    _Column(13, "pattern_reduction_db", "hrp"),
    _Column(14, "time_percent", "time"),
    _Column(16, "field_strength_dbuvm", "field"),
    _Column(17, "basic_loss_db", "loss"),
)
_MEASUREMENT_WIDTH = 20
Row = dict[str, float]  # without the cells that are blank


@dataclass(frozen=True)
class Sg3File:
    header: Row
    starts_at_receiver: bool
    points: list[Row]
    measurements: dict[int, Row]  # by line


def is_sg3(start: bytes) -> bool:
    """Whether a file that begins so is of this format, in UTF-16 too."""
    return bool(_PROFILE_MARK.search(b"\n" + start.replace(b"\x00", b"")))


def read_sg3(content: bytes, name: str) -> Sg3File:
    """Raises `InputError`. Only names could suffer from a wrong encoding, and none is used."""
    text, _ = decode(content, name)
    records = delimited_records(text, name, lambda cell: _letters(cell) in _LABELS)
    has_commas = any(_DECIMAL_COMMA.fullmatch(cell) for _, cells in records for cell in cells)
    reader = _Reader(name, records, "," if has_commas else ".")
    return Sg3File(reader.header(), reader.starts_at_receiver(), reader.points(), reader.cases())


def _letters(cell: str) -> str:
    return re.sub("[^a-z]", "", cell.lower())


@dataclass
class _Reader:
    name: str
    records: list[Record]
    decimal_mark: str

    def header(self) -> Row:
        return {
            key: self._number(line, key, cell)
            for label, key in _LABELS.items()
            for line, cell in self._labelled(label)
        }

    def starts_at_receiver(self) -> bool:
        for line, cell in self._labelled("firstpoint"):
            if _letters(cell) in ("t", "tx", "r", "rx"):
                return _letters(cell).startswith("r")
            raise self._fault(line, f"the first point is {cell!r:.40}. Write T or R.")
        raise InputError(f"{self.name}: no end is named. Add the row 'First Point TX or RX:,T'.")

    def points(self) -> list[Row]:
        rows = self._block("Profile", _POINT_COLUMNS)
        rows = [row for row in rows if not _letters(row[1][0]).startswith("numberofpoints")]
        for line, cell in self._labelled("numberofpoints"):
            if self._number(line, "the number of points", cell) != len(rows):
                fault = f"{cell} points are announced, but {len(rows)} follow. Correct the file."
                raise self._fault(line, fault)
        return [self._row(row, _POINT_COLUMNS, len(_POINT_COLUMNS), 2) for row in rows]

    def cases(self) -> dict[int, Row]:
        rows = self._block("Measurements", _MEASUREMENT_COLUMNS)
        if rows and (not any(rows[0][1][1:]) or _letters(rows[0][1][0]).startswith("numberof")):
            rows = rows[1:]  # their count
        return {row[0]: self._row(row, _MEASUREMENT_COLUMNS, _MEASUREMENT_WIDTH, 0) for row in rows}

    def _labelled(self, label: str) -> list[tuple[int, str]]:
        """The line and value of the row with this label, if it has one."""
        found = [row for row in self.records if _letters(row[1][0]).startswith(label)]
        if len(found) > 1:
            raise self._fault(found[1][0], f"line {found[0][0]} has the same label. Keep one.")
        for line, cells in found:
            if any(cell[:1].isdigit() for cell in cells[2:]):
                raise self._fault(line, "it has several values. Write decimals with a point.")
        return [(line, c[1]) for line, c in found if len(c) > 1 and c[1].lower() not in _BLANKS]

    def _block(self, title: str, columns: tuple[_Column, ...]) -> list[Record]:
        firsts = [_letters(cells[0]) for _, cells in self.records]
        marks = [f"{word}of{title.lower()}" for word in ("begin", "end")]
        if any(firsts.count(m) != 1 for m in marks) or sorted(marks, key=firsts.index) != marks:
            raise InputError(
                f"{self.name}: it must have {{Begin of {title}}} and then {{End of {title}}}, "
                "once each. Check that the file is whole, and holds one path."
            )
        begin, end = map(firsts.index, marks)
        for record in self.records[max(begin - 2, 0) : begin]:
            self._check_headings(record, columns)
        return [row for row in self.records[begin + 1 : end] if not row[1][0].startswith("#")]

    def _check_headings(self, record: Record, columns: tuple[_Column, ...]) -> None:
        """Columns are known by their place, so headings that say otherwise are refused."""
        line, cells = record
        if sum(map(bool, cells)) < 3 or _NUMBER.fullmatch(cells[0]):
            return
        for place, key, heading, unit in columns:
            cell = cells[place] if place < len(cells) else ""
            if cells[0].startswith("["):
                is_right = not unit or _letters(cell) in ("", unit)
            else:
                is_right = not cell or bool(re.search(heading, _letters(cell)))
            if not is_right:
                fault = f"column {place + 1} is headed {cell!r:.40}, but must hold {key}."
                raise self._fault(line, f"{fault} Keep the format's order and units.")

    def _row(self, record: Record, columns: tuple[_Column, ...], width: int, needed: int) -> Row:
        line, cells = record
        if any(cells[width:]):
            raise self._fault(line, f"it has over {width} values. Check for decimal commas.")
        row = {
            key: self._number(line, key, cells[place])
            for place, key, *_ in columns
            if place < len(cells) and cells[place].lower() not in _BLANKS
        }
        if absent := [column.key for column in columns[:needed] if column.key not in row]:
            raise self._fault(line, f"{absent[0]} is blank. Fill it in.")
        return row

    def _number(self, line: int, key: str, cell: str) -> float:
        text = cell.replace("−", "-")
        if _NUMBER.fullmatch(text) and not {".", ","}.intersection(text) - {self.decimal_mark}:
            return float(text.replace(",", "."))
        example = f"1234{self.decimal_mark}5"
        raise self._fault(line, f"{key} = {cell!r:.40} is not a number. Write it like {example}.")

    def _fault(self, line: int, words: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {words}")
