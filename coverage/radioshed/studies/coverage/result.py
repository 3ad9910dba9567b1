"""A finished run."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from radioshed.errors import Caution, InputError, suggestion
from radioshed.io.folder import (
    FORMAT_VERSION,
    GENERATOR,
    GEOPACKAGE,
    SUMMARY,
    refuse_later_format,
)

if TYPE_CHECKING:
    import geopandas
    import numpy as np

REPORT, MAP_PICTURE = "report.html", "map.png"


@dataclass(frozen=True)
class Result:
    """A finished run: its folder, and the content of its `summary.json`."""

    folder: Path
    summary: Mapping[str, Any] = field(repr=False)

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Self:
        """The result that a run left in a folder; raises `InputError` if there is none."""
        path = Path(folder) / SUMMARY
        cure = "Name the folder that `radioshed run --out` wrote."
        try:
            summary = json.loads(path.read_text(encoding="utf-8"))
        except OSError as error:
            raise InputError(
                f"{folder}: holds no result ({SUMMARY}: {error.strerror}). {cure}"
            ) from None
        except ValueError:
            raise InputError(f"{path}: is damaged: it is not JSON. Run the job again.") from None
        if not isinstance(summary, dict) or summary.get("generator") != GENERATOR:
            raise InputError(f"{path}: was not written by radioshed. {cure}")
        refuse_later_format(summary, path)
        kind = summary.get("format_version"), summary.get("command")
        if kind != (FORMAT_VERSION, "run") or "files" not in summary:
            raise InputError(f"{path}: is not the summary of a coverage run. {cure}")
        return cls(Path(folder), summary)

    @property
    def served_area_km2(self) -> float | None:
        """On the ellipsoid; None without a threshold."""
        return self.summary["served_area_km2"]

    @property
    def warnings(self) -> list[Caution]:
        return [Caution(**warning) for warning in self.summary["warnings"]]

    @property
    def assumptions(self) -> list[str]:
        return self.summary["assumptions"]

    @property
    def files(self) -> list[Path]:
        return [self.folder / name for name in self.summary["files"]]

    def array(self, layer: str = "field_strength") -> "np.ma.MaskedArray":
        """A raster by rows and columns, masked where it has no data; bands, if several, first.

        `summary["grid"]` holds its CRS and transform.
        """
        import rasterio

        names = [file.stem for file in self.files if file.suffix == ".tif"]
        if layer not in names:
            raise InputError(f"{self.folder}: has no raster {layer!r}. {suggestion(layer, names)}")
        with rasterio.open(self._existing(f"{layer}.tif")) as raster:
            return raster.read(1 if raster.count == 1 else None, masked=True)

    def geodataframe(self, layer: str = "service_area") -> "geopandas.GeoDataFrame":
        """A layer of `coverage.gpkg`, in the job's CRS."""
        import pyogrio

        path = self._existing(GEOPACKAGE)
        names = [name for name, kind in pyogrio.list_layers(path) if kind]
        if layer not in names:
            raise InputError(f"{path}: has no layer {layer!r}. {suggestion(layer, names)}")
        return pyogrio.read_dataframe(path, layer=layer)

    def _existing(self, name: str) -> Path:
        if not (path := self.folder / name).is_file():
            raise InputError(f"{path}: is missing. Put it back, or run the job again.")
        return path

    def _repr_html_(self) -> str:
        from radioshed.report.page.blocks import block_html
        from radioshed.report.page.content import Bullets, Picture, Table
        from radioshed.studies.coverage.report_answers import answers_of

        rows = [
            [answer.label, answer.value, answer.detail, (answer.verdict or "").capitalize()]
            for answer in answers_of(self.summary)
        ]
        blocks: list[Table | Bullets | Picture] = [Table([""] * 4, rows, self.summary["name"])]
        if self.warnings:
            lines = [
                ": ".join(filter(None, ("Warning", w.station, w.message))) for w in self.warnings
            ]
            blocks.append(Bullets(lines))
        if (picture := self.folder / MAP_PICTURE) in self.files and picture.is_file():
            blocks.append(Picture(picture.read_bytes(), f"See {self.folder / REPORT} for more."))
        return "".join(map(block_html, blocks))
