"""A GeoPackage's tables, through SQLite itself (OGC 12-128r14).

pyogrio makes the standard command 16 % longer, by importing pandas (benchmarks/libraries.py).
"""

import errno
import sqlite3
import struct
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from radioshed.data.tables import DATA_FOLDER
from radioshed.geo.geodesy import LONLAT, crs_of
from radioshed.io.pixel_polygons import SpooledPolygon, Traced

_HEADER = struct.Struct("<2sBBi4d")  # magic, version, flags, CRS; west, east, south, north
_WITH_BOX, _EMPTY = 0b00011, 0b10011
_SQL_TYPES = {"b": "BOOLEAN", "i": "INTEGER", "u": "INTEGER", "f": "REAL"}
_FIRST_OWN_CRS_ID = 100_000
NO_TIME = "1970-01-01T00:00:00.000Z"
STYLES, STYLE_NAME = "layer_styles", "radioshed"
_STYLE_COLUMNS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name"), "TEXT"),
    **dict.fromkeys(("f_geometry_column", "styleName", "styleQML", "styleSLD"), "TEXT"),
    "useAsDefault": "BOOLEAN",
    **dict.fromkeys(("description", "owner", "ui"), "TEXT"),
    "update_time": "DATETIME",
}
_DESCRIBING_TABLES = (
    *("gpkg_extensions", "gpkg_geometry_columns", "gpkg_contents"),
    *("gpkg_ogr_contents", "gpkg_data_columns", "gpkg_tile_matrix", "gpkg_tile_matrix_set"),
)
_INDEXED_FROM = 10_000  # features; a GIS reads fewer quickly without an index
_INDEX_STANDARD = "http://www.geopackage.org/spec120/#extension_rtree"


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def writing(path: Path) -> Iterator[sqlite3.Connection]:
    """Create or add to a file. It has no journal, so it must be a copy that can be thrown away."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            if not database.execute("PRAGMA application_id").fetchone()[0]:
                database.executescript((DATA_FOLDER / "geopackage.sql").read_text("utf-8"))
                _crs_id(database, LONLAT)
            database.execute("BEGIN")
            yield database
            database.execute("COMMIT")
    except sqlite3.OperationalError as error:
        raise OSError(errno.EIO, f"{path.name} could not be written: {error}") from None


def drop_table(database: sqlite3.Connection, name: str) -> None:
    """Remove a table or view, its spatial index, and the rows that describe it."""
    query = (
        "SELECT type, name FROM main.sqlite_master "
        "WHERE type IN ('table', 'view') AND name COLLATE NOCASE IN (?, ?)"
    )
    for kind, table in database.execute(query, (name, f"rtree_{name}_geom")).fetchall():
        database.execute(f"DROP {kind} main.{quoted(table)}")
    for table in _DESCRIBING_TABLES:
        if database.execute(f"PRAGMA main.table_info({table})").fetchall():
            database.execute(f"DELETE FROM {table} WHERE table_name = ? COLLATE NOCASE", (name,))


def create_table(
    database: sqlite3.Connection, name: str, types: Mapping[str, str], crs_id: int | None = None
) -> None:
    """Create or replace a table. With a CRS it is a table of features."""
    drop_table(database, name)
    columns = "".join(f", {quoted(column)} {kind}" for column, kind in types.items())
    key = "fid" if crs_id else "id"
    database.execute(
        f"CREATE TABLE {quoted(name)} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{columns})"
    )
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, last_change, srs_id) "
        "VALUES (?, ?, ?, ?, ?)",
        (name, "features" if crs_id else "attributes", name, NO_TIME, crs_id or 0),
    )


def replace_styles(database: sqlite3.Connection, styles: Iterable[tuple[str, str]]) -> None:
    """Store our QML for each layer. A user's styles stay, and so does their choice of default."""
    if not database.execute(f"PRAGMA main.table_info({STYLES})").fetchall():
        create_table(database, STYLES, _STYLE_COLUMNS)
    database.execute(f"DELETE FROM {STYLES} WHERE styleName = ?", (STYLE_NAME,))
    database.executemany(
        f"INSERT INTO {STYLES} (f_table_catalog, f_table_schema, f_table_name, f_geometry_column, "
        "styleName, styleQML, useAsDefault) VALUES ('', '', :layer, 'geom', :name, :qml, "
        f"NOT EXISTS (SELECT 1 FROM {STYLES} WHERE f_table_name = :layer AND useAsDefault))",
        [{"layer": layer, "name": STYLE_NAME, "qml": qml} for layer, qml in styles],
    )


def write_features(
    database: sqlite3.Connection,
    name: str,
    kind: str,
    crs: str,
    types: Mapping[str, np.dtype],
    batches: Iterable[tuple[Traced, Mapping[str, Any]]],
) -> None:
    """A layer, from shapes with their columns; a single value holds for its whole batch."""
    crs_id = _crs_id(database, crs)
    columns = {column: _SQL_TYPES.get(dtype.kind, "TEXT") for column, dtype in types.items()}
    # SQLite can take a value piece by piece only in the last column.
    create_table(database, name, columns | {"geom": kind.upper()}, crs_id)
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
        (name, kind.upper(), crs_id),
    )
    insert = f"INSERT INTO {quoted(name)} VALUES (NULL, {'?, ' * len(types)}"
    index, extent = _Index(database, name), np.full(4, np.nan)
    for shapes, values in batches:
        outers = [shapes.box] if isinstance(shapes, SpooledPolygon) else shapes
        boxes = shapely.bounds(outers)[:, [0, 2, 1, 3]]
        cells = [np.broadcast_to(values[column], len(boxes)).tolist() for column in types]
        headers = [
            _HEADER.pack(b"GP", 0, _WITH_BOX if box[0] <= box[1] else _EMPTY, crs_id, *box)
            for box in boxes.tolist()
        ]
        if isinstance(shapes, SpooledPolygon):
            size_bytes, pieces = shapes.wkb()
            row = [*chain(*cells), _HEADER.size + size_bytes]
            fid = database.execute(f"{insert}zeroblob(?))", row).lastrowid
            with database.blobopen(name, "geom", fid or 0) as blob:
                for piece in chain(headers, pieces):
                    blob.write(piece)
        else:
            blobs = map(bytes.__add__, headers, shapely.to_wkb(shapes, byte_order=1))
            database.executemany(f"{insert}?)", zip(*cells, blobs, strict=True))
        index.add(boxes)
        spanned = np.vstack([extent, boxes])
        extent[::2], extent[1::2] = np.fmin.reduce(spanned)[::2], np.fmax.reduce(spanned)[1::2]
    database.execute(
        "UPDATE gpkg_contents SET min_x = ?, max_x = ?, min_y = ?, max_y = ? WHERE table_name = ?",
        (*extent.tolist(), name),
    )
    if index.is_made:
        _add_index_triggers(database, name)


class _Index:
    """The spatial index of a layer, made once it has many features (annex F.3)."""

    def __init__(self, database: sqlite3.Connection, layer: str) -> None:
        self._database, self._layer = database, layer
        self._tree = quoted(f"rtree_{layer}_geom")
        self._count, self.is_made = 0, False
        self._waiting: list[np.ndarray] = []

    def add(self, boxes: np.ndarray) -> None:
        fids = np.arange(self._count + 1, self._count + len(boxes) + 1)
        self._waiting.append(np.column_stack([fids, boxes])[~np.isnan(boxes[:, 0])])
        self._count += len(boxes)
        if self._count >= _INDEXED_FROM:
            if not self.is_made:
                self._make()
            rows = np.concatenate(self._waiting).tolist()
            self._database.executemany(f"INSERT INTO {self._tree} VALUES (?, ?, ?, ?, ?)", rows)
            self._waiting.clear()

    def _make(self) -> None:
        self.is_made = True
        self._database.execute(
            f"CREATE VIRTUAL TABLE {self._tree} USING rtree(id, minx, maxx, miny, maxy)"
        )
        self._database.execute(
            "INSERT INTO gpkg_extensions VALUES (?, 'geom', 'gpkg_rtree_index', ?, 'write-only')",
            (self._layer, _INDEX_STANDARD),
        )


def _add_index_triggers(database: sqlite3.Connection, layer: str) -> None:
    """They update the index when a GIS edits the layer; the GIS provides the ST_ functions."""
    tree = quoted(f"rtree_{layer}_geom")
    box = ", ".join(f"ST_{edge}(NEW.geom)" for edge in ("MinX", "MaxX", "MinY", "MaxY"))
    put = f"INSERT OR REPLACE INTO {tree} VALUES (NEW.fid, {box});"
    remove = f"DELETE FROM {tree} WHERE id = OLD.fid;"
    remove_both = f"DELETE FROM {tree} WHERE id IN (OLD.fid, NEW.fid);"
    solid = "(NEW.geom NOTNULL AND NOT ST_IsEmpty(NEW.geom))"
    for ending, event, condition, action in (
        ("insert", "INSERT", solid, put),
        ("update1", "UPDATE OF geom", f"OLD.fid = NEW.fid AND {solid}", put),
        ("update2", "UPDATE OF geom", f"OLD.fid = NEW.fid AND NOT {solid}", remove),
        ("update3", "UPDATE", f"OLD.fid != NEW.fid AND {solid}", remove + put),
        ("update4", "UPDATE", f"OLD.fid != NEW.fid AND NOT {solid}", remove_both),
        ("delete", "DELETE", "OLD.geom NOTNULL", remove),
    ):
        database.execute(
            f"CREATE TRIGGER {quoted(f'rtree_{layer}_geom_{ending}')} AFTER {event} "
            f"ON {quoted(layer)} WHEN {condition} BEGIN {action} END"
        )


def _crs_id(database: sqlite3.Connection, name: str) -> int:
    crs = crs_of(name)
    try:
        wkt = crs.to_wkt("WKT1_GDAL")
    except RuntimeError:  # some projections can be written only in WKT2
        wkt = crs.to_wkt()
    query = "SELECT srs_id FROM gpkg_spatial_ref_sys WHERE definition = ?"
    if known := database.execute(query, (wkt,)).fetchone():
        return known[0]
    code = crs.to_json_dict().get("id", {})
    if code.get("authority") == "EPSG":
        crs_id, authority = int(code["code"]), "EPSG"
    else:
        # From the definition, so that it differs from the ids of other systems in a user's layers.
        crs_id, authority = _FIRST_OWN_CRS_ID + zlib.crc32(wkt.encode()) % 10**9, "NONE"
    database.execute(
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys (srs_name, srs_id, organization, "
        "organization_coordsys_id, definition) VALUES (?, ?, ?, ?, ?)",
        (crs.name, crs_id, authority, crs_id, wkt),
    )
    return crs_id
