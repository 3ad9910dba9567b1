"""Made rasters, and small jobs and profiles on them."""

import json
from typing import NamedTuple

import numpy as np
import pyproj
import rasterio
from affine import Affine

import radioshed
from radioshed.geo.geodesy import Site
from radioshed.job.inputs.terrain import TerrainInputs
from radioshed.notes import Notes
from radioshed.terrain.ground import Ground
from radioshed.terrain.sampling import Lines

GEOD = pyproj.Geod(ellps="WGS84")
HOME = Site(49.5, 13.5)


def write_raster(path, values, transform, crs="EPSG:4326", *, tags=None, band=None, **profile):
    values = np.asarray(values)
    values = values.astype("float32") if values.dtype == float else values
    path.parent.mkdir(parents=True, exist_ok=True)
    height, width = values.shape
    profile = {"driver": "GTiff", "count": 1, "dtype": values.dtype, **profile}
    with rasterio.open(
        path, "w", height=height, width=width, crs=crs, transform=transform, **profile
    ) as raster:
        raster.write(values, 1)
        raster.update_tags(**(tags or {}))
        for name, value in (band or {}).items():
            setattr(raster, name, [value])
    return str(path)


def plane_of(site, lon, lat):
    """Metres east and north of a site, by pyproj alone."""
    at = np.full(np.shape(lon), site.lon), np.full(np.shape(lon), site.lat)
    azimuth_deg, _, distance_m = GEOD.inv(*at, lon, lat)
    return distance_m * np.sin(np.radians(azimuth_deg)), distance_m * np.cos(
        np.radians(azimuth_deg)
    )


def _centres(transform, shape, crs):
    row, column = np.indices(shape) + 0.5
    to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    return to_degrees.transform(*(transform * (column, row)))


def made_raster(path, value_at, site=HOME, half_m=6000, cell_m=90, crs="EPSG:4326", **options):
    """A square raster around a site; `value_at` takes metres east and north of it."""
    x, y = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(
        site.lon, site.lat
    )
    half = round(half_m / cell_m)
    height = width = cell_m
    if pyproj.CRS(crs).is_geographic:
        height = cell_m / 111_320
        width = height / np.cos(np.radians(site.lat))
    transform = Affine(width, 0, x - half * width, 0, -height, y + half * height)
    east_m, north_m = plane_of(site, *_centres(transform, (2 * half, 2 * half), crs))
    values = np.broadcast_to(value_at(east_m, north_m), east_m.shape)
    return write_raster(
        path, values.astype(options.pop("dtype", "float32")), transform, crs, **options
    )


def write_boxes(path, *boxes):
    """GeoJSON of boxes (west, south, east, north), each followed by its fields if it has any."""
    features = [
        {
            "type": "Feature",
            "properties": fields[0] if fields else {},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[w, s], [e, s], [e, n], [w, n], [w, s]]],
            },
        }
        for w, s, e, n, *fields in boxes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return str(path)


def scenario_of(site=HOME, radius_km=4, resolution_m=100, model="p1812", station=(), **tables):
    transmitter = {"name": "A", "lat": site.lat, "lon": site.lon, "height_m": 40}
    transmitter |= {"frequency_mhz": 600, "erp_kw": 1, **dict(station)}
    if isinstance(tables.get("terrain"), str | list):
        tables["terrain"] = {"path": tables["terrain"]}
    tables["area"] = {
        "radius_km": radius_km,
        "resolution_m": resolution_m,
        **tables.get("area", {}),
    }
    tables["propagation"] = {"model": model, **tables.get("propagation", {})}
    return radioshed.Scenario(transmitters=[transmitter], **tables)


class Map(NamedTuple):
    field: np.ndarray
    east_m: np.ndarray
    north_m: np.ndarray
    summary: dict

    @property
    def distance_m(self):
        return np.hypot(self.east_m, self.north_m)


def run_map(out, site=HOME, **settings):
    result = radioshed.run(scenario_of(site, **settings), out, workers=1)
    with rasterio.open(out / "field_strength.tif") as raster:
        lonlat = _centres(raster.transform, raster.shape, raster.crs.to_wkt())
        return Map(raster.read(1), *plane_of(site, *lonlat), result.summary)


def check(site=HOME, **settings):
    return radioshed.check(scenario_of(site, **settings))


def codes(summary):
    return {warning["code"] for warning in summary["warnings"]}


def says(summary, words):
    told = [*summary["assumptions"], *(warning["message"] for warning in summary["warnings"])]
    return any(words in sentence for sentence in told)


def terrain_of(site=HOME, radius_km=4, step_m=100, **tables):
    inputs = TerrainInputs(scenario_of(site, radius_km, **tables), Notes())
    return inputs.around(site, 1000.0 * radius_km, step_m)


def lines_of(azimuths_deg, step_m, count):
    azimuths_deg = np.atleast_1d(azimuths_deg).astype(float)
    size = len(azimuths_deg)
    return Lines(azimuths_deg, np.full(size, float(step_m)), np.full(size, count))


def profile(azimuth_deg=90, site=HOME, radius_km=4, step_m=100, **tables):
    """The samples from a site out to the radius."""
    ground = Ground(terrain_of(site, radius_km, step_m, **tables), site, 1000.0 * radius_km)
    return ground.along(lines_of(azimuth_deg, step_m, round(1000 * radius_km / step_m) + 1))
