"""Atoll's table of antennas: a row for each pattern, with both cuts in the cell `Pattern`.

That cell starts with the number of cuts. Each cut has its plane (0 horizontal, 1 vertical), its
angle, a count, and that many pairs of an angle and an attenuation. Vertical angles run down.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from radioshed.errors import InputError
from radioshed.io.tables.reading import read_table
from radioshed.io.tables.table import squashed
from radioshed.stations.antennas.cuts import Cut, join_cuts
from radioshed.stations.antennas.formats import text
from radioshed.stations.antennas.pattern import Pattern

_HEADERS = {
    "name": "name|nom",
    "cuts": "pattern|diagramme",
    "gain": "gain(db[id])?",
    "tilt": "(pattern)?electricaltilt.{0,3}",
    "steering": "(pattern)?electricalazimuth.{0,3}",
    "model": "physicalantenna",
    "frequency": "frequency(mhz)?",
    "lowest": "minfrequency(mhz)?|fmin",
    "highest": "maxfrequency(mhz)?|fmax",
}


def read(path: Path) -> Iterator[Pattern]:
    table = read_table(path, header=True, is_known=lambda header: bool(_key_of(header)))
    columns = {_key_of(header): at for at, header in reversed(list(enumerate(table.headers)))}
    if "cuts" not in columns:
        raise InputError(
            f"{path}: has no column Pattern, so it is not a table of Atoll's. Save other tables "
            "as CSV, headed azimuth_deg,attenuation_db."
        )
    if table.faults:
        raise InputError(table.explain(table.faults))
    counts = Counter(table.cells(columns.get("name", 0)))
    is_dbd = "gain" in columns and "dbd" in squashed(table.headers[columns["gain"]])
    for at, row in enumerate(table.rows):
        cells = {key: row[column] for key, column in columns.items()}
        band = [mhz for key in ("lowest", "highest") if (mhz := text.frequency_mhz(cells.get(key)))]
        name, notes = cells.get("name") or path.stem, list[str]()
        model = cells.get("model") or name
        if "name" in columns and counts[name] > 1:
            name = f"{name} ({table.describe_rows([at])})"
        cuts = _cuts(cells["cuts"], table.origin(at), notes)
        yield Pattern(
            name=name,
            shape=join_cuts(cuts.get(0), cuts.get(1)),
            gain_dbi=text.gain_dbi(text.first_number(cells.get("gain")), "" if is_dbd else "dBi"),
            frequency_mhz=text.frequency_mhz(cells.get("frequency"))
            or (sum(band) / len(band) if band else None),
            stated_tilt_deg=text.first_number(cells.get("tilt")),
            steering_deg=text.first_number(cells.get("steering")) or 0.0,
            model=model,
            assumptions=tuple(dict.fromkeys(notes)),
        )


def _key_of(header: str) -> str | None:
    plain = squashed(header)
    return next((key for key, form in _HEADERS.items() if re.fullmatch(form, plain)), None)


def _cuts(cell: str, place: str, notes: list[str]) -> dict[int, Cut]:
    """By their plane."""
    fault = InputError(f"{place}: Pattern is not a whole pattern. Export the table again.")
    try:
        numbers = np.array(cell.replace(",", ".").split(), float)
    except ValueError:
        raise fault from None
    if not numbers.size or numbers[0] not in (1, 2) or not np.isfinite(numbers).all():
        raise fault
    cuts, rest = {}, numbers[1:]
    for _ in range(int(numbers[0])):
        if rest.size < 3 or rest[0] not in (0, 1) or not 0 < rest[2] <= (rest.size - 3) // 2:
            raise fault
        plane, end = int(rest[0]), 3 + 2 * int(rest[2])
        points, rest = rest[3:end].reshape(-1, 2).tolist(), rest[end:]
        unit = text.attenuation_or_gain([value for _, value in points], place, notes)
        cuts[plane] = text.make_cut(points, unit, place, is_vertical=plane == 1)
    if len(cuts) < numbers[0]:
        raise fault
    return cuts
