"""MSI Planet: header lines, then HORIZONTAL and VERTICAL with lines of angle and attenuation.

Vertical angles run down from the horizon. A tilt in the header is already in the values.
"""

import re
from pathlib import Path

from radioshed.errors import InputError
from radioshed.stations.antennas.cuts import Cut, join_cuts
from radioshed.stations.antennas.formats import text
from radioshed.stations.antennas.pattern import Pattern

_PLANES = ("HORIZONTAL", "VERTICAL")
_GAIN = re.compile(r"GAIN\W?_?(DB[ID]?\W?)?")
_TWO_WORDS = re.compile(r"(?i)^(horizontal|vertical|electrical) +(?=beam|half|3 ?db|tilt)")


def read(path: Path) -> list[Pattern]:
    header: dict[str, str] = {}
    blocks: dict[str, list[text.Line]] = {}
    block: list[text.Line] | None = None
    for line in text.read_lines(path):
        joined = _TWO_WORDS.sub(r"\1_", line.text)
        key, value = [*re.split(r"[\s:=]+", joined, maxsplit=1), ""][:2]
        key = key.upper()
        if key in _PLANES:
            if key in blocks:
                raise InputError(
                    f"{line.place}: a second {key} block. Keep one pattern in each file."
                )
            block = blocks[key] = [text.Line(line.place, value)]
        elif block is None or key[:1].isalpha():
            header.setdefault(key, value.strip())
        elif not line.text.startswith(("#", ";", "!")):
            block.append(line)
    if missing := [plane for plane in _PLANES if plane not in blocks]:
        raise InputError(
            f"{path}: has no {missing[0]} block. An MSI Planet file has HORIZONTAL 360 and "
            "VERTICAL 360, each followed by lines of angle and attenuation."
        )
    notes: list[str] = []
    cuts = [_cut(blocks[plane], plane, notes) for plane in _PLANES]
    gain = next((f"{value} {key}" for key, value in header.items() if _GAIN.fullmatch(key)), "")
    return [
        Pattern(
            name=header.get("NAME") or path.stem,
            shape=join_cuts(cuts[0], cuts[1]),
            gain_dbi=text.gain_dbi(text.first_number(gain), gain),
            frequency_mhz=text.frequency_mhz(header.get("FREQUENCY")),
            polarization=text.polarization(
                header.get("POLARIZATION") or header.get("POLARISATION")
            ),
            stated_tilt_deg=text.first_number(header.get("ELECTRICAL_TILT") or header.get("TILT")),
            assumptions=tuple(dict.fromkeys(notes)),
        )
    ]


def _cut(block: list[text.Line], plane: str, notes: list[str]) -> Cut:
    title, *lines = block
    points = [line.numbers(2, "an angle and an attenuation") for line in lines]
    text.check_count(title.text, len(points), title.place)
    unit = text.attenuation_or_gain([value for _, value in points], title.place, notes)
    return text.make_cut(points, unit, title.place, is_vertical=plane == "VERTICAL")
