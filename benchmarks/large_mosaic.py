"""Peak memory and time to write a large mosaic: COGs, polygons and contours. Linux only.

    python benchmarks/large_mosaic.py RUN/field_strength.tif OUT [--side-px 20000]

The middle of a real map is mirrored over the mosaic, so the service is as ragged as real terrain
makes it. The threshold is chosen to serve two thirds of it, which joins the copies into polygons
that span many tiles: the hard case.
"""

import argparse
import json
import resource
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import numpy as np
import rasterio

from libraries import write_geopackages_with_pyogrio
from radioshed.geo.grid import Grid, Window
from radioshed.io.geopackage import write_geopackage
from radioshed.io.geotiff import TileFolder, write_geotiff
from radioshed.io.layers import RASTER_LAYERS


def mirrored(first: int, last: int, side: int) -> np.ndarray:
    at = np.arange(first, last) % (2 * side)
    return np.minimum(at, 2 * side - 1 - at)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("field", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--side-px", type=int, default=20_000)
    parser.add_argument("--pyogrio", action="store_true", help="in place of our GeoPackage writer")
    asked = parser.parse_args()
    if asked.pyogrio:
        write_geopackages_with_pyogrio()
    with rasterio.open(asked.field) as raster:
        margin = round(0.15 * raster.height)
        sample = raster.read(1)[margin:-margin, margin:-margin]
    threshold_dbuvm = round(float(np.nanpercentile(sample, 33)))

    grid = Grid("EPSG:3035", 90.0, Window(0, 0, asked.side_px, asked.side_px))
    tiles, windows = TileFolder(asked.out / "tiles"), list(grid.window.tiles(1024))
    tiles.folder.mkdir(parents=True)
    for window in windows:
        rows, columns = map(mirrored, window[:2], window[2:], sample.shape)
        field = sample[np.ix_(rows, columns)]
        tiles.save("field_strength", window, field)
        tiles.save("service_area", window, (field >= threshold_dbuvm).astype("uint8"))

    started_s = time.process_time()
    for name in ("field_strength", "service_area"):
        write_geotiff(asked.out / f"{name}.tif", RASTER_LAYERS[name], grid, tiles, windows, {})
    rasters_s, path = time.process_time(), asked.out / "coverage.gpkg"
    levels_dbuvm = [threshold_dbuvm]
    write_geopackage(
        path, grid, tiles, windows, [{"lon": 10, "lat": 52}], levels_dbuvm, levels_dbuvm
    )
    figures = {
        "rasters_cpu_s": round(rasters_s - started_s, 1),
        "vectors_cpu_s": round(time.process_time() - rasters_s, 1),
        "peak_mb": round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6),
    }
    shutil.rmtree(tiles.folder)
    with closing(sqlite3.connect(path)) as database:
        for layer in ("service_area", "contours"):
            query = f"SELECT count(*), sum(length(geom)), max(length(geom)) FROM {layer}"
            count, total, largest = database.execute(query).fetchone()
            figures[layer] = {"features": count, "mb": total / 1e6, "largest_mb": largest / 1e6}
    print(json.dumps(figures, indent=2))


if __name__ == "__main__":
    main()
