"""Further formats for the vector layers. A new one is a module here and a line in `FORMATS`."""

import importlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple, Protocol, cast

from radioshed.errors import InputError, suggestion
from radioshed.io.gpkg_reading import StoredLayer

FORMATS = {
    "geojson": "radioshed.report.formats.geojson",
    "geoparquet": "radioshed.report.formats.geoparquet",
    "kmz": "radioshed.report.formats.kmz",
    "shapefile": "radioshed.report.formats.shapefile",
}


class Source(NamedTuple):
    """What there is to export."""

    title: str
    layers: Mapping[str, StoredLayer]
    field_path: Path
    threshold_dbuvm: float | None


class Format(Protocol):
    def file_names(self, layers: Sequence[str]) -> list[str]:
        """What `write` makes of layers of these names."""

    def write(self, source: Source, folder: Path) -> None:
        """Raises `OSError` unless every file is whole."""


def format_named(name: str, origin: str) -> Format:
    """Importing its module shows whether the libraries that it needs are installed."""
    if name not in FORMATS:
        raise InputError(f"{origin}: there is no format {name!r}. {suggestion(name, FORMATS)}")
    try:
        return cast(Format, importlib.import_module(FORMATS[name]))
    except ModuleNotFoundError as error:
        raise InputError(
            f"{origin}: {name} needs {error.name}. Install it: pip install {error.name}"
        ) from None
