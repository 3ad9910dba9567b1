"""Make the coarse map of seas and large lakes, `coverage/radioshed/data/water.tif`.

    python workflows/make_water_map.py FOLDER

FOLDER holds Natural Earth's `ne_10m_ocean.shp` and `ne_10m_lakes.shp`, which are public domain.
"""

import argparse
from pathlib import Path

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from affine import Affine
from rasterio.features import rasterize
from scipy.ndimage import maximum_filter, minimum_filter

from radioshed.geo.geodesy import GEOD
from radioshed.terrain import water

LEAST_LAKE_KM2 = 7800  # a "large body of inland water" in ITU-R P.452
SHORE_CELLS, NEAR_CELLS = 1, 8  # the outlines err by about a cell


def polygons(path: Path) -> np.ndarray:
    return shapely.from_wkb(pyogrio.raw.read(path)[2])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, per_degree = parser.parse_args().folder, water.CELLS_PER_DEGREE
    shape = 180 * per_degree, 360 * per_degree
    transform = Affine(1 / per_degree, 0, -180, 0, -1 / per_degree, 90)

    def image(shapes: list) -> np.ndarray:
        return rasterize(shapes, shape, transform=transform, dtype="uint8")

    lakes = polygons(folder / "ne_10m_lakes.shp")
    is_large = [
        abs(GEOD.geometry_area_perimeter(each)[0]) >= 1e6 * LEAST_LAKE_KM2 for each in lakes
    ]
    lake, sea = image(list(lakes[is_large])), image(list(polygons(folder / "ne_10m_ocean.shp")))
    # The Caspian is drawn as ocean, but does not lie at sea level.
    caspian = image([shapely.box(46, 36, 55.5, 48)]) & sea
    lake, sea = lake | caspian, sea ^ caspian
    classes, modes = np.zeros(shape, np.uint8), ("nearest", "wrap")
    for code, cells, sift, reach in (
        (water.NEAR_SEA, sea, maximum_filter, NEAR_CELLS),
        (water.LAKE_SHORE, lake, maximum_filter, SHORE_CELLS),
        (water.SEA_SHORE, sea, maximum_filter, SHORE_CELLS),
        (water.LAKE, lake, minimum_filter, SHORE_CELLS),
        (water.SEA, sea, minimum_filter, SHORE_CELLS),
    ):
        classes[sift(cells, 2 * reach + 1, mode=modes) > 0] = code
    layout = {"height": shape[0], "width": shape[1], "count": 1, "dtype": "uint8", "tiled": True}
    packing = {"compress": "deflate", "zlevel": 9, "blockxsize": 512, "blockysize": 512}
    place = {"crs": "EPSG:4326", "transform": transform}
    with rasterio.open(water.MAP, "w", driver="GTiff", **layout, **packing, **place) as raster:
        raster.write(classes, 1)


if __name__ == "__main__":
    main()
