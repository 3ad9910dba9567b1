"""Groups of columns with a value for each azimuth: attenuations and effective heights."""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np

from radioshed.arrays import Floats
from radioshed.errors import InputError
from radioshed.io.tables.numbers import read_numbers
from radioshed.io.tables.table import TextTable, squashed
from radioshed.stations.registers.presets import Preset
from radioshed.stations.registers.quantities import BLOCKS

_USUAL_COUNT = 36
_FEWEST = 8
_FEWEST_STRAY = 4
_LEAST_FIELD = 1e-5
_MOST_IN_THE_BEAM_DB = 3.0
_NUMBERED = re.compile(r"(\D*)(\d{1,3})(\D*)")
_ATTENUATION = "(?:att(?:n|en|enuation)?|pat(?:tern)?|utlum|az(?:m|imuth?)?|ant|deg|db|a|d)*"
_STEMS = {
    "effective_heights": "(?:heff|haat|eff(?:ective)?(?:height|hgt|h)?)(?:az(?:m|imuth)?|deg|m)*",
    "attenuation": _ATTENUATION,
    "attenuation_h": f"{_ATTENUATION}h(?:p|or|orizontal)?{_ATTENUATION}",
    "attenuation_v": f"{_ATTENUATION}v(?:p|ert?|ertical)?{_ATTENUATION}",
}


@dataclass
class Block:
    """A row of values for each row of the table, evenly spaced clockwise from true north."""

    values: Floats
    faults: dict[int, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)

    def at(self, row: int) -> list[float] | None:
        if row in self.faults:
            raise ValueError(self.faults[row])
        values = self.values[row].tolist()
        return None if math.isnan(values[0]) else values


def find_blocks(table: TextTable, layout: Preset, ignored: Collection[int]) -> dict[str, range]:
    """The groups named by their first column, and those whose headers say what they hold."""
    runs = azimuth_runs(table.headers)
    found = {}
    for key in set(BLOCKS) & set(layout.columns):
        first = table.column(layout.columns[key])
        found[key] = runs[first][1] if first in runs else range(first, first + _USUAL_COUNT)
        if found[key].stop > len(table.headers):
            raise InputError(f"{table.name}: {key} needs 36 columns. Name the first of them.")
    named = {key.partition("_")[0] for key in found}
    taken = {run.start for run in found.values()}
    for first, (stem, run) in runs.items():
        meant = next((key for key, form in _STEMS.items() if re.fullmatch(form, stem)), "")
        if (
            first in ignored
            or first in taken
            or (meant or "attenuation").partition("_")[0] in named
        ):
            continue
        if not meant or meant in found:
            raise InputError(
                f"{table.name}: cannot tell what the columns from {table.label(first)!r} hold "
                f"by azimuth. Name that one under columns, as one of {', '.join(BLOCKS)}, "
                "or under ignore."
            )
        found[meant] = run
    return dict(sorted(found.items()))


def azimuth_runs(headers: list[str]) -> dict[int, tuple[str, range]]:
    """Groups of headers with evenly spaced azimuths, and their prefix, by first column."""
    parts = [_NUMBERED.fullmatch(squashed(header)) for header in headers]
    marks = [(part[1] + part[3], int(part[2])) if part else ("", -1) for part in parts]
    runs = {}
    for first, (stem, azimuth) in enumerate(marks[:-1]):
        step = marks[first + 1][1] - azimuth
        is_start = azimuth == 0 or (azimuth == step and first - 1 not in runs)
        if is_start and 0 < step <= 360 / _FEWEST and 360 % step == 0:
            run = range(first, first + 360 // step)
            if marks[run.start : run.stop] == [(stem, azimuth + at) for at in range(0, 360, step)]:
                runs[first] = (stem, run)
    return runs


def stray_azimuth_columns(table: TextTable, unused: Collection[int]) -> list[str]:
    """Unused headers that look like a pattern, but do not cover the full circle."""
    parts = ((at, _NUMBERED.fullmatch(squashed(table.headers[at]))) for at in unused)
    whole = {at for _, run in azimuth_runs(table.headers).values() for at in run}
    stray = {
        table.label(at): int(part[2])
        for at, part in parts
        if part and at not in whole and int(part[2]) in range(0, 361, 10)
    }
    goes_around = len(stray) >= _FEWEST_STRAY and max(stray.values()) >= 270
    return list(stray) if goes_around or len(stray) >= 2 * _FEWEST else []


def read_block(table: TextTable, key: str, run: range, units: Mapping[str, str]) -> Block:
    columns = [read_numbers(table, column) for column in run]
    if "360" in table.headers[run[-1]]:  # north comes last
        columns.insert(0, columns.pop())
    block = Block(np.column_stack([numbers.values for numbers in columns]))
    span = f"the columns from {table.label(run.start)!r}"
    blanks = np.isnan(block.values).sum(axis=1)
    for at in np.flatnonzero(blanks % len(run)).tolist():
        block.faults[at] = f"{span} are partly blank. Fill in every azimuth, or none."
    own_unit = "m" if key == "effective_heights" else "db"
    for numbers in columns:
        block.faults |= numbers.faults
        if {unit.lower() for unit in set(numbers.units)} - {"", own_unit}:
            odd = (
                at for at, unit in enumerate(numbers.units) if unit.lower() not in ("", own_unit)
            )
            block.faults |= dict.fromkeys(
                odd, f"{span} hold an unknown unit. Give numbers without a unit."
            )
    if key != "effective_heights" and not blanks.all():
        _as_attenuation(block, f"{table.name}: {span}", units.get(key) or units.get("attenuation"))
    return block


def _as_attenuation(block: Block, span: str, unit: str | None) -> None:
    lowest, highest = np.nanmin(block.values), np.nanmax(block.values)
    is_field = lowest >= 0 and highest <= 1
    if unit is None and is_field and (highest == 1 and lowest > 0):
        raise InputError(
            f"{span} lie between 0 and 1, so may be relative field. "
            'Set units = { attenuation = "field" } or "dB".'
        )
    least_db = block.values.min(axis=1)
    if unit is None and np.mean(least_db > _MOST_IN_THE_BEAM_DB) > np.mean(least_db >= 0) / 2:
        raise InputError(
            f"{span} are rarely near 0, so may be power or percent by azimuth. Give dB below the "
            'maximum; if they are, set units = { attenuation = "dB" }.'
        )
    if unit == "field" and is_field:
        block.values = np.round(-20.0 * np.log10(np.maximum(block.values, _LEAST_FIELD)), 6) + 0.0
    elif unit is not None and unit.lower() != "db":
        raise InputError(f'{span} are not in {unit!r}. Give "dB", or "field" for values of 0 to 1.')
    elif lowest < 0 and highest <= 0:
        block.values = 0.0 - block.values
        block.assumptions.append(f"{span} are never positive, so are read as relative gain in dB.")
    else:
        for at in np.flatnonzero((block.values < 0).any(axis=1)).tolist():
            block.faults[at] = "has a negative attenuation. Give dB below the maximum."
