"""SPLAT!'s site files (.qth) with their parameters (.lrp), as a table."""

import re
from pathlib import Path

from radioshed.errors import InputError
from radioshed.io.tables.limits import read_bytes
from radioshed.io.tables.table import TextTable
from radioshed.io.tables.text import decode

_HEADERS = [
    "name",
    "lat",
    "lon",
    "height",
    "frequency_mhz",
    "polarization",
    "erp_w",
    "eirp",
    "antenna",
]
_FREQUENCY_LINE, _POLARIZATION_LINE, _POWER_LINE = 3, 5, 8


def read_splat(path: Path, encoding: str | None) -> TextTable:
    """One site; its .lrp, or else splat.lrp, and its .az and .el lie beside it."""
    table = TextTable(str(path), list(_HEADERS), [], [1], decimal=".", row_word="site")
    site = _lines(path, encoding, table)
    if len(site) < 4:
        raise InputError(f"{path}: needs four lines: name, latitude, longitude (west) and height.")
    name, lat, lon, height = site[:4]
    if not re.search("m", height, re.I):
        table.assumptions.append(f"{path}: the height is in feet, since it does not say meters.")
    height = re.sub(r"\s*[a-z].*", "", height[:60].lower()) + (
        " m" if "m" in height.lower() else " ft"
    )
    frequency = polarization = power = ""
    if parameters := _beside(path, ".lrp") or _beside(path.with_stem("splat"), ".lrp"):
        lines = [line.partition(";")[0].strip() for line in _lines(parameters, encoding, table)]
        lines += [""] * _POWER_LINE * 2
        frequency, code = lines[_FREQUENCY_LINE], lines[_POLARIZATION_LINE]
        polarization = {"0": "horizontal", "1": "vertical"}.get(code, code)
        power = lines[_POWER_LINE] if re.match(r"[-+.\d]", lines[_POWER_LINE]) else ""
        table.assumptions.append(
            f"{parameters}: gives frequency, polarisation and power; its ground, climate and "
            "percentages are not used, since the scenario sets those."
        )
    powers = ["", power] if "dbm" in power.lower() else [power, ""]  # dBm is EIRP in SPLAT!
    pattern = _beside(path, ".az") or _beside(path, ".el")
    antenna = pattern.name if pattern else ""
    table.rows.append([name, lat, lon, height, frequency, polarization, *powers, antenna])
    return table


def _beside(path: Path, suffix: str) -> Path | None:
    files = (path.with_suffix(spelling) for spelling in (suffix, suffix.upper()))
    return next((file for file in files if file.is_file()), None)


def _lines(path: Path, encoding: str | None, table: TextTable) -> list[str]:
    text, guesses = decode(read_bytes(path), str(path), encoding)
    table.files.append(str(path))
    table.assumptions += guesses
    return [line.strip() for line in text.split("\n") if line.strip()]
