"""The step of a run that styles its layers, and adds the layers and formats asked for."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from radioshed.errors import InputError
from radioshed.geo.grid import Grid
from radioshed.io.folder import GEOPACKAGE
from radioshed.io.generalising import MOST_BANDS, Generaliser, write_bands
from radioshed.io.gpkg_reading import stored_layers
from radioshed.io.layers import SIMPLIFIED
from radioshed.report.formats import Source, format_named
from radioshed.report.qgis import style_files, style_folder
from radioshed.scenario.outputs_table import OutputsTable
from radioshed.studies.coverage.description import contour_levels
from radioshed.studies.coverage.plan import Plan

SETTINGS = ("formats", "bands", "simplify_m", "smallest_patch_km2")
ADDED_LAYERS = ("bands", f"service_area{SIMPLIFIED}", f"contours{SIMPLIFIED}")
RUN_LAYERS = ("transmitters", "service_area", "contours", "zones", "licence_contour")


class GisFiles:
    def __init__(self, plan: Plan) -> None:
        scenario, self._plan = plan.scenario, plan
        is_present = {
            "service_area": "service_area" in plan.layers,
            "zones": scenario.zones is not None,
            "licence_contour": "licence_contour" in scenario.outputs.layers,
        }
        self._extras = GisExtras(
            scenario.outputs,
            plan.grid,
            [name for name in RUN_LAYERS if is_present.get(name, True)],
            contour_levels(plan),
            lambda key: scenario.origin("outputs", key),
        )

    @property
    def files(self) -> list[str]:
        return [*style_files(f"{name}.tif" for name in self._plan.layers), *self._extras.files]

    def finish(self, folder: Path, summary: dict[str, Any]) -> None:
        summary["gis"] = self._extras.add_layers(folder, folder, summary)
        self._extras.write_formats(folder, folder, summary)


class GisExtras:
    """What `[outputs]` or `radioshed export` asks for; raises `InputError` if it cannot be had.

    Its methods read in the folder `rasters`, and write in `folder`, which has the GeoPackage.
    """

    def __init__(
        self,
        asked: OutputsTable,
        grid: Grid,
        layers: Sequence[str],
        levels_dbuvm: Sequence[float],
        origin: Callable[[str], str],
    ) -> None:
        self._asked, self._grid, self._levels = asked, grid, levels_dbuvm
        self._formats = {name: format_named(name, origin("formats")) for name in asked.formats}
        self._is_generalised = bool(asked.simplify_m or asked.smallest_patch_km2)
        self._has_service = "service_area" in layers
        if asked.bands and not 0 < len(levels_dbuvm) <= MOST_BANDS:
            raise InputError(
                f"{origin('bands')}: bands need 1 to {MOST_BANDS} contour levels, but the scenario "
                f"has {len(levels_dbuvm)}. Set service.contours_dbuvm."
            )
        if self._is_generalised and not (self._has_service or levels_dbuvm):
            raise InputError(
                f"{origin('simplify_m' if asked.simplify_m else 'smallest_patch_km2')}: there is "
                "nothing to simplify. Set service.threshold_dbuvm or service.contours_dbuvm."
            )
        self._exported = [
            name + SIMPLIFIED
            if self._is_generalised and name + SIMPLIFIED in ADDED_LAYERS
            else name
            for name in layers
        ] + ["bands"] * asked.bands

    @property
    def files(self) -> list[str]:
        """Those of the further formats."""
        return [name for each in self._formats.values() for name in each.file_names(self._exported)]

    def add_layers(self, rasters: Path, folder: Path, summary: Mapping[str, Any]) -> dict[str, Any]:
        """Add the layers and style them all; returns the summary's `gis`."""
        asked, path, field = self._asked, folder / GEOPACKAGE, rasters / "field_strength.tif"
        thresholds_dbuvm, changes = _thresholds_dbuvm(summary), []
        if self._is_generalised:
            generaliser = Generaliser(path, self._grid, asked.simplify_m, asked.smallest_patch_km2)
            if self._has_service:
                changes += generaliser.add_service(rasters / "service_area.tif", thresholds_dbuvm)
            generaliser.add_contours()
            changes += generaliser.add_bands(field, self._levels) if asked.bands else []
        elif asked.bands:
            write_bands(path, self._grid, field, self._levels)
        style_folder(
            folder,
            summary["name"],
            threshold_dbuvm=min(thresholds_dbuvm, default=None),
            station_names={row["id"]: row["name"] for row in summary["transmitters"]},
            rasters=[rasters / name for name in summary["files"] if name.endswith(".tif")],
            layers=(*RUN_LAYERS, *ADDED_LAYERS),
        )
        return asked.model_dump(mode="json", include=set(SETTINGS)) | {"area_change": changes}

    def write_formats(self, rasters: Path, folder: Path, summary: Mapping[str, Any]) -> None:
        if not self._formats:
            return
        stored = stored_layers(folder / GEOPACKAGE)
        source = Source(
            summary["name"],
            {name: stored[name] for name in self._exported},
            rasters / "field_strength.tif",
            min(_thresholds_dbuvm(summary), default=None),
        )
        for each in self._formats.values():
            each.write(source, folder)


def _thresholds_dbuvm(summary: Mapping[str, Any]) -> set[float]:
    return {each["threshold_dbuvm"] for each in (summary["service"] or {}).get("thresholds", ())}
