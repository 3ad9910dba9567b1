"""ESA WorldCover 2021, read from its public bucket: one cloud-optimized GeoTIFF for each 3°."""

import numpy as np

from radioshed.geo.geodesy import Site
from radioshed.terrain.catalogue import box_distances_m
from radioshed.terrain.rasters import RasterFile, open_raster
from radioshed.terrain.srtm import tile_name

NAME = "worldcover"
PUBLIC_URL = "https://esa-worldcover.s3.eu-central-1.amazonaws.com"
CREDIT = (
    "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed "
    "by ESA WorldCover consortium"
)
_SIDE_DEG = 3


class WorldCover:
    """A source of files for a `Catalogue`. Only the parts that paths touch are fetched."""

    resolution_m = 10

    def __init__(self, base_url: str) -> None:
        self._base_url = base_url.rstrip("/")
        south, west = np.mgrid[-60:84:_SIDE_DEG, -180:180:_SIDE_DEG].reshape(2, -1)
        self._boxes = np.column_stack([west, south, west + _SIDE_DEG, south + _SIDE_DEG])
        self._files: dict[tuple[int, int], RasterFile | None] = {}

    def near(self, site: Site, radius_m: float) -> list[RasterFile]:
        """The tiles that reach into a disc. The open ocean has none."""
        boxes = self._boxes[box_distances_m(self._boxes * 1.0, site.lon, site.lat) <= radius_m]
        corners = [(int(south), int(west)) for west, south, _, _ in boxes]
        self._files |= {each: self._open(*each) for each in corners if each not in self._files}
        return [file for each in corners if (file := self._files[each])]

    def _open(self, south: int, west: int) -> RasterFile | None:
        from radioshed.terrain.web import exists

        name = f"ESA_WorldCover_10m_2021_v200_{tile_name(south, west)}_Map.tif"
        url = f"{self._base_url}/v200/2021/map/{name}"
        return open_raster(url, None, "land_cover.crs").with_digest() if exists(url) else None
