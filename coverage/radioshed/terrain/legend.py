"""What the values of a land-cover raster mean: a built-in scheme, or a user's class table."""

import csv
import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.data.tables import toml_table
from radioshed.errors import InputError, suggestion
from radioshed.io.tables.text import decode
from radioshed.jit.compiled import kernel

HEIGHTS = "heights"  # the scheme of a raster that holds clutter heights, not classes
HIGHEST_CLUTTER_M = 1000.0
HIGHEST_CODE = 65_535
NOT_SEA, SEA_UNKNOWN, SEA_IF_LOW, SEA_UNLESS_HIGH, ALWAYS_SEA = range(5)
GAP, UNLISTED = 0, 1  # the rows of every legend for no value, and for one that it lacks

_SEA_RULES = ("no", "unknown", "if-low", "unless-high", "yes")
_COLUMNS = ("code", "category", "clutter_m", "ground", "name")
_LARGEST_TABLE_BYTES = 10 * 2**20


class CoverClass(NamedTuple):
    """What is left out is taken from the category."""

    category: str
    clutter_m: float | None = None
    ground: str | None = None


class Columns(NamedTuple):
    """A legend as arrays with one element a row."""

    cover: Integers
    clutter_m: Floats
    sea_rule: Integers
    permittivity: Floats
    conductivity_s_per_m: Floats
    surface_share: Floats  # of the clutter's height, that a surface model holds


@dataclass(frozen=True)
class Legend:
    """Classes by code, each with its own clutter height. Without any, values are heights."""

    classes: tuple[tuple[int, CoverClass], ...]

    @property
    def columns(self) -> Columns:
        return _arrays(self)[1]

    @property
    def marks_sea_with_zero(self) -> bool:
        return any(code == 0 and each.category == "open-sea" for code, each in self.classes)

    @property
    def has_inlets(self) -> bool:
        """Whether it has both sea, and water that may join it."""
        return SEA_IF_LOW in self.columns.sea_rule and self.columns.sea_rule.max() > SEA_IF_LOW

    def rows_of(self, values: Floats) -> Integers:
        """The row of `columns` for each value of the raster."""
        rows = _rows_of(values.astype(float, copy=False).ravel(), _arrays(self)[0])
        return rows.reshape(values.shape)


@kernel
def _rows_of(values: Floats, row_of: Integers) -> Integers:
    rows = np.empty(len(values), row_of.dtype)
    for i, value in enumerate(values):
        is_code = 0.0 <= value < len(row_of) and value == int(value)
        rows[i] = row_of[np.uint32(value)] if is_code else (GAP if np.isnan(value) else UNLISTED)
    return rows


@functools.lru_cache(maxsize=8)
def _arrays(legend: Legend) -> tuple[Integers, Columns]:
    """The row of each code, and the rows."""
    row_of = np.full(HIGHEST_CODE + 1, UNLISTED)
    rows = [CoverClass("none", 0.0)] * 2
    for code, each in legend.classes:
        row_of[code] = GAP if each == rows[GAP] else len(rows)
        rows.append(each)
    kinds = [_table("categories")[row.category] for row in rows]
    grounds = [toml_table("grounds").get(row.ground or "", {}) for row in rows]
    return row_of, Columns(
        np.array([kind["cover"] for kind in kinds], np.uint8),
        np.array([row.clutter_m for row in rows], float),
        np.array([_SEA_RULES.index(kind["is_sea"]) for kind in kinds], np.uint8),
        np.array([ground.get("permittivity", np.nan) for ground in grounds]),
        np.array([ground.get("conductivity_s_per_m", np.nan) for ground in grounds]),
        np.array([_table("surface")["shares"].get(row.category, 0.0) for row in rows]),
    )


def _table(name: str) -> dict[str, Any]:
    return toml_table("land_cover")[name]


def schemes() -> dict[str, dict[str, Any]]:
    return _table("schemes")


def recognise_scheme(text: str) -> str | None:
    """The built-in scheme that a file's title or name speaks of."""
    found = (name for name, s in schemes().items() if re.search(s["recognised_by"], text.lower()))
    return next(found, None)


def check_category(category: str) -> str:
    if category not in _table("categories"):
        raise ValueError(
            f"{category!r} is no category. {suggestion(category, _table('categories'))}"
        )
    return category


def check_ground(ground: str) -> str:
    if ground not in toml_table("grounds"):
        raise ValueError(f"{ground!r} is no ground. {suggestion(ground, toml_table('grounds'))}")
    return ground


def scheme_classes(name: str, changes: Mapping[int, CoverClass]) -> dict[int, CoverClass]:
    """The classes of a built-in scheme, with a user's changes."""
    scheme = schemes()[name]
    ground_of = {code: ground for ground, codes in scheme["grounds"].items() for code in codes}
    classes = {
        code: CoverClass(category, None, ground_of.get(code))
        for category, codes in scheme["classes"].items()
        for code in codes
    }
    if scheme.get("is_also_numbered"):
        real = sorted(code for code, each in classes.items() if each.category != "none")
        classes |= {i + 1: changes.get(code, classes[code]) for i, code in enumerate(real)}
    return classes | dict(changes)


def legend_of(classes: Mapping[int, CoverClass], clutter_m: Mapping[str, float]) -> Legend:
    """`clutter_m` replaces the heights of categories."""
    rows = []
    for code, (category, height_m, ground) in sorted(classes.items()):
        kind = _table("categories")[category]
        height_m = clutter_m.get(category, kind["clutter_m"]) if height_m is None else height_m
        rows.append((code, CoverClass(category, float(height_m), ground or kind.get("ground"))))
    return Legend(tuple(rows))


def read_class_table(path: str) -> dict[int, CoverClass]:
    """A CSV file with the columns code and category, and perhaps clutter_m, ground and name."""
    lines = _text_of(path).splitlines()
    numbered = [(n, line) for n, line in enumerate(lines, 1) if line.strip(" ,;\t")[:1] not in "#"]
    delimiter = max(",;\t", key=numbered[0][1].count) if numbered else ","
    header: list[str] = []
    classes: dict[int, CoverClass] = {}
    for number, line in numbered:
        try:
            cells = [cell.strip().lower() for cell in next(csv.reader([line], delimiter=delimiter))]
            if not header:
                header = _checked_header(cells)
                continue
            if any(cells[len(header) :]):
                raise ValueError("the row is longer than the header. Quote cells with commas.")
            code, found = _class_of(dict(zip(header, cells, strict=False)))
            if classes.setdefault(code, found) != found:
                raise ValueError(f"class {code} is listed twice. Keep one row.")
        except (ValueError, csv.Error) as error:
            raise InputError(f"{path}, line {number}: {error}") from None
    if not classes:
        raise InputError(f"{path}: lists no classes. Give a header and a row for each class.")
    return classes


def _text_of(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            content = file.read(_LARGEST_TABLE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > _LARGEST_TABLE_BYTES:
        raise InputError(f"{path}: is over 10 MB, too large for a class table. Check the path.")
    # Only the names of classes can be other than ASCII, and they are not used.
    return decode(content, path)[0]


def _checked_header(names: list[str]) -> list[str]:
    for name in names:
        if name and name not in _COLUMNS:
            raise ValueError(f"unknown column {name!r:.40}. {suggestion(name, _COLUMNS)}")
    if not {"code", "category"} <= set(names):
        raise ValueError("the header lacks code or category. Add both.")
    return names


def _class_of(row: Mapping[str, str]) -> tuple[int, CoverClass]:
    code, height, ground = (row.get(name, "") for name in ("code", "clutter_m", "ground"))
    if not re.fullmatch(r"[0-9]{1,5}", code) or int(code) > HIGHEST_CODE:
        raise ValueError(f"code = {code!r:.40}. Give a whole number from 0 to {HIGHEST_CODE}.")
    is_number = re.fullmatch(r"[0-9]+([.,][0-9]*)?", height)
    height_m = float(height.replace(",", ".")) if is_number else None
    if height and (height_m is None or height_m > HIGHEST_CLUTTER_M):
        raise ValueError(f"clutter_m = {height!r:.40}. Give 0 to {HIGHEST_CLUTTER_M:g} metres.")
    category = check_category(re.sub("[ _]", "-", row.get("category", "")))
    return int(code), CoverClass(category, height_m, check_ground(ground) if ground else None)
