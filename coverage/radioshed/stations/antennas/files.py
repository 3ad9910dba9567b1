"""Antenna files: choosing the reader for a file, and the pattern for a station."""

import functools
import importlib
import math
import pickle
from pathlib import Path
from typing import NamedTuple

from radioshed.errors import InputError
from radioshed.stations.antennas.pattern import Pattern, Use

MAX_PATTERNS = 5000
_MAX_TABLE_BYTES = 128 * 2**20


class Format(NamedTuple):
    name: str
    module: str  # in `formats`
    suffixes: tuple[str, ...]
    is_a_set: bool = False  # files with one stem and these suffixes make one antenna


FORMATS = (
    Format("MSI Planet", "msi", (".msi", ".pln", ".prn")),
    Format("Planet PAFX", "pafx", (".pafx",)),
    Format("Radio Mobile", "radio_mobile", (".ant",)),
    Format("SPLAT!", "splat", (".az", ".el"), is_a_set=True),
    Format("NSMA", "nsma", (".adf", ".nsma")),
    Format("CSV", "columns", (".csv", ".tsv")),
)


class AntennaFile(NamedTuple):
    format: str
    files: tuple[str, ...]
    patterns: tuple[Pattern, ...]

    def nearest(self, use: Use) -> Pattern:
        """The pattern of this polarisation that is nearest in frequency, and then in tilt."""

        frequency_mhz, polarization, tilt_deg, _ = use

        def misfit(pattern: Pattern) -> tuple[bool, float, float]:
            is_crossed = bool(polarization) and pattern.polarization not in (None, polarization)
            ratio = (pattern.frequency_mhz or 1.0) / frequency_mhz if frequency_mhz else 1.0
            return is_crossed, abs(math.log(ratio)), abs(pattern.electrical_tilt_deg - tilt_deg)

        return min(self.patterns, key=misfit)


def read_file(name: str) -> AntennaFile:
    """The content of an antenna file. It is parsed again only when it has changed."""
    path = Path(name)
    kind = next((each for each in FORMATS if path.suffix.lower() in each.suffixes), None)
    if kind is None:
        known = ", ".join(suffix for each in FORMATS for suffix in each.suffixes)
        raise InputError(
            f"{name}: the file extension is not a known antenna format. It must end in: {known}."
        )
    if not _is_file(path):
        raise InputError(f"{name}: there is no such antenna file. Check the path.")
    found = [sibling(path, suffix) for suffix in kind.suffixes] if kind.is_a_set else [path]
    files = tuple(str(each) for each in found if each)
    return _parse(kind, path, files, tuple(map(_version, files)))


def sibling(path: Path, suffix: str) -> Path | None:
    """The file of the same stem with this suffix, in either case, if there is one."""
    if path.suffix.lower() == suffix:
        return path
    return next(filter(_is_file, map(path.with_suffix, (suffix, suffix.upper()))), None)


def _version(name: str) -> tuple[int, ...]:
    status = Path(name).stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


@functools.lru_cache(maxsize=4096)
def _parse(kind: Format, path: Path, files: tuple[str, ...], _: object) -> AntennaFile:
    reader = importlib.import_module(f"radioshed.stations.antennas.formats.{kind.module}")
    patterns, size_bytes = [], 0
    for pattern in reader.read(path):
        patterns.append(pattern)
        size_bytes += len(pickle.dumps(pattern))
        if len(patterns) > MAX_PATTERNS or size_bytes > _MAX_TABLE_BYTES:
            raise InputError(
                f"{path}: holds more than {MAX_PATTERNS} patterns or {_MAX_TABLE_BYTES // 2**20} "
                "MiB of tables, the limit. Export only those that the stations use."
            )
    return AntennaFile(kind.name, files, tuple(patterns))
