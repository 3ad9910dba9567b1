from pathlib import Path
from typing import Annotated, Any

import typer

from radioshed.cli.options import AsJson
from radioshed.cli.terminal import print_json, print_table
from radioshed.cli.wording import files_row


def export(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The results of a run.")],
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="NAME", help="Such as geojson, kmz or shapefile. Repeatable."
        ),
    ] = None,
    bands: Annotated[
        bool | None, typer.Option(help="Add filled bands between the contour levels.")
    ] = None,
    simplify_m: Annotated[
        float | None,
        typer.Option(metavar="M", help="Remove details of about this size from outlines."),
    ] = None,
    smallest_patch_km2: Annotated[
        float | None, typer.Option(metavar="KM2", help="Drop smaller patches, fill smaller gaps.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Add further GIS formats, bands or simplified outlines to a finished run."""
    from radioshed.studies.coverage import export as exporting

    summary = exporting.export(
        folder,
        formats or (),
        bands=bands,
        simplify_m=simplify_m,
        smallest_patch_km2=smallest_patch_km2,
    ).summary
    if as_json:
        print_json(summary["gis"] | {"files": summary["files"]})
        return
    print_table(
        {
            "Formats": ", ".join(summary["gis"]["formats"]) or "none",
            "Area": [_describe(change) for change in summary["gis"]["area_change"]],
            **files_row(folder, summary["files"]),
        }
    )


def _describe(change: dict[str, Any]) -> str:
    level = "" if change["from_dbuvm"] is None else f" from {change['from_dbuvm']:g} dBµV/m"
    return (
        "{layer}{level}: {area_km2:,.2f} km², exactly {exact_area_km2:,.2f} "
        "({added_km2:,.2f} added, {removed_km2:,.2f} removed)"
    ).format(level=level, **change)
