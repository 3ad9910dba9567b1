"""Population rasters and zones for tests."""

import json

import numpy as np
import rasterio
import shapely

from made_jobs import CHECKOUT, RIDGE
from radioshed.geo.geodesy import Site

SAMPLE_POPULATION = {
    "path": CHECKOUT / "data_samples" / "population_density.tif",
    "kind": "density",
}


def write_cells(path, values, transform, crs="EPSG:4326", nodata=None):
    height, width = values.shape
    layout = {"driver": "GTiff", "count": 1, "dtype": "float32", "height": height, "width": width}
    with rasterio.open(path, "w", **layout, crs=crs, transform=transform, nodata=nodata) as raster:
        raster.write(values.astype("float32"), 1)
    return path


def even_population(folder, per_km2=100.0):
    """Over all of the sample terrain."""
    transform = rasterio.Affine(0.01, 0, -84.8, 0, -0.01, 37.1)
    path = write_cells(folder / "even.tif", np.full((100, 100), per_km2), transform)
    return {"path": path, "kind": "density"}


def write_zones(path, shapes):
    """From pairs of a name and a shape in degrees."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": shape and shapely.geometry.mapping(shape),
        }
        for name, shape in shapes
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return {"path": path}


def polygon_file(path, **boxes_km):
    """Each box is (west, south, east, north) in km from the ridge."""
    site, features = Site(**RIDGE), []
    for name, box in boxes_km.items():
        plane = shapely.segmentize(shapely.box(*(1000 * km for km in box)), 500)
        shape = shapely.transform(plane, site.from_plane, interleaved=False)
        features.append(
            {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        )
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path
