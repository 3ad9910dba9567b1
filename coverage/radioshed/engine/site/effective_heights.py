"""Stations' heights over the mean terrain around them, read from the terrain."""

from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.geo.geodesy import Site
from radioshed.models.effective_height import (
    EFFECTIVE_HEIGHT_AZIMUTHS_DEG,
    EFFECTIVE_HEIGHT_DISTANCES_KM,
    HAAT_AZIMUTHS_DEG,
    HAAT_DISTANCES_KM,
    HAAT_TELEVISION_DISTANCES_KM,
    effective_heights_m,
    haat_m,
)
from radioshed.terrain.ground import Ground, Terrain

REACH_M = 1000.0 * HAAT_TELEVISION_DISTANCES_KM[-1]


class EffectiveHeights(NamedTuple):
    """NaN where terrain is missing."""

    by_azimuth_m: Floats
    haat_m: float
    haat_tv_m: float

    @property
    def filled_m(self) -> tuple[float, ...] | None:
        """With the greatest that is known in each direction that lacks terrain."""
        if np.isnan(self.by_azimuth_m).all():
            return None
        return tuple(
            np.nan_to_num(self.by_azimuth_m, nan=float(np.nanmax(self.by_azimuth_m))).tolist()
        )

    @property
    def columns(self) -> dict[str, float | None]:
        names = [f"effective_height_{deg:03.0f}_m" for deg in EFFECTIVE_HEIGHT_AZIMUTHS_DEG]
        heights_m = self.haat_m, self.haat_tv_m, *self.by_azimuth_m.tolist()
        return {
            name: None if np.isnan(height_m) else round(height_m, 1)
            for name, height_m in zip(["haat_m", "haat_tv_m", *names], heights_m, strict=True)
        }


def effective_heights(site: Site, altitude_m: float, terrain: Terrain) -> EffectiveHeights:
    """Of an antenna at this height above the sea; `terrain` must reach to `REACH_M`."""
    ground = Ground(terrain, site, REACH_M)
    radials_m = radial_ground_m(
        ground, EFFECTIVE_HEIGHT_AZIMUTHS_DEG, EFFECTIVE_HEIGHT_DISTANCES_KM
    )
    return EffectiveHeights(
        effective_heights_m(altitude_m, radials_m),
        *(
            haat_m(altitude_m, radial_ground_m(ground, HAAT_AZIMUTHS_DEG, distance_km))
            for distance_km in (HAAT_DISTANCES_KM, HAAT_TELEVISION_DISTANCES_KM)
        ),
    )


def radial_ground_m(ground: Ground, azimuth_deg: Floats, distance_km: Floats) -> Floats:
    """As [azimuth, distance]."""
    azimuth = np.radians(azimuth_deg)
    east_m, north_m = (np.outer(f(azimuth), 1000.0 * distance_km) for f in (np.sin, np.cos))
    return ground.at(east_m.ravel(), north_m.ravel()).height_m.reshape(east_m.shape)
