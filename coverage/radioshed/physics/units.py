"""The one table of the units that users may type or that files may state."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from radioshed.physics.constants import DIPOLE_GAIN_DBI, ZERO_CELSIUS_K

__all__: list[str] = []


class Unit(NamedTuple):
    """A value is `size` × value + `zero` in its family's base unit, or decibels over `size`."""

    family: str
    size: str = "1"  # as text, so that the ratio of two sizes is exact until it is rounded once
    names: tuple[str, ...] = ()  # in lower case; the symbol is not repeated
    zero: float = 0.0
    per_decade_db: float = 0.0


def _metres(prefix: str = "") -> tuple[str, ...]:
    return tuple(prefix + word for word in ("metre", "metres", "meter", "meters"))


UNITS = {
    "Hz": Unit("frequency"),
    "kHz": Unit("frequency", "1e3", ("кгц",)),
    "MHz": Unit("frequency", "1e6", ("мгц",)),
    "GHz": Unit("frequency", "1e9", ("ггц",)),
    "mm": Unit("length", "1e-3", _metres("milli")),
    "cm": Unit("length", "1e-2", _metres("centi")),
    "dm": Unit("length", "1e-1", _metres("deci")),
    "m": Unit("length", "1", (*_metres(), "м")),
    "km": Unit("length", "1e3"),
    "ft": Unit("length", "0.3048", ("feet", "foot", "international foot")),
    "us-ft": Unit(
        "length", "1200/3937", ("usft", "ftus", "foot_us", "us survey foot", "us survey feet")
    ),
    "mi": Unit("length", "1609.344", ("miles",)),
    "ns": Unit("time", "1e-9"),
    "µs": Unit("time", "1e-6", ("μs", "usec", "microseconds")),
    "ms": Unit("time", "1e-3"),
    "s": Unit("time"),
    "°": Unit("angle", repr(math.pi / 180.0), ("degree", "degrees", "град")),
    "rad": Unit("angle"),
    "mrad": Unit("angle", "1e-3"),
    "S/m": Unit("conductivity"),
    "mS/m": Unit("conductivity", "1e-3"),
    "km/h": Unit("speed"),
    "m/s": Unit("speed", "3.6"),
    "mph": Unit("speed", "1.609344"),
    "mW": Unit("power", "1e-3"),
    "W": Unit("power", "1", ("watt", "watts", "вт")),
    "kW": Unit("power", "1e3", ("kilowatt", "kilowatts", "квт")),
    "MW": Unit("power", "1e6"),
    "dBW": Unit("power", "1", ("дбвт",), per_decade_db=10.0),
    "dBm": Unit("power", "1e-3", ("дбм", "дбмвт"), per_decade_db=10.0),
    "dBkW": Unit("power", "1e3", ("dbk", "дбквт"), per_decade_db=10.0),
    "V/m": Unit("field strength"),
    "mV/m": Unit("field strength", "1e-3"),
    "µV/m": Unit("field strength", "1e-6"),
    "dBµV/m": Unit("field strength", "1e-6", per_decade_db=20.0),
    "V": Unit("voltage"),
    "mV": Unit("voltage", "1e-3"),
    "µV": Unit("voltage", "1e-6"),
    "dBµV": Unit("voltage", "1e-6", per_decade_db=20.0),
    "K": Unit("temperature"),
    "°C": Unit("temperature", zero=ZERO_CELSIUS_K),
    "dBi": Unit("gain", names=("дби",)),
    "dBd": Unit("gain", names=("дбд",), zero=DIPOLE_GAIN_DBI),
    "dB": Unit("loss", names=("дб",)),
}
_IN_ASCII = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "Ω": "ohm", "²": "2", "³": "3"})


def in_ascii(symbol: str) -> str:
    return symbol.translate(_IN_ASCII).replace("degC", "C")


def family_of(symbol: str) -> list[str]:
    """The units that convert to this one, itself included."""
    if symbol not in UNITS:
        return [symbol]
    return [other for other, unit in UNITS.items() if unit.family == UNITS[symbol].family]


def spellings(*symbols: str) -> dict[str, str]:
    """These units' symbols in ASCII, by each way to write them in lower case."""
    return {
        name: in_ascii(symbol)
        for symbol in symbols
        for name in (in_ascii(symbol).lower(), *UNITS[symbol].names)
    }


@functools.cache
def converter(source: str, target: str, most_decades: float = math.inf) -> Callable[[float], float]:
    """From one unit to another of its family.

    Zero or less into decibels raises `ValueError`. Too high a level raises `OverflowError`, unless
    `most_decades` limits the result to that power of ten.
    """
    given, wanted = UNITS[source], UNITS[target]
    ratio = float(Fraction(given.size) / Fraction(wanted.size))
    decades, shift = math.log10(ratio), (given.zero - wanted.zero) / float(Fraction(wanted.size))

    def convert(value: float) -> float:
        if given.per_decade_db:
            level_db = value + given.per_decade_db * decades
            if wanted.per_decade_db:
                return level_db
            return 10.0 ** min(level_db / given.per_decade_db, most_decades)
        if not wanted.per_decade_db:
            return value * ratio + shift
        if value <= 0.0:
            raise ValueError("it must be above 0 to have a level in decibels.")
        return wanted.per_decade_db * math.log10(value * ratio)

    return convert
