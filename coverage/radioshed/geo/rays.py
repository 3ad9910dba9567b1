"""One path from a station, where only that is asked for and not its whole disc."""

import math
from typing import NamedTuple

import numpy as np

from radioshed.geo.geodesy import Site

_SPACING_M = 5000.0


class Ray(NamedTuple):
    azimuth_deg: float
    length_m: float

    def discs(self, site: Site, radius_m: float) -> list[tuple[Site, float]]:
        """A chain that holds all that is as near the path as `radius_m` exceeds its length."""
        count = math.ceil(self.length_m / _SPACING_M)
        half_m = self.length_m / count / 2.0
        lon, lat = site.along(np.full(count, self.azimuth_deg), np.arange(1, 2 * count, 2) * half_m)
        reach_m = half_m + max(radius_m - self.length_m, 0.0)
        return [(Site(*centre), reach_m) for centre in zip(lat.tolist(), lon.tolist(), strict=True)]
