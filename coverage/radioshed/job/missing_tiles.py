"""The squares of terrain that some paths lack."""

from collections import Counter

import numpy as np

from radioshed.arrays import Floats
from radioshed.geo.geodesy import Site
from radioshed.geo.polar import Polar
from radioshed.job.job import Job
from radioshed.terrain.relief import height_bounds_m
from radioshed.terrain.srtm import tile_name

_LOOKS_PER_PATH, _MOST_PATHS = 100, 50


def missing_tiles(job: Job, site: Site, lon: Floats, lat: Floats) -> Counter[str]:
    """With land in them, between a site and these places; counted by how much is crossed."""
    if job.scenario.terrain is None or not len(lon):
        return Counter()
    some = slice(None, None, 1 + len(lon) // _MOST_PATHS)
    azimuth_deg, distance_m = Polar.of(site, lon[some], lat[some])
    along_m = np.outer(distance_m, np.linspace(0.0, 1.0, _LOOKS_PER_PATH))
    lon, lat = (each.ravel() for each in site.along(azimuth_deg[:, None], along_m))
    is_lacking = (job.terrain.distance_km(lon, lat) > 0.0) & (height_bounds_m(lon, lat)[1] > 0.0)
    squares = np.floor(np.column_stack([lat, (lon + 180.0) % 360.0 - 180.0])[is_lacking])
    found, counts = np.unique(squares, axis=0, return_counts=True)
    return Counter(
        {tile_name(*square): n for square, n in zip(found, counts.tolist(), strict=True)}
    )
