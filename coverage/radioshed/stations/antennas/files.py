"""Antenna files: choosing the reader for a file, and the pattern for a station."""

import dataclasses
import functools
import importlib
import math
import pickle
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from radioshed.errors import InputError, suggestion
from radioshed.stations.antennas.cuts import Cuts
from radioshed.stations.antennas.pattern import FAR_IN_FREQUENCY, Pattern, Use

MAX_PATTERNS = 5000
_MAX_TABLE_BYTES = 128 * 2**20
_START_BYTES = 2**16
_WIDEST_DISH_DEG = 10.0
_OTHER_BEAM = 1.3  # the ratio of beamwidths from which two patterns are not one antenna's ports
_MOST_NAMES_SHOWN = 5


class Format(NamedTuple):
    name: str
    module: str  # in `formats`
    suffixes: tuple[str, ...]
    signature: bytes | None = None  # a regular expression that the start of such a file holds
    is_a_set: bool = False  # files with one stem and these suffixes make one antenna

    @property
    def key(self) -> str:
        """Its value of `antenna_format`."""
        return "csv" if self.module == "columns" else self.module.replace("_", "-")


FORMATS = (
    Format("Planet PAFX", "pafx", (".pafx",), rb"(?s)\APK.*\.pa[fp]"),
    Format("NSMA", "nsma", (".adf", ".nsma"), rb"^[ \t]*PATCUT[ \t]*[:,]"),
    Format("MSI Planet", "msi", (".msi", ".pln", ".prn"), rb"^[ \t]*HORIZONTAL[ \t:=]+\d+[ \t]*$"),
    Format("Atoll", "atoll", (".xlsx", ".xls", ".ods"), rb"[\t;,\"][12] 0 0 \d+( [-\d.,]+){40}"),
    Format(
        "Radio Mobile",
        "radio_mobile",
        (".ant",),
        rb"\A\W{0,3}(?:[-+ \t]*\d+(?:\.\d*)?[ \t]*\n+){359}",
    ),
    Format("SPLAT!", "splat", (".az", ".el"), is_a_set=True),
    Format("CSV", "columns", (".csv", ".tsv")),
)
_CSV_HEADING = rb"^.{0,200}(azimuth|bearing|angle|elevation).{0,200}(db|atten|gain|field)"


class AntennaFile(NamedTuple):
    format: str
    files: tuple[str, ...]
    patterns: tuple[Pattern, ...]

    def nearest(self, use: Use, name: str | None = None) -> Pattern:
        """Of this polarisation and band, the least steered; then the nearest in frequency and tilt.

        `name` is that of a pattern, or of an antenna whose patterns are then chosen from.
        """
        frequency_mhz, polarization, tilt_deg, _ = use

        def misfit(pattern: Pattern) -> tuple[float, ...]:
            is_crossed = bool(polarization) and pattern.polarization not in (None, polarization)
            ratio = (pattern.frequency_mhz or 1.0) / frequency_mhz if frequency_mhz else 1.0
            apart = abs(math.log(ratio))
            band = apart // math.log(FAR_IN_FREQUENCY)
            tilt_misfit_deg = abs(pattern.electrical_tilt_deg - tilt_deg)
            return is_crossed, band, abs(pattern.steering_deg), apart, tilt_misfit_deg

        patterns = self._named(name) if name else self.patterns
        if len(models := list(dict.fromkeys(each.model for each in patterns))) > 1:
            raise self._choice_needed("antennas", models)
        least = min(map(misfit, patterns))
        best = [each for each in patterns if misfit(each) == least]
        if len(best) > 1 and frequency_mhz:
            widths_deg = [each.shape.beamwidth_deg for each in best if isinstance(each.shape, Cuts)]
            if max(widths_deg) > _OTHER_BEAM * min(widths_deg) + 1.0:
                raise self._choice_needed("beams of different widths", [p.name for p in best])
        return best[0]

    def _named(self, name: str) -> list[Pattern]:
        for key in ("name", "model"):
            if found := [p for p in self.patterns if getattr(p, key).casefold() == name.casefold()]:
                return found
        cure = suggestion(name, (each.name for each in self.patterns))
        raise InputError(f"{self.files[0]}: has no pattern {name!r:.80}. {cure:.300}")

    def _choice_needed(self, what: str, names: Sequence[str]) -> InputError:
        listed = ", ".join(f"{name!r:.60}" for name in names[:_MOST_NAMES_SHOWN])
        return InputError(
            f"{self.files[0]}: holds {len(names)} {what}, such as {listed}. Choose one with "
            "pattern_name (--pattern-name)."
        )


def read_file(name: str, format: str | None = None) -> AntennaFile:
    """The content of an antenna file. It is parsed again only when it has changed."""
    path = Path(name)
    kinds = {kind.key: kind for kind in FORMATS}
    if format is not None and format not in kinds:
        raise InputError(f"{format!r:.40} is not an antenna format. {suggestion(format, kinds)}")
    if not _is_file(path):
        raise InputError(f"{name}: there is no such antenna file. Check the path.")
    kind = kinds[format] if format else _format_of(path, _version(name))
    if kind.is_a_set and path.suffix.lower() not in kind.suffixes:
        ends = " or ".join(kind.suffixes)
        raise InputError(f"{name}: the name of a {kind.name} file must end in {ends}. Rename it.")
    found = [sibling(path, suffix) for suffix in kind.suffixes] if kind.is_a_set else [path]
    files = tuple(str(each) for each in found if each)
    return _parse(kind, path, files, tuple(map(_version, files)))


@functools.lru_cache(maxsize=4096)
def _format_of(path: Path, _: object) -> Format:
    """The content decides; the suffix only where the content has no signature."""
    try:
        with path.open("rb") as file:
            start = file.read(_START_BYTES).replace(b"\0", b"").replace(b"\r", b"\n")  # UTF-16 too
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check its permissions."
        ) from None
    found = [k for k in FORMATS if k.signature and re.search(k.signature, start, re.I | re.M)]
    found += [kind for kind in FORMATS if path.suffix.lower() in kind.suffixes]
    if re.search(_CSV_HEADING, start, re.I | re.M):
        found += [kind for kind in FORMATS if kind.key == "csv"]
    if not found:
        keys = ", ".join(kind.key for kind in FORMATS)
        raise InputError(
            f"{path}: is not in a known antenna format. If it is one of {keys}, name "
            "it with antenna_format (--format). Or save it as CSV: azimuth_deg,attenuation_db."
        )
    return found[0]


def _with_round_beam(pattern: Pattern) -> Pattern:
    """Makers give a dish's pattern in azimuth only, because it is the same in elevation."""
    shape = pattern.shape
    if not isinstance(shape, Cuts) or shape.peak_tilt_deg is not None:
        return pattern
    if shape.beamwidth_deg > _WIDEST_DISH_DEG or shape.horizontal_db.size <= 37:
        return pattern
    note = "There is no vertical cut. The beam is as narrow as a dish's, so it is taken as round."
    return dataclasses.replace(
        pattern, shape=shape.as_round_beam(), assumptions=(*pattern.assumptions, note)
    )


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
    for pattern in map(_with_round_beam, reader.read(path)):
        patterns.append(pattern)
        size_bytes += len(pickle.dumps(pattern))
        if len(patterns) > MAX_PATTERNS or size_bytes > _MAX_TABLE_BYTES:
            raise InputError(
                f"{path}: holds more than {MAX_PATTERNS} patterns or {_MAX_TABLE_BYTES // 2**20} "
                "MiB of tables, the limit. Export only those that the stations use."
            )
    return AntennaFile(kind.name, files, tuple(patterns))
