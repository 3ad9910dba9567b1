"""The unit that ends a name, and numbers that are typed with another."""

import math
import re
from typing import NamedTuple

from radioshed.physics.constants import DIPOLE_GAIN_DBI, ZERO_CELSIUS_K

_SYMBOLS = {
    **{unit.lower(): unit for unit in ["Hz", "MHz", "W", "kW", "V", "A", "K", "eV", "hPa"]},
    **{unit.lower(): unit for unit in ["dB", "dBi", "dBW", "dBm", "Np"]},
    **{unit: unit for unit in ["nm", "mm", "m", "km", "ms", "s", "h", "g", "kg"]},
    **{"rad": "rad", "deg": "°", "c": "°C", "percent": "%", "ohm": "Ω"},
    **{"dbuv": "dBµV", "dbuvm": "dBµV/m", "us": "µs", "m2": "m²", "km2": "km²", "m3": "m³"},
}
_IN_N_UNITS = ("n0", "dn75", "n_units", "delta_n")


class _Scale(NamedTuple):
    """A unit is `size` × value + `zero` in its family's base, or in decibels over `size`."""

    size: float
    zero: float = 0.0
    per_decade_db: float = 0.0

    def to_base(self, value: float) -> float:
        if self.per_decade_db:
            return self.size * 10.0 ** (value / self.per_decade_db)
        return self.size * value + self.zero

    def from_base(self, value: float) -> float:
        if not self.per_decade_db:
            return (value - self.zero) / self.size
        if value <= 0.0:
            raise ValueError("it must be above 0 to have a level in decibels.")
        return self.per_decade_db * math.log10(value / self.size)


def _linear(sizes: dict[str, float]) -> dict[str, _Scale]:
    return {unit: _Scale(size) for unit, size in sizes.items()}


_FAMILIES = [
    _linear({"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}),
    _linear({"mm": 1e-3, "cm": 0.01, "m": 1.0, "km": 1e3, "ft": 0.3048, "mi": 1609.344}),
    _linear({"µs": 1e-6, "ms": 1e-3, "s": 1.0}),
    _linear({"°": math.pi / 180.0, "rad": 1.0, "mrad": 1e-3}),
    _linear({"S/m": 1.0, "mS/m": 1e-3}),
    _linear({"km/h": 1.0, "m/s": 3.6, "mph": 1.609344}),
    _linear({"mW": 1e-3, "W": 1.0, "kW": 1e3, "MW": 1e6})
    | {"dBW": _Scale(1.0, per_decade_db=10.0), "dBm": _Scale(1e-3, per_decade_db=10.0)},
    _linear({"V/m": 1.0, "mV/m": 1e-3, "µV/m": 1e-6})
    | {"dBµV/m": _Scale(1e-6, per_decade_db=20.0)},
    _linear({"V": 1.0, "mV": 1e-3, "µV": 1e-6}) | {"dBµV": _Scale(1e-6, per_decade_db=20.0)},
    {"K": _Scale(1.0), "°C": _Scale(1.0, ZERO_CELSIUS_K)},
    {"dBi": _Scale(1.0), "dBd": _Scale(1.0, DIPOLE_GAIN_DBI)},
]
_IN_ASCII = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "Ω": "ohm", "²": "2", "³": "3"})
_QUANTITY = re.compile(
    r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[+-]?inf)\s*((?:[^\W\d_]|[°%]).*)?"
)


def unit_of(name: str) -> str:
    """The symbol of the unit that ends a name: "dB/km" for `fog_db_per_km`."""
    if name in ("log10_k", "lnm_k"):
        return ""
    if name == "ns" or name.endswith(_IN_N_UNITS):
        return "N-units/km" if name.endswith("delta_n") else "N-units"
    if name.endswith("conductivity_s_per_m"):
        return "S/m"
    words, unit = name.split("_"), ""
    while len(words) > 1 and words[-1] in _SYMBOLS and unit[:1] in ("", "/"):
        unit = _SYMBOLS[words.pop()] + unit
        if words[-1] == "per":
            unit = f"/{unit}"
            words.pop()
    return f"1{unit}" if unit.startswith("/") else unit


def read_quantity(text: str, unit: str) -> float:
    """A number in `unit`, from a text that may name another unit of the same kind."""
    found = _QUANTITY.fullmatch(text.strip().replace("−", "-"))
    if not found:
        raise ValueError("it is no number. Write one such as 2.5, -3, 1e6 or 2.4GHz.")
    value, typed = float(found[1]), found[2]
    if not typed:
        return value
    family = next((each for each in _FAMILIES if unit in each), {unit: _Scale(1.0)})
    matches = [each for each in family if _spelling(each) == _spelling(typed)] or [
        each for each in family if _spelling(each).lower() == _spelling(typed).lower()
    ]
    if len(matches) != 1 or _is_milli_for_mega(typed, matches[0]):
        raise ValueError(
            f"its unit must be {' or '.join(family)}."
            if unit
            else "it has no unit. Leave that out."
        )
    if matches[0] == unit:
        return value
    return float(f"{family[unit].from_base(family[matches[0]].to_base(value)):.14g}")


def _spelling(unit: str) -> str:
    return unit.translate(_IN_ASCII).replace("degC", "C")


def _is_milli_for_mega(typed: str, unit: str) -> bool:
    """Case is forgiven in 600mhz, but not where it alone tells 57MS/m from 57mS/m."""
    return len(unit) > 1 and {typed[0], unit[0]} == {"m", "M"} and typed[1:] == unit[1:]
