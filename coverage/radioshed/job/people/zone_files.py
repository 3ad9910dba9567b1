"""The named zones of a polygon file."""

import json
from collections.abc import Mapping
from contextlib import suppress
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Booleans
from radioshed.errors import InputError
from radioshed.notes import Notes, some_names
from radioshed.terrain.vector_files import Features, read_features


class Zone(NamedTuple):
    name: str
    shape: shapely.Geometry  # valid polygons, in degrees from -180 to 180


def read_zones(
    path: str,
    name_field: str | None,
    layer: str | None,
    notes: Notes,
    conditions: Mapping[str, Any] | None = None,
) -> list[Zone]:
    """One for each feature that has an area and meets the conditions, in the order of the file."""
    features = read_features(path, layer, "zones.layer")
    names = _names(path, name_field, features, notes)
    is_kept = np.ones(len(names), bool)
    if conditions:
        is_kept = _meeting(conditions, path, features, names, notes)
    if broken := np.flatnonzero(features.was_invalid & is_kept).tolist():
        notes.assume(f"Invalid outlines were repaired: {some_names(names[at] for at in broken)}.")
    groups = np.split(features.polygons, np.searchsorted(features.owners, range(1, len(names))))
    named = list(compress(zip(names, groups, strict=True), is_kept))
    if empty := [name for name, parts in named if not len(parts)]:
        notes.warn("zones_without_area", f"Left out, having no polygon: {some_names(empty)}.")
    return [Zone(name, shapely.union_all(parts)) for name, parts in named if len(parts)]


def _meeting(
    conditions: Mapping[str, Any], path: str, features: Features, names: list[str], notes: Notes
) -> Booleans:
    """The features as the rows of a register, whose `name` is the zone's unless it is a field."""
    from radioshed.io.tables.table import TextTable
    from radioshed.stations.registers.filters import meeting
    from radioshed.stations.registers.names import Entry

    columns = {key: list(map(_text, values)) for key, values in features.fields.items()}
    if features.field("name") is None:
        columns["name"] = names
    rows = list(map(list, zip(*columns.values(), strict=True)))
    table = TextTable(path, list(columns), rows, list(range(1, len(rows) + 1)), decimal=".")
    entries = [Entry(at, "", name, np.nan, np.nan, np.nan, None) for at, name in enumerate(names)]
    is_kept, cautions = meeting(conditions, table, entries)
    # A misspelt district would drop out of the obligation, which could then pass.
    if cautions:
        raise InputError("\n".join(f"zones.filter: {each.message}" for each in cautions))
    if not is_kept[features.owners].any():
        raise InputError(f"{path}: no zone meets every condition of zones.filter. Remove one.")
    notes.assume(f"zones.filter keeps {is_kept.sum():,} of the file's {len(names):,} zones.")
    return is_kept


def _names(path: str, asked: str | None, features: Features, notes: Notes) -> list[str]:
    wanted, count, fields = asked or "name", len(features.was_invalid), features.fields
    values: Any = features.field(wanted)
    if values is None:
        values = _members(path, wanted)
    if values is None or len(values) != count:
        if asked:
            raise features.no_field(asked, path)
        choice = f" Set zones.name_field to one of {some_names(fields)}." if fields else ""
        notes.assume(f"Zones are numbered in the order of their file.{choice}")
        values = [None] * count
    return [_text(value) or f"Zone {number}" for number, value in enumerate(values, start=1)]


def _members(path: str, key: str) -> list[Any] | None:
    """Values that stand on GeoJSON features, outside their properties."""
    if path.lower().endswith("json"):
        with suppress(OSError, ValueError, KeyError, TypeError):
            content = json.loads(Path(path).read_bytes())
            return [feature[key] for feature in content.get("features", [content])]
    return None


def _text(value: Any) -> str:
    """Whole numbers come as floats from a field that has blanks."""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else f"{value:.15g}"
    return "" if value is None else str(value).strip()
