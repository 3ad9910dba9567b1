"""What a register's columns can hold, the units of each, and how a header names them."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from radioshed.data.tables import toml_table
from radioshed.io.tables.table import squashed, words
from radioshed.physics.units import converter, in_ascii, spellings

_MOST_DECADES = 300.0  # an absurd level is refused later, with its row, and must not overflow
_NOISE = "(?:tx|transmitter|transmit|max|maximum|inuse|in|total|average)*"
_METRES_ABOVE = re.compile(r"(?i)\b(m|ft)(?=agl|a?m?sl|aod)")


# The units that a column of each kind may have. Values are converted to the first.
_SYMBOLS = {
    "power": ("kW", "W", "mW", "MW", "dBW", "dBm", "dBkW"),
    "frequency": ("MHz", "kHz", "GHz", "Hz"),
    "length": ("m", "ft"),
    "distance": ("km", "m", "mi"),
    "gain": ("dBi", "dBd"),
    "loss": ("dB",),
    "angle": ("°",),
    "time": ("µs", "ms", "ns"),
    "voltage": ("V",),
    "text": (),
}
UNITS: dict[str, dict[str, Callable[[float], float]]] = {
    kind: {in_ascii(symbol): converter(symbol, symbols[0], _MOST_DECADES) for symbol in symbols}
    for kind, symbols in _SYMBOLS.items()
}
KINDS: dict[str, str] = {key: row["kind"] for key, row in toml_table("register_columns").items()}
BLOCKS = ("attenuation", "attenuation_h", "attenuation_v", "effective_heights")  # by azimuth


class Recognised(NamedTuple):
    quantity: str
    rank: int  # of the pattern that matched


@functools.cache
def _spellings(kind: str) -> dict[str, str]:
    return spellings(*_SYMBOLS[kind])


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
    parts, known = words(_METRES_ABOVE.sub(r"\1 ", header)), _spellings(kind)
    whole = "".join(parts)
    apart = [
        ("".join(parts[:at] + parts[at + 1 :]), known[part])
        for at, part in enumerate(parts)
        if part in known
    ]
    glued = [(whole.removesuffix(end), unit) for end, unit in known.items() if whole.endswith(end)]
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
                if quantity == "effective_height" and "max" in squashed(header):
                    return None  # the greatest of all azimuths does not hold in each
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
