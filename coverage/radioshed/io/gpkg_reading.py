"""The layers of one of our GeoPackages.

pyogrio makes the standard command 16 % longer, by importing pandas (benchmarks/libraries.py).
"""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from radioshed.io.gpkg_tables import quoted

_BOX_BYTES = (0, 32, 48, 48, 64)  # by the code in a header's flags
_BATCH_BYTES = 4 * 2**20
_LAYERS = """
    SELECT table_name, geometry_type_name, definition, min_x, min_y, max_x, max_y
    FROM gpkg_geometry_columns AS columns JOIN gpkg_contents USING (table_name)
    JOIN gpkg_spatial_ref_sys AS systems ON systems.srs_id = columns.srs_id
    WHERE column_name = 'geom' ORDER BY columns.rowid
"""


class Features(NamedTuple):
    shapes: np.ndarray
    rows: list[dict[str, Any]]


@dataclass(frozen=True)
class StoredLayer:
    path: Path
    name: str
    kind: str  # such as "MULTIPOLYGON"
    crs: str  # as WKT
    bounds: tuple[float, ...] | None  # west, south, east, north; None without features
    types: dict[str, str]  # the SQL type of each column

    def batches(self) -> Iterator[Features]:
        """Its features, a few megabytes at a time."""
        columns = ", ".join(map(quoted, ["geom", *self.types]))
        query = f"SELECT {columns} FROM {quoted(self.name)} WHERE geom NOTNULL"
        flags = [column for column, kind in self.types.items() if kind == "BOOLEAN"]
        shapes, rows, size_bytes = [], [], 0
        with closing(_connect(self.path)) as database:
            for blob, *cells in database.execute(query):
                shapes.append(blob[8 + _BOX_BYTES[blob[3] >> 1 & 7] :])
                row = dict(zip(self.types, cells, strict=True))
                rows.append(row | {flag: bool(row[flag]) for flag in flags})
                size_bytes += len(blob)
                if size_bytes > _BATCH_BYTES:
                    yield Features(shapely.from_wkb(shapes), rows)
                    shapes, rows, size_bytes = [], [], 0
        if rows:
            yield Features(shapely.from_wkb(shapes), rows)

    def distinct(self, *columns: str) -> list[tuple]:
        """The values that these columns take together, in rising order."""
        names = ", ".join(map(quoted, columns))
        query = f"SELECT DISTINCT {names} FROM {quoted(self.name)} ORDER BY {names}"
        with closing(_connect(self.path)) as database:
            return database.execute(query).fetchall()

    def whole(self) -> Features:
        batches = [Features(np.empty(0, object), []), *self.batches()]
        shapes = np.concatenate([batch.shapes for batch in batches])
        return Features(shapes, [row for batch in batches for row in batch.rows])


def stored_layers(path: Path) -> dict[str, StoredLayer]:
    """By name, in the order in which they were written."""
    layers = {}
    with closing(_connect(path)) as database:
        for name, kind, crs, *box in database.execute(_LAYERS).fetchall():
            columns = database.execute("SELECT name, type FROM pragma_table_info(?)", (name,))
            types = {column: sql for column, sql in columns if column not in ("fid", "geom")}
            bounds = None if None in box else tuple(box)
            layers[name] = StoredLayer(path, name, kind, crs, bounds, types)
    return layers


def _connect(path: Path) -> sqlite3.Connection:
    path.stat()  # SQLite would create a file that is missing
    return sqlite3.connect(path)
