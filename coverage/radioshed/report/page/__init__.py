"""Reports: one HTML file that works offline and prints well.

    write_report(
        folder / "report.html",
        Report(
            title="Compatibility of Site B",
            answers=[Answer("Test points", "2 of 36 fail", verdict="fail")],
            warnings=study.notes.warnings,
            map=Map(
                rasters=[Raster("Change of field", folder / "field_change.tif")],
                vectors=[
                    FileLayer("Zones", folder / "coverage.gpkg", "zones", label_field="name"),
                    Points("Margin", lon, lat, names, margins_db, palette_of("margin")),
                    Points("Stations", site_lon, site_lat, site_names, are_stations=True),
                ],
                terrain=study.terrain.around(site, radius_m).all_files,
                settings=scenario.report,
            ),
            sections=[
                Section("Test points", ["A paragraph.", Table(["Name", "Margin, dB"], rows)]),
                Section("Assumptions", [Bullets(study.notes.assumptions)]),
            ],
        ),
    )

Only the title is required. `content` describes each part. Pass text as it is: the page escapes
it. Huge rasters, layers and tables are thinned or cut so that the file stays under 10 MB, and
the page says so.
"""

from radioshed.report.page.content import (
    Answer,
    Bullets,
    FileLayer,
    Map,
    Outlines,
    Picture,
    Points,
    PolarPattern,
    Raster,
    Report,
    Section,
    Table,
    Verdict,
)
from radioshed.report.page.page import write_report

__all__ = [
    "Answer",
    "Bullets",
    "FileLayer",
    "Map",
    "Outlines",
    "Picture",
    "Points",
    "PolarPattern",
    "Raster",
    "Report",
    "Section",
    "Table",
    "Verdict",
    "write_report",
]
