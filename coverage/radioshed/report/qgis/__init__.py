"""Styles and a project for a folder of our rasters and GeoPackages."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

from radioshed.io.gpkg_reading import stored_layers
from radioshed.report.markup import as_xml
from radioshed.report.qgis.project import project_of
from radioshed.report.qgis.rasters import StyledRaster, styled_bands
from radioshed.report.qgis.vectors import StyledVector, store_styles
from radioshed.report.vector_styles import style_of

PROJECT = "project.qgs"


def style_files(names: Iterable[str]) -> list[str]:
    """What `style_folder` adds to a folder that has these files."""
    stems = [name.removesuffix(".tif") for name in names if name.endswith(".tif")]
    return [*(stem + ending for stem in stems for ending in (".qml", ".tif.aux.xml")), PROJECT]


def style_folder(
    folder: Path,
    title: str,
    *,
    threshold_dbuvm: float | None = None,
    station_names: Mapping[int, str] | None = None,
    rasters: Sequence[Path] | None = None,
    layers: Collection[str] | None = None,
) -> None:
    """Write the `style_files`, and put styles into the GeoPackages of a staging folder.

    `station_names` name the codes of rasters of ids. `rasters` are those that the folder will
    hold, if they are not in it yet. `layers` are the vector layers to style; by default all.
    """
    bands: list[StyledRaster] = []
    for path in sorted(folder.glob("*.tif")) if rasters is None else rasters:
        own = styled_bands(path, threshold_dbuvm, station_names or {})
        (folder / f"{path.stem}.qml").write_text(as_xml(own[0].document()), "utf-8")
        # Always, for it replaces the one in which a GIS kept the statistics of an earlier run.
        (folder / f"{path.name}.aux.xml").write_text(as_xml(own[0].gdal_sidecar()), "utf-8")
        bands += own
    vectors: list[StyledVector] = []
    for path in sorted(folder.glob("*.gpkg")):
        own_layers = (v for k, v in stored_layers(path).items() if layers is None or k in layers)
        styled = [StyledVector(layer, style_of(layer)) for layer in own_layers]
        store_styles(path, styled)
        vectors += styled
    (folder / PROJECT).write_text(as_xml(project_of(title, vectors, bands)), "utf-8")
