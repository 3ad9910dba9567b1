"""A layer of points, as a table whose last two columns hold their coordinates."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from radioshed.errors import InputError
from radioshed.io.library_warnings import ignoring
from radioshed.io.tables.limits import (
    MOST_ROWS,
    check_no_entities,
    check_size,
    read_bytes,
    unpacked_chunks,
)
from radioshed.io.tables.table import TextTable
from radioshed.io.tables.workbook import cell_text, chosen_part

SUFFIXES = (
    *(".gpkg", ".shp", ".geojson", ".json", ".geojsonl", ".geojsons", ".fgb", ".sqlite", ".gdb"),
    *(".gpx", ".kml", ".kmz", ".gml", ".tab", ".mif", ".zip"),
)
_GML_OPTIONS = {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"}  # leave no file, and fetch none
_COMPANIONS = {".shp": (".dbf", ".prj", ".cpg"), ".mif": (".mid",), ".tab": (".dat", ".map")}


def read_layer(path: Path, layer: str | int | None, encoding: str | None) -> TextTable:
    """The layer asked for by name or number from 1, or else the first that has points."""
    import pyogrio
    import shapely

    files = _checked_files(path)
    source, is_gml = str(path.absolute()), path.suffix.lower() == ".gml"
    try:
        with ignoring(Warning):
            layers: Sequence[str | int]
            if is_gml:  # listing its layers would take no options
                layers = [layer - 1 if isinstance(layer, int) else layer or 0]
            else:
                layers = _layers_to_try(path, dict(pyogrio.list_layers(source).tolist()), layer)
            for name in layers:
                meta, _, shapes, fields = pyogrio.raw.read(
                    source,
                    layer=name,
                    encoding=encoding,
                    max_features=MOST_ROWS + 1,
                    datetime_as_string=True,
                    **(_GML_OPTIONS if is_gml else {}),
                )
                if shapes is not None and len(shapes):
                    break
            else:
                raise InputError(f"{path}: has no points. Give a layer of points, or a table.")
            points = shapely.from_wkb(shapes)
    except InputError:
        raise
    except (RuntimeError, ValueError, LookupError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path}: not a readable layer ({error}). Export it again.") from None
    check_size(str(path), len(points), len(fields) + 2)
    is_single = shapely.get_num_geometries(points) == 1
    points = shapely.get_geometry(points, 0)
    points[~is_single | shapely.is_empty(points)] = None
    # Convert float32 through its shortest decimal form: 98.1, not 98.0999985.
    fields = [field.astype(str).astype(float) if field.dtype == "f4" else field for field in fields]
    columns = [*fields, shapely.get_x(points), shapely.get_y(points)]
    stored_numbers: set[str] = set()
    texts = [map(partial(cell_text, stored_numbers), column.tolist()) for column in columns]
    table = TextTable(
        str(path),
        [*meta["fields"], "point_x", "point_y"],
        list(map(list, zip(*texts, strict=True))),
        list(range(1, len(points) + 1)),
        files=list(map(str, files)),
        stored_numbers=stored_numbers,
        layer_crs=meta["crs"] or "",
        row_word="feature",
    )
    if len(layers) > 1:
        table.assumptions.append(f"{path}: layer {name!r} was read; set sheet for another.")
    return table


def _checked_files(path: Path) -> list[Path]:
    if path.is_dir():
        return sorted(file for file in path.iterdir() if file.is_file())
    content = read_bytes(path)
    if content.startswith(b"PK"):
        starts = (chunk[:1024] for _, chunk in unpacked_chunks(path))
    else:
        check_no_entities(str(path), content)
        starts = (start for start in [content[:1024]])
    if any(b"<OGRVRTDataSource" in start for start in starts):
        raise InputError(f"{path}: only points to other data. Name the file that holds the points.")
    companions = (path.with_suffix(end) for end in _COMPANIONS.get(path.suffix.lower(), ()))
    return [path, *(file for file in companions if file.is_file())]


def _layers_to_try(path: Path, kinds: dict[str, str | None], layer: str | int | None) -> list[str]:
    if layer is None:
        return [name for name, kind in kinds.items() if "Point" in str(kind) or kind == "Unknown"]
    return [chosen_part(path, layer, list(kinds))]
