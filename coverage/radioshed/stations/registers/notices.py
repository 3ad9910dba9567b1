"""The ITU's electronic notices for VHF and UHF broadcasting, as a table.

A file is `<HEAD>`, a `<NOTICE>` for each assignment, and `<TAIL>`. Each holds lines of
`key = value`, and a notice holds sections by azimuth.
"""

import re
from pathlib import Path

from radioshed.errors import InputError
from radioshed.io.tables.limits import check_size, read_bytes
from radioshed.io.tables.table import TextTable
from radioshed.io.tables.text import decode

_ASSIGNMENTS = ("T01", "T02", "G02", "GS1", "GT1", "GB1")
_HEADERS = {
    "t_site_name": "name",
    "t_lat": "lat ddmmss",
    "t_long": "lon ddmmss",
    "t_freq_assgn": "frequency_mhz",
    "t_hgt_agl": "height_m",
    "t_site_alt": "ground_m",
    "t_erp_h_dbw": "erp_h_dbw",
    "t_erp_v_dbw": "erp_v_dbw",
    "t_polar": "polarization",
    "t_sfn_id": "sfn",
}
_BY_AZIMUTH = {"ANT_HGT": "heff", "ANT_DIAGR_H": "attenuation h", "ANT_DIAGR_V": "attenuation v"}
_AZIMUTHS = range(0, 360, 10)
_START_BYTES = 4096


def is_notice_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(_START_BYTES).replace(b"\0", b"")
    except (OSError, ValueError):
        return False
    return bool(re.search(rb"(?im)^\W{0,9}<(HEAD|NOTICE)>\s*t_", start))


def read_notices(path: Path, encoding: str | None) -> TextTable:
    content = read_bytes(path)
    stated = re.search(rb"t_char_set *= *([\w-]+)", content[:_START_BYTES])
    text, guesses = decode(content, str(path), encoding or (stated[1].decode() if stated else None))
    notices = _notices(text, str(path))
    short = [at for at, notice in enumerate(notices.values()) if not _complete_position(notice)]
    by_azimuth = [f"{stem} {azimuth}" for stem in _BY_AZIMUTH.values() for azimuth in _AZIMUTHS]
    known = [*_HEADERS.values(), *by_azimuth]
    others = sorted({key for notice in notices.values() for key in notice} - set(known))
    check_size(str(path), len(notices), len(known) + len(others))
    headers = known + others
    rows = [[notice.get(header, "") for header in headers] for notice in notices.values()]
    table = TextTable(str(path), headers, rows, list(notices), guesses, row_word="line")
    table.files.append(str(path))
    table.faults = dict.fromkeys(short, "write t_lat as +DDMMSS and t_long as +DDDMMSS.")
    for at, notice in enumerate(notices.values()):
        kind, action = (notice.get(key, "").upper() for key in ("t_notice_type", "t_action"))
        if kind not in _ASSIGNMENTS or action not in ("", "ADD", "MODIFY"):
            table.faults[at] = (
                f"the notice {kind[:9]} {action[:20]} does not add or modify an assignment. "
                f"The types that are read: {', '.join(_ASSIGNMENTS)}."
            )
    return table


def _complete_position(notice: dict[str, str]) -> bool:
    """Add the seconds to +DDMM and +DDDMM. False if the number of digits leaves a doubt."""
    keys = _HEADERS["t_lat"], _HEADERS["t_long"]
    digits = tuple(len(re.sub(r"\D", "", notice.get(key, "").partition(".")[0])) for key in keys)
    if digits == (4, 5) and all(
        notice[key][-1].isdigit() and "." not in notice[key] for key in keys
    ):
        notice |= {key: f"{notice[key]}00" for key in keys}
        return True
    return digits in ((6, 7), (6, 6)) or 0 in digits


def _notices(text: str, name: str) -> dict[int, dict[str, str]]:
    """The keys of each notice, by the line on which it starts."""
    notices: dict[int, dict[str, str]] = {}
    notice: dict[str, str] = {}
    sections: list[str] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if tag := re.fullmatch(r"<(/?)(\w+)>", line.upper()):
            if not tag[1] and not (tag[2] == "NOTICE" and sections):
                sections.append(tag[2])
            elif not tag[1] or not sections or sections.pop() != tag[2]:
                raise InputError(
                    f"{name}, line {number}: {line[:40]} is out of place. Check the tags."
                )
            if tag[0] == "<NOTICE>":
                notice = notices[number] = {}
        elif sections[:1] == ["NOTICE"] and "=" in line:
            key, _, value = (part.strip() for part in line.partition("="))
            azimuth = re.search(r"@azm(\d{1,3})$", key, re.I)
            if len(sections) == 1:
                notice[_HEADERS.get(key.lower(), key.lower())] = value
            elif azimuth and sections[-1] in _BY_AZIMUTH:
                notice[f"{_BY_AZIMUTH[sections[-1]]} {int(azimuth[1])}"] = value
    if sections or not notices:
        raise InputError(
            f"{name}: ends before a notice is complete. Check that the file is complete."
        )
    return notices
