"""What a report holds. All of it is plain data, and all text is shown as text."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from radioshed.errors import Caution
from radioshed.report.palettes import Palette
from radioshed.scenario.report_table import ReportTable
from radioshed.terrain.rasters import RasterFile


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True)
class Answer:
    """A headline, such as `Answer("Served area", "512 km²", "of 7,854 km²")`."""

    label: str
    value: str
    detail: str = ""
    verdict: Verdict | str | None = None


@dataclass(frozen=True)
class Raster:
    """A band of a north-up GeoTIFF. The rasters of one map share a grid; one shows at a time."""

    title: str
    path: Path
    palette: Palette | None = None  # by default that of the file's name and unit
    band: int = 1
    names: Mapping[int, str] = field(default_factory=dict)  # of the ids that it holds
    only_where: Path | None = None  # a raster that is 1 where this one is to be coloured
    contours: Sequence[float] = ()  # levels, which get a switch of their own
    shows_contours: bool = True  # at the start


@dataclass(frozen=True)
class Points:
    """Places in degrees on WGS 84, coloured by `values` if there are any (NaN for none)."""

    title: str
    lon: ArrayLike
    lat: ArrayLike
    labels: Sequence[str] = ()
    values: ArrayLike | None = None
    palette: Palette | None = None  # by default one that spans the values
    are_stations: bool = False  # drawn as masts, and named on the map if they are few
    colour: str = "#111111"
    is_shown: bool = True
    alarm_below: float | None = None  # those with a lesser value are drawn larger, and on top


@dataclass(frozen=True)
class Outlines:
    """shapely lines or polygons in `crs`. A polygon's label shows when the pointer is in it."""

    title: str
    shapes: Sequence[Any]
    labels: Sequence[str] = ()
    crs: str = "EPSG:4326"
    colour: str = "#111111"
    is_dashed: bool = False
    is_shown: bool = True
    is_filled: bool = False  # in the page; for polygons


@dataclass(frozen=True)
class FileLayer:
    """A layer of one of our GeoPackages, of lines or polygons. Polygons are named on the map."""

    title: str
    path: Path
    layer: str
    label_field: str | None = None
    colour: str = "#111111"
    is_dashed: bool = False
    is_shown: bool = True


@dataclass(frozen=True)
class Map:
    """Drawn on the rasters' grid; without rasters, in a CRS that fits the vectors."""

    rasters: Sequence[Raster] = ()  # the first shows at the start
    vectors: Sequence[Points | Outlines | FileLayer] = ()  # the last is on top
    terrain: Sequence[RasterFile] = ()  # for the relief, the best first: `Terrain.all_files`
    settings: ReportTable = field(default_factory=ReportTable)  # `scenario.report`
    caption: str = ""
    is_zoomed: bool = False  # at the start, to the first raster's `only_where`


@dataclass(frozen=True)
class PolarPattern:
    """A cell that draws gains below the maximum, evenly spaced clockwise from north."""

    gain_db: Sequence[float]


Cell = str | int | float | Verdict | PolarPattern | None


@dataclass(frozen=True)
class Table:
    """Numbers are set flush right, floats with `decimals`; None and NaN show as a dash."""

    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    decimals: int | Sequence[int | None] = 1  # for all columns, or for each; None: as they are


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Picture:
    png: bytes
    caption: str


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[str | Bullets | Table | Picture]  # a string is a paragraph


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str = ""
    answers: Sequence[Answer] = ()
    warnings: Sequence[Caution] = ()
    map: Map | None = None
    sections: Sequence[Section] = ()
    inputs: Sequence[str] = ()  # paths and addresses, of which the page shows the last part alone
