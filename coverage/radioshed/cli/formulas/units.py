"""The unit that ends a name, and numbers that are typed with another."""

import re

from radioshed.physics.units import converter, family_of, in_ascii

_SYMBOLS = {
    **{unit.lower(): unit for unit in ["Hz", "MHz", "W", "kW", "V", "A", "K", "eV", "hPa"]},
    **{unit.lower(): unit for unit in ["dB", "dBi", "dBW", "dBm", "Np"]},
    **{unit: unit for unit in ["nm", "mm", "m", "km", "ms", "s", "h", "g", "kg"]},
    **{"rad": "rad", "deg": "°", "c": "°C", "percent": "%", "ohm": "Ω"},
    **{"dbuv": "dBµV", "dbuvm": "dBµV/m", "us": "µs", "m2": "m²", "km2": "km²", "m3": "m³"},
}
_IN_N_UNITS = ("n0", "dn75", "n_units", "delta_n")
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
        raise ValueError("it is not a number. Write one such as 2.5, -3, 1e6 or 2.4GHz.")
    value, typed = float(found[1]), found[2]
    if not typed:
        return value
    family = family_of(unit)
    matches = [each for each in family if in_ascii(each) == in_ascii(typed)] or [
        each for each in family if in_ascii(each).lower() == in_ascii(typed).lower()
    ]
    if len(matches) != 1 or _is_milli_for_mega(typed, matches[0]):
        raise ValueError(
            f"its unit must be {' or '.join(family)}."
            if unit
            else "it has no unit. Leave that out."
        )
    if matches[0] == unit:
        return value
    return float(f"{converter(matches[0], unit)(value):.14g}")


def _is_milli_for_mega(typed: str, unit: str) -> bool:
    """Case is ignored in 600mhz, but not where it matters, as in 57MS/m and 57mS/m."""
    return len(unit) > 1 and {typed[0], unit[0]} == {"m", "M"} and typed[1:] == unit[1:]
