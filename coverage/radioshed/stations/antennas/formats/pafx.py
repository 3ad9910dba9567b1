"""Planet PAFX: a zip of XML, with the index `antenna.paf` and one `.pap` a pattern.

Gains are in dB below the peak, and vertical angles run down from the horizon.
"""

import io
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from radioshed.errors import InputError
from radioshed.io.tables.limits import read_bytes
from radioshed.stations.antennas.cuts import Cut, join_cuts
from radioshed.stations.antennas.formats import text
from radioshed.stations.antennas.pattern import Pattern

MAX_ARCHIVE_BYTES = 32 * 2**20
MAX_MEMBER_BYTES = 8 * 2**20
MAX_UNPACKED_BYTES = 128 * 2**20
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, OverflowError, RuntimeError)


class _Archive:
    """The members of a zip as XML, read in memory and within the limits."""

    def __init__(self, path: Path) -> None:
        self.path, self.unpacked_bytes = path, 0
        content = io.BytesIO(read_bytes(path, MAX_ARCHIVE_BYTES))
        try:
            self.zip = zipfile.ZipFile(content)
        except (*_DAMAGE, ValueError):
            raise InputError(f"{path}: is not a complete zip archive. Download it again.") from None
        self.members = {_base_name(member.filename): member for member in self.zip.infolist()}
        self._check_size(sum(member.file_size for member in self.zip.infolist()))

    def _check_size(self, total_bytes: int, member_bytes: int = 0) -> None:
        if total_bytes > MAX_UNPACKED_BYTES or member_bytes > MAX_MEMBER_BYTES:
            raise InputError(
                f"{self.path}: unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB, or "
                f"{MAX_MEMBER_BYTES // 2**20} MiB a member, the limit. Export fewer patterns."
            )

    def xml(self, name: str) -> Element:
        place, member = f"{self.path}, {name!r:.80}", self.members.get(_base_name(name))
        if member is None:
            raise InputError(
                f"{place}: is not in the archive. Check that it is a complete PAFX file."
            )
        # Other methods are unpacked whole, whatever size the member declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{place}: is packed in an unusual way. Zip it with deflate.")
        self.unpacked_bytes += member.file_size
        self._check_size(self.unpacked_bytes, member.file_size)
        try:
            with self.zip.open(member) as file:
                return fromstring(file.read(member.file_size), forbid_dtd=True)
        except DefusedXmlException:
            raise InputError(f"{place}: declares a DTD or entities. Remove them.") from None
        except (*_DAMAGE, ParseError, LookupError, ValueError) as error:
            raise InputError(f"{place}: cannot be read ({error}). Fetch it again.") from None


def read(path: Path) -> Iterator[Pattern]:
    archive = _Archive(path)
    entries = [
        {child.tag.rpartition("}")[2]: (child.text or "").strip() for child in entry}
        for entry in archive.xml("antenna.paf").iterfind("{*}Patterns/{*}Pattern")
    ]
    entries = [e for e in entries if not e.get("PolarizationType", "").lower().startswith("cross")]
    if not entries:
        raise InputError(f"{path}: antenna.paf lists no co-polar pattern. Export it again.")
    for entry in entries:
        member = entry.get("AntennaPatternsEntryName", "")
        cuts, place = archive.xml(member), f"{path}, {member!r:.80}"
        horizontal = _cut(cuts, "Horizontal", "Inclination", place)
        if horizontal is None:
            raise InputError(f"{place}: has no HorizontalPattern. Export it again.")
        frequency = entry.get("MeasurementFrequencyMHz") or entry.get("MinimumFrequencyMHz")
        gain = text.first_number(entry.get("BoresightGain"))
        yield Pattern(
            name=entry.get("Name") or path.stem,
            shape=join_cuts(horizontal, _cut(cuts, "Vertical", "Orientation", place)),
            gain_dbi=text.gain_dbi(gain, entry.get("BoresightGainUnit", "")),
            frequency_mhz=text.frequency_mhz(frequency),
            polarization=text.polarization(entry.get("Polarization")),
            stated_tilt_deg=text.first_number(entry.get("ElectricalTiltDegrees")),
            steering_deg=text.first_number(entry.get("ElectricalAzimuthDegrees")) or 0.0,
        )


def _base_name(name: str) -> str:
    return name.replace("\\", "/").rpartition("/")[2].lower()


def _cut(cuts: Element, plane: str, offset_key: str, place: str) -> Cut | None:
    """Of the cuts in one plane, the one nearest to the boresight."""
    cut = min(
        cuts.iterfind(f"{{*}}{plane}Patterns/{{*}}{plane}Pattern"),
        key=lambda each: abs(text.first_number(each.findtext(f"{{*}}{offset_key}")) or 0.0),
        default=None,
    )
    if cut is None:
        return None
    first_deg, last_deg, step_deg = (
        text.number(cut.findtext(f"{{*}}{key}", ""), f"{place}, {key}")
        for key in ("StartAngle", "EndAngle", "Step")
    )
    gains = cut.findtext("{*}Gains", "").strip().rstrip(";").split(";")
    if abs(first_deg + (len(gains) - 1) * step_deg - last_deg) > 0.01:
        raise InputError(
            f"{place}: {len(gains)} {plane.lower()} gains do not fill {first_deg:g}° to "
            f"{last_deg:g}° in steps of {step_deg:g}°. Export it again."
        )
    points = [(first_deg + i * step_deg, text.number(gain, place)) for i, gain in enumerate(gains)]
    return text.make_cut(points, "gain_db", place, is_vertical=plane == "Vertical")
