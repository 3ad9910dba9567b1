"""A finished run, in a folder or in memory."""

import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import rasterio

from radioshed.errors import Caution, InputError, suggestion
from radioshed.io.finished_runs import read_summary
from radioshed.io.folder import GEOPACKAGE, SUMMARY, ResultFolder

if TYPE_CHECKING:
    import geopandas
    import xarray

    from radioshed.studies.coverage.coverage import Coverage


@dataclass(frozen=True)
class Result:
    """A finished run. It shows itself in a notebook.

    Attributes
    ----------
    folder
        Where its files are; None for a result in memory.
    summary
        The content of `summary.json`.
    """

    folder: Path | None
    summary: Mapping[str, Any] = field(repr=False)
    _coverage: "Coverage | None" = field(default=None, repr=False, compare=False)

    @classmethod
    def open(cls, folder: str | os.PathLike[str]) -> Self:
        """The result that a run left in a folder; raises `InputError` if there is none."""
        return cls(Path(folder), read_summary(Path(folder)))

    @property
    def served_area_km2(self) -> float | None:
        """On the ellipsoid; None without a threshold."""
        return self.summary["served_area_km2"]

    @property
    def warnings(self) -> list[Caution]:
        """What a reader of the result must know."""
        return [Caution(**warning) for warning in self.summary["warnings"]]

    @property
    def assumptions(self) -> list[str]:
        """One sentence for each thing that was taken for granted."""
        return self.summary["assumptions"]

    @property
    def files(self) -> list[Path]:
        """The files that were written; none for a result in memory."""
        return [self.folder / name for name in self.summary["files"]] if self.folder else []

    def array(self, layer: str = "field_strength") -> np.ma.MaskedArray:
        """One raster layer.

        Parameters
        ----------
        layer
            The name of its file, without `.tif`.

        Returns
        -------
        numpy.ma.MaskedArray
            By rows and columns, masked where it has no data; bands, if several, come first.
            `summary["grid"]` holds its CRS and transform.
        """
        if layer not in (names := self._raster_names):
            place = self.folder or "The result"
            raise InputError(f"{place}: has no raster {layer!r}. {suggestion(layer, names)}")
        if self._coverage is None:
            with rasterio.open(self._existing(f"{layer}.tif")) as raster:
                return raster.read(1 if raster.count == 1 else None, masked=True)
        tiled = self._coverage.layer(layer)
        values, nodata = tiled.read(self._coverage.prepared.plan.grid.window), tiled.layer.nodata
        values = values[0] if len(values) == 1 else values
        mask = np.isnan(values) if np.isnan(nodata) else values == nodata
        return np.ma.MaskedArray(values, mask, fill_value=nodata)

    def to_xarray(self) -> "xarray.Dataset":
        """All raster layers.

        Returns
        -------
        xarray.Dataset
            A variable for each layer, the coordinates `x` and `y` of the pixels' centres, and the
            CRS in `spatial_ref`. A stored result is read lazily, through Dask.
        """
        from radioshed.io.datasets import dataset_of, stored_layer

        if self._coverage is None:
            layers = {n: stored_layer(self._existing(f"{n}.tif")) for n in self._raster_names}
        else:
            window = self._coverage.prepared.plan.grid.window
            tiled = map(self._coverage.layer, self._raster_names)
            layers = {each.name: (each.read(window), each.layer) for each in tiled}
        return dataset_of(layers, self.summary)

    def geodataframe(self, layer: str = "service_area") -> "geopandas.GeoDataFrame":
        """One vector layer.

        Parameters
        ----------
        layer
            Its name in `coverage.gpkg`.

        Returns
        -------
        geopandas.GeoDataFrame
            In the job's CRS.
        """
        import pyogrio

        with self._stored() as stored:
            path = stored._existing(GEOPACKAGE)
            names = [name for name, kind in pyogrio.list_layers(path) if kind]
            if layer not in names:
                place = path if self.folder else "The result"
                raise InputError(f"{place}: has no layer {layer!r}. {suggestion(layer, names)}")
            return pyogrio.read_dataframe(path, layer=layer)

    def save(self, folder: str | os.PathLike[str]) -> "Result":
        """Write what `run(scenario, folder)` would have written, without computing it again.

        Parameters
        ----------
        folder
            An earlier result there is replaced.

        Returns
        -------
        Result
            The stored result.

        Raises
        ------
        InputError
            If the folder cannot be written, or a file of the user's is in the way.
        """
        from radioshed.execution.scheduling import Scheduler
        from radioshed.studies.coverage.writing import write_coverage

        target, summary = ResultFolder(Path(folder).absolute()), dict(self.summary)
        with target.opened():
            if self._coverage:
                target.check_free_to_write(self._coverage.prepared.files)
                return Result(Path(folder), write_coverage(self._coverage, target, Scheduler()))
            target.check_free_to_write(summary["files"])
            for name in set(summary["files"]) - {SUMMARY}:
                shutil.copyfile(self._existing(name), target.staging / name)
            target.publish(summary)
        return Result(Path(folder), summary)

    @property
    def _raster_names(self) -> list[str]:
        if self._coverage:
            return list(self._coverage.prepared.plan.layers)
        return [file.stem for file in self.files if file.suffix == ".tif"]

    @contextmanager
    def _stored(self) -> Iterator["Result"]:
        """Vectors and pictures are made in files, so a result in memory lends itself a folder."""
        if self.folder:
            yield self
            return
        with TemporaryDirectory(prefix="radioshed-") as folder:
            yield self.save(folder)

    def _existing(self, name: str) -> Path:
        assert self.folder is not None
        if not (path := self.folder / name).is_file():
            raise InputError(f"{path}: is missing. Put it back, or run the job again.")
        return path

    def _repr_html_(self) -> str:
        from radioshed.report.page.blocks import block_html
        from radioshed.report.page.content import Bullets, Picture, Table
        from radioshed.studies.coverage.presentation import MAP_PICTURE, REPORT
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
        with self._stored() as stored:
            for picture in (f for f in stored.files if f.name == MAP_PICTURE and f.is_file()):
                caption = f"See {self.folder / REPORT} for more." if self.folder else ""
                blocks.append(Picture(picture.read_bytes(), caption))
        return "".join(map(block_html, blocks))
