"""Warnings about values in a register that are valid but probably mistakes."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress
from operator import attrgetter

from radioshed.errors import Caution
from radioshed.io.tables.table import TextTable, words
from radioshed.stations.registers.blocks import stray_azimuth_columns
from radioshed.stations.registers.parts import Parts
from radioshed.stations.registers.rows import LOWEST_VHF_MHZ
from radioshed.stations.transmitter import TALLEST_MAST_M, Transmitter

_TELLING = re.compile(
    r"azim|bearing|tilt|poli?ar[iy]|beam ?width|gain\b|loss\b|sfn|delay|азимут|наклон|поляр|потер|"
    r"elevation.?angle|elev.?ang|angulo.?de?.?elev|anguloelev|neigung|inclina|pochylen|ganho|gewinn",
    re.I,
)
_COMMENT = re.compile(r"(#|//)\s*[^\d\s]")
_signal = attrgetter(
    *("lat", "lon", "frequency_mhz", "height_m", "height_amsl_m"),
    *("azimuth_deg", "polarization", "erp_kw"),
)


def odd_stations(
    table: TextTable, stations: Sequence[Transmitter], rows: Sequence[int]
) -> Iterator[Caution]:
    """`rows` has the row of each station."""
    signals = list(map(_signal, stations))
    counts = Counter(signals)
    misspelt = _alike({s.sfn for s in stations if s.sfn})
    oddities = {
        ("repeated_station", "the same station twice, which would interfere with itself"): (
            counts[signal] > 1 for signal in signals
        ),
        (
            "antenna_on_ground",
            "an antenna 0 m above ground, which may mean that the height is unknown",
        ): (s.height_m == 0 and s.frequency_mhz >= LOWEST_VHF_MHZ for s in stations),
        (
            "antenna_too_high",
            f"over {TALLEST_MAST_M:g} m above ground; is it above sea, or feet",
        ): ((s.height_m or 0.0) > TALLEST_MAST_M for s in stations),
        ("sfn_spelling", "SFN names that differ only in spelling, yet count as several networks"): (
            s.sfn in misspelt for s in stations
        ),
        ("commented_station", "a name that starts like a comment, yet counts as a station"): (
            bool(_COMMENT.match(s.name)) for s in stations
        ),
    }
    for (code, what), is_odd in oddities.items():
        if found := list(compress(rows, is_odd)):
            yield Caution(code, f"{table.place_of(found)}: {what}. Correct them, or use exclude.")


def _alike(names: set[str]) -> set[str]:
    """Those that differ from another only in case, accents or punctuation."""
    counts = Counter(tuple(words(name)) for name in names)
    return {name for name in names if counts[tuple(words(name))] > 1}


def odd_columns(parts: Parts, stations: Sequence[Transmitter]) -> Iterator[Caution]:
    """Warn about unused columns that may affect the map."""
    table, unused = parts.table, set(parts.unused_columns()) - parts.ignored
    telling = [repr(table.label(at)) for at in sorted(unused) if _TELLING.search(table.headers[at])]
    if telling and not parts.layout.recognize:
        yield Caution(
            "columns_not_read",
            f"{table.name}: not used, though they may change the map: {', '.join(telling[:9])}. "
            "Name each under columns, or under ignore.",
        )
    if stray := stray_azimuth_columns(table, unused):
        yield Caution(
            "pattern_not_read",
            f"{table.name}: the columns from {min(stray, key=table.column)!r} are not used. If "
            "they are a pattern, head them 0 to 350 in order, or name the first under columns.",
        )
    if unused and stations and all(s.lat % 1 == s.lon % 1 == 0 for s in stations):
        yield Caution(
            "whole_degrees",
            f"{table.name}: every position is in whole degrees. If other columns hold minutes and "
            "seconds, head them lat min, lat sec, lon min and lon sec.",
        )
