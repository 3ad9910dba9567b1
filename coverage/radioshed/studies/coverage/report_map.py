"""The layers of a run's map."""

from collections.abc import Iterator
from pathlib import Path

from radioshed.io.folder import GEOPACKAGE
from radioshed.io.gpkg_reading import stored_layers
from radioshed.report.page import FileLayer, Map, Points, Raster
from radioshed.report.palettes import palette_of
from radioshed.report.vector_styles import band_titles
from radioshed.studies.coverage.description import (
    contour_levels,
    raster_tags,
    receiver_place,
    thresholds,
)
from radioshed.studies.coverage.plan import Plan
from radioshed.studies.coverage.report_answers import Summary, threshold_text
from radioshed.terrain.rasters import RasterFile


def map_of(plan: Plan, folder: Path, summary: Summary) -> Map:
    area = plan.scenario.area
    return Map(
        rasters=list(rasters_of(plan, folder)),
        vectors=[*_outlines(folder / GEOPACKAGE), *_stations(plan)],
        terrain=terrain_files(plan),
        settings=plan.scenario.report,
        caption=caption_of(plan, summary),
        # An automatic radius leaves the pattern out, so its disc can dwarf the service.
        is_zoomed=not (area.radius_km or area.bounds or area.boundary or plan.scenario.zones),
    )


def rasters_of(plan: Plan, folder: Path) -> Iterator[Raster]:
    threshold_dbuvm = min(thresholds(plan).values(), default=None)
    field = folder / "field_strength.tif"
    of_field = palette_of("field_strength", threshold_dbuvm=threshold_dbuvm)
    if "service_area" in plan.layers:
        served = folder / "service_area.tif"
        of_served = palette_of("served_field", of_field.unit, threshold_dbuvm=threshold_dbuvm)
        yield Raster("Field strength where served", field, of_served, only_where=served)
    # A contour at the threshold would only repeat the colours' edge, and hide small patches.
    are_asked = plan.scenario.service.contours_dbuvm is not None
    levels = contour_levels(plan)
    yield Raster("Field strength", field, of_field, contours=levels, shows_contours=are_asked)
    names = {station.id: station.name for station in plan.transmitters}
    for name, layer in plan.layers.items():
        if name == "field_strength":
            continue
        path, palette = folder / f"{name}.tif", None
        if layer.unit == of_field.unit:
            palette = palette_of(name, layer.unit, threshold_dbuvm=threshold_dbuvm)
        of_ids = names if layer.unit == "id" else {}
        for band, title in enumerate(band_titles(name, layer.bands or [layer.description]), 1):
            yield Raster(title, path, palette, band, of_ids)


def _outlines(path: Path) -> Iterator[FileLayer]:
    present = stored_layers(path)
    if "zones" in present:
        yield FileLayer("Zones", path, "zones", "name")
    if "licence_contour" in present:
        yield FileLayer("Licence contour", path, "licence_contour", None, "#c51b7d", True)


def _stations(plan: Plan) -> Iterator[Points]:
    mapped = {station.id for station in plan.mapped}
    others = [station for station in plan.transmitters if station.id not in mapped]
    for title, stations, colour in (
        ("Not mapped", [s for s in others if s.transmitter.role == "wanted"], "#999999"),
        ("Interferers", [s for s in others if s.transmitter.role != "wanted"], "#d55e00"),
        ("Stations", plan.mapped, "#111111"),
    ):
        if sources := [station.transmitter for station in stations]:
            lon, lat, names = zip(*((s.lon, s.lat, s.name) for s in sources), strict=True)
            yield Points(title, lon, lat, names, are_stations=True, colour=colour)


def terrain_files(plan: Plan) -> list[RasterFile]:
    """Those that the run read, the best first. No other becomes an input for the relief's sake."""
    ranked = {
        file.path: (rank, file)
        for station in plan.mapped
        if station.surroundings
        for rank, files in enumerate(station.surroundings.terrain.files)
        for file in files
    }
    return [file for _, file in sorted(ranked.values(), key=lambda pair: pair[0])]


def caption_of(plan: Plan, summary: Summary) -> str:
    tags, grid = raster_tags(plan), summary["grid"]
    crs = grid["crs"] if grid["crs_name"] == "unknown" else grid["crs_name"]
    rule = ""
    if service := summary["service"]:
        rule = f"Threshold {threshold_text(summary)}"
        if service["system"] and "location_percent" in service:
            rule += f" for {service['location_percent']:g} % of locations"
        if not service["has_interference"]:
            rule += "; interference is not counted. "
        elif len(summary["transmitters"]) == 1:
            rule += "; no other station is counted. "
        else:
            rule += "; interference is counted. "
    if clutter := tags.get("assumed_clutter"):
        rule = f"{clutter} {rule}"
    return (
        f"Model: {tags['model_edition']}. Field exceeded for {tags['time_percent']} % of time at "
        f"{tags['location_percent']} % of locations, {receiver_place(tags)}. "
        f"{rule}Pixels of {grid['resolution_m']:g} m in {crs}."
    )
