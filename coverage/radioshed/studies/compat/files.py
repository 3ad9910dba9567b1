"""The layers and tables of `compat` and `channels`."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from radioshed.io.folder import SUMMARY
from radioshed.io.geopackage import write_layer
from radioshed.io.rows import write_points, write_table
from radioshed.job.borders.verdicts import place_rows
from radioshed.job.summaries import Summary, summary_of
from radioshed.job.workspace import Workspace
from radioshed.report.page import write_report
from radioshed.report.qgis import style_files, style_folder
from radioshed.studies.compat.examination import Examination
from radioshed.studies.compat.point_file import written_reference_dbuvm
from radioshed.studies.compat.reports import channels_report, compat_report

_REPORT = "report.html"
_COMPAT_TABLES = {
    "victims.csv": "victims",
    "test_points.csv": "test_points",
    "new_test_points.csv": "new_test_points",
    "highest_erp.csv": "highest_erp_by_azimuth",
    "border.csv": "border",
}
_CHANNELS_TABLES = {"channels.csv": "candidates", "victims.csv": "victims"}


class ResultFiles(NamedTuple):
    command: str
    tables: dict[str, str]  # the key of the summary that each file holds
    write: Callable[[Examination, Path, Summary], None]  # the layers and the report

    @property
    def names(self) -> list[str]:
        own = [f"{self.command}.gpkg", *self.tables, _REPORT]
        return [*own, *style_files(own), SUMMARY]

    def check_room(self, workspace: Workspace) -> None:
        if workspace.folder:
            workspace.folder.check_free_to_write(self.names)

    def publish(self, found: Examination, findings: Summary) -> Summary:
        """The summary; and if the job has a folder, all its files there, or none."""
        scenario, workspace = found.job.scenario, found.job.workspace
        files = {
            "store": str(workspace.store_folder),
            "files": self.names if workspace.folder else [],
        }
        summary = summary_of(self.command, scenario, findings | files)
        if folder := workspace.folder:
            for name, key in self.tables.items():
                write_table(folder.staging / name, summary[key])
            self.write(found, folder.staging / self.names[0], summary)
            style_folder(folder.staging, scenario.name)
            workspace.scheduler.check_cancelled()
            folder.publish(summary)
        return summary


def _write_compat(found: Examination, path: Path, summary: Summary) -> None:
    grid, mhz = found.around.plan.grid, summary["frequency_mhz"]
    write_points(path, grid, "new_station", [summary["new_as_victim"]])
    for key in ("victims", "test_points", "new_test_points"):
        write_points(path, grid, key, summary[key])
    write_points(path, grid, "border_points", place_rows(found.seen_at_the_border(mhz)))
    lost = {
        found.job.transmitters[id - 1].name: shapely.MultiPolygon(
            list(shapely.get_parts(shapely.union_all(tally.lost_shapes)))
        )
        for (id, _), tally in sorted(found.areas.tallies.items())
        if tally.lost_shapes
    }
    columns = {
        "station": np.array([*lost], object),
        "is_new_station": np.array([name == summary["new"] for name in lost], bool),
    }
    write_layer(
        path, grid, "lost_area", "MultiPolygon", np.array([*lost.values()], object), columns
    )
    write_report(path.with_name(_REPORT), compat_report(found, summary, lost))


def _write_channels(found: Examination, path: Path, summary: Summary) -> None:
    grid, site, trial = found.around.plan.grid, found.around.new.site, found.trial
    at_the_mast = [row | {"lat": site.lat, "lon": site.lon} for row in summary["candidates"]]
    write_points(path, grid, "candidates", at_the_mast)
    write_points(path, grid, "victims", summary["victims"])
    points = [
        {"station": laid.station.name, "point": label, "lat": lat, "lon": lon}
        | {"reference_dbuvm": written_reference_dbuvm(reference_dbuvm)}
        for id, laid in trial.laid.items()
        for label, lon, lat, reference_dbuvm in zip(
            *laid.points[:3], trial.reference_dbuvm[trial.at[id]], strict=True
        )
    ]
    write_points(path, grid, "test_points", points)
    write_report(path.with_name(_REPORT), channels_report(found, summary))


COMPAT = ResultFiles("compat", _COMPAT_TABLES, _write_compat)
CHANNELS = ResultFiles("channels", _CHANNELS_TABLES, _write_channels)
