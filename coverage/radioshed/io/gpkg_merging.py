"""Keeping what a user has saved into one of our GeoPackages.

Our layers are known by their `last_change`, which is 1970; GDAL sets the present time on any layer
that it makes or edits. The new layers are put into a copy of the user's file, so that their
tables, views, rasters and projects stay exactly as they are.
"""

import hashlib
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from radioshed.io.gpkg_tables import (
    NO_TIME,
    STYLE_NAME,
    STYLES,
    drop_table,
    quoted,
    replace_styles,
    writing,
)

_BOOKKEEPING = re.compile(r"(sqlite|rtree)_.*|gpkg_(?!metadata$).*")
_LARGE_BYTES = 2**20
_SMALL_SHAPE = f"CASE WHEN length(geom) > {_LARGE_BYTES} THEN NULL ELSE ifnull(geom, x'') END"
_OWN_STYLES = f"SELECT f_table_name, styleQML FROM {STYLES} WHERE styleName = ? ORDER BY 1"


def own_layers_checksum(path: Path) -> str | None:
    """Of the layers and styles that we wrote; None if the file is not a GeoPackage."""
    digest = hashlib.sha256()
    try:
        with closing(_read_only(path)) as database:
            digest.update(repr(_own_styles(database)).encode())
            for name in _own_layers(database):
                columns = [row[1] for row in database.execute(f"PRAGMA table_info({quoted(name)})")]
                digest.update(repr((name, columns)).encode())
                cells = ", ".join(quoted(column) for column in columns if column != "geom")
                query = f"SELECT rowid, {_SMALL_SHAPE}, {cells} FROM {quoted(name)}"
                for number, shape, *row in database.execute(query):
                    digest.update(repr(row).encode())
                    if shape is not None:
                        digest.update(shape)
                        continue
                    with database.blobopen(name, "geom", number, readonly=True) as blob:
                        while piece := blob.read(_LARGE_BYTES):
                            digest.update(piece)
    except (sqlite3.DatabaseError, TypeError):
        return None
    return digest.hexdigest()


def carry_over(earlier: Path, new: Path, scratch: Path) -> bool:
    """Add to `new` what the user saved in `earlier`. False if some of it could not be added."""
    try:
        with closing(_read_only(earlier)) as database:
            outdated = _own_layers(database)
            theirs = {name.lower() for name in _tables(database) - {*outdated, STYLES}}
            if not (theirs or _has_styles_of_a_user(database)):
                return True
            is_sound = database.execute("PRAGMA quick_check").fetchone() == ("ok",)
    except sqlite3.DatabaseError:
        return False
    if not (is_sound and outdated and new.exists()):
        return False
    with closing(_read_only(new)) as database:
        layers, styles = _own_layers(database), _own_styles(database)
    merged = Path(shutil.copyfile(earlier, scratch / new.name))
    with writing(merged) as database:
        database.execute("ATTACH ? AS new", (str(new),))
        for name in {*outdated, *layers}:
            drop_table(database, name)
        for name in layers:
            _copy_layer(database, name)
        replace_styles(database, styles)
    merged.replace(new)
    return theirs.isdisjoint(name.lower() for name in layers)


def _copy_layer(database: sqlite3.Connection, name: str) -> None:
    """From the attached file `new`, with its CRS and its spatial index."""
    for table in (name, f"rtree_{name}_geom"):
        query = "SELECT sql FROM new.sqlite_master WHERE type = 'table' AND name = ?"
        for (statement,) in database.execute(query, (table,)).fetchall():
            database.execute(statement)
            database.execute(f"INSERT INTO main.{quoted(table)} SELECT * FROM new.{quoted(table)}")
    query = "SELECT sql FROM new.sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    for (statement,) in database.execute(query, (name,)).fetchall():
        database.execute(statement)
    systems = "srs_name, srs_id, organization, organization_coordsys_id, definition"
    database.execute(
        f"INSERT OR IGNORE INTO main.gpkg_spatial_ref_sys ({systems}) "
        f"SELECT {systems} FROM new.gpkg_spatial_ref_sys"
    )
    for table in ("gpkg_contents", "gpkg_geometry_columns", "gpkg_extensions"):
        database.execute(
            f"INSERT INTO main.{table} SELECT * FROM new.{table} WHERE table_name = ?", (name,)
        )


def _read_only(path: Path) -> sqlite3.Connection:
    """Immutable, so that no journal is left beside a file that a GIS switched to WAL mode."""
    uri = path.absolute().as_uri().replace("file://", "file:////", path.drive.startswith("\\\\"))
    return sqlite3.connect(f"{uri}?immutable=1", uri=True)


def _tables(database: sqlite3.Connection) -> set[str]:
    rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
    return {name for (name,) in rows if not _BOOKKEEPING.fullmatch(name)}


def _own_layers(database: sqlite3.Connection) -> list[str]:
    query = (
        "SELECT table_name FROM gpkg_contents WHERE last_change = ? AND data_type = 'features' "
        "ORDER BY rowid"
    )
    return [name for (name,) in database.execute(query, (NO_TIME,))]


def _own_styles(database: sqlite3.Connection) -> list[tuple[str, str]]:
    if STYLES not in _tables(database):
        return []
    return database.execute(_OWN_STYLES, (STYLE_NAME,)).fetchall()


def _has_styles_of_a_user(database: sqlite3.Connection) -> bool:
    query = f"SELECT 1 FROM {STYLES} WHERE styleName IS NOT ?"
    return STYLES in _tables(database) and bool(database.execute(query, (STYLE_NAME,)).fetchone())
