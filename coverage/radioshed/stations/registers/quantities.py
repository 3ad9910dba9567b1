"""What a register's columns can hold, the units of each, and how a header names them."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from radioshed.data.tables import toml_table
from radioshed.io.tables.table import squashed, words
from radioshed.physics.constants import DIPOLE_GAIN_DBI

_FOOT_M = 0.3048
_NOISE = "(?:tx|transmitter|transmit|max|maximum|inuse|in|total|average)*"
_METRES_ABOVE = re.compile(r"(?i)\b(m|ft)(?=agl|a?m?sl|aod)")


def _times(factor: float) -> Callable[[float], float]:
    return lambda value: value * factor


def _from_db(of_one_kw: float) -> Callable[[float], float]:
    return lambda level: 10.0 ** (min(level - of_one_kw, 3000.0) / 10.0)


# Each converts to the first unit of its kind.
UNITS: dict[str, dict[str, Callable[[float], float]]] = {
    "power": {
        "kW": _times(1.0),
        "W": _times(1e-3),
        "mW": _times(1e-6),
        "MW": _times(1e3),
        "dBW": _from_db(30.0),
        "dBm": _from_db(60.0),
        "dBkW": _from_db(0.0),
    },
    "frequency": {"MHz": _times(1.0), "kHz": _times(1e-3), "GHz": _times(1e3), "Hz": _times(1e-6)},
    "length": {"m": _times(1.0), "ft": _times(_FOOT_M)},
    "distance": {"km": _times(1.0), "m": _times(1e-3), "mi": _times(5.28 * _FOOT_M)},
    "gain": {"dBi": _times(1.0), "dBd": lambda gain: gain + DIPOLE_GAIN_DBI},
    "loss": {"dB": _times(1.0)},
    "angle": {"deg": _times(1.0)},
    "time": {"us": _times(1.0), "ms": _times(1e3), "ns": _times(1e-3)},
    "voltage": {"V": _times(1.0)},
    "text": {},
}
_OTHER_SPELLINGS = {
    "kW": "kilowatt kilowatts квт",
    "W": "watt watts вт",
    "dBW": "дбвт",
    "dBm": "дбм дбмвт",
    "dBkW": "dbk дбквт",
    "dB": "дб",
    "dBi": "дби",
    "dBd": "дбд",
    "GHz": "ггц",
    "MHz": "мгц",
    "kHz": "кгц",
    "m": "metre metres meter meters м",
    "ft": "feet foot",
    "mi": "miles",
    "deg": "degree degrees град",
    "us": "μs usec microseconds",
}
KINDS: dict[str, str] = {key: row["kind"] for key, row in toml_table("register_columns").items()}
BLOCKS = ("attenuation", "attenuation_h", "attenuation_v", "effective_heights")  # by azimuth


class Recognised(NamedTuple):
    quantity: str
    rank: int  # of the pattern that matched


@functools.cache
def _spellings(kind: str) -> dict[str, str]:
    return {
        spelling: unit
        for unit in UNITS[kind]
        for spelling in (unit.lower(), *_OTHER_SPELLINGS.get(unit, "").split())
    }


def unit_named(text: str, kind: str) -> str | None:
    """The unit that `text` spells, in any case, except that mW and MW must be exact."""
    if text == "°" and kind == "angle":
        return "deg"
    unit = _spellings(kind).get(squashed(text))
    return unit if unit not in ("mW", "MW") else _milli_or_mega(text)


def _milli_or_mega(text: str) -> str | None:
    found = re.search("[mM]W", text)
    return found[0] if found else None


def _splits(header: str, kind: str) -> list[tuple[str, str | None]]:
    """The ways to read a header as a squashed name and a unit, the likeliest first."""
    parts, spellings = words(_METRES_ABOVE.sub(r"\1 ", header)), _spellings(kind)
    whole = "".join(parts)
    apart = [
        ("".join(parts[:at] + parts[at + 1 :]), spellings[part])
        for at, part in enumerate(parts)
        if part in spellings
    ]
    glued = [
        (whole.removesuffix(end), unit) for end, unit in spellings.items() if whole.endswith(end)
    ]
    return [
        (name, _milli_or_mega(header) if unit in ("mW", "MW") else unit)
        for name, unit in [*apart, (whole, None), *glued]
    ]


@functools.cache
def _patterns(quantity: str) -> list[re.Pattern[str]]:
    patterns = toml_table("register_columns")[quantity]["headers"]
    return [re.compile(f"{_NOISE}(?:{pattern}){_NOISE}") for pattern in patterns]


@functools.lru_cache(maxsize=8192)
def recognise(header: str) -> Recognised | None:
    if (named := split_key(header)) and named[1]:  # a scenario's own key, such as height_m
        return Recognised(named[0], 0)
    splits = {kind: _splits(header, kind) for kind in UNITS}
    for quantity, kind in KINDS.items():
        for rank, pattern in enumerate(_patterns(quantity)):
            if any(pattern.fullmatch(name) for name, _ in splits[kind]):
                return Recognised(quantity, rank)
    return None


def unit_in_header(header: str, quantity: str) -> str | None:
    splits = _splits(header, KINDS[quantity])
    for name, unit in splits:
        if any(pattern.fullmatch(name) for pattern in _patterns(quantity)):
            return unit
    return splits[0][1]  # a name of the user's own: only a unit that is a word of it counts


def split_key(key: str) -> tuple[str, str | None] | None:
    """The quantity and unit of a key such as `erp_kw`, `height_amsl_ft` or `name`."""
    if key in KINDS:
        return key, None
    quantity, _, ending = key.rpartition("_")
    unit = unit_named(ending, KINDS[quantity]) if quantity in KINDS else None
    return (quantity, unit) if unit else None


def quantity_keys() -> list[str]:
    """Every key that `split_key` takes."""
    keys = [
        f"{quantity}_{unit.lower()}" for quantity, kind in KINDS.items() for unit in UNITS[kind]
    ]
    return [*KINDS, *filter(split_key, keys)]


def group_of(quantity: str) -> list[str]:
    """The quantities that give the same thing as this one, itself included."""
    table = toml_table("register_columns")
    group = table.get(quantity, {}).get("group")
    return [key for key in table if table[key].get("group") == group] if group else [quantity]


def rivals_of(quantity: str) -> set[str]:
    """The quantities that naming a column for this one replaces."""
    partner = {"erp_h": "erp_v", "erp_v": "erp_h"}.get(quantity, "")
    return set(group_of(quantity)) - {partner}
