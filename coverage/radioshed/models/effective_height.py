"""An antenna's height over the mean terrain around it: ITU-R P.1546's and the FCC's.

`effective_heights_m` and `haat_m` take the antenna's altitude and the ground's, as
[radial, sample], at the azimuths and distances that the constants here give.
"""

from typing import Annotated, Any

import numpy as np
from pydantic import WrapValidator

from radioshed.arrays import Floats

# ITU-R P.1546-6, Annex 5, section 3; agreements list the result for every 10°.
MEAN_TERRAIN_KM = (3.0, 15.0)
EFFECTIVE_HEIGHT_AZIMUTHS_DEG = np.arange(0.0, 360.0, 10.0)
EFFECTIVE_HEIGHT_DISTANCES_KM = np.linspace(*MEAN_TERRAIN_KM, 121)

# 47 CFR 73.313 (FM) and 73.625 (television): eight radials of at least 50 points.
HAAT_AZIMUTHS_DEG = np.arange(0.0, 360.0, 45.0)
HAAT_DISTANCES_KM = np.linspace(3.0, 16.0, 131)
HAAT_TELEVISION_DISTANCES_KM = np.linspace(3.2, 16.1, 130)


def _check_stated(given: Any, convert: Any) -> Any:
    try:
        heights_m = convert(tuple(given) if np.ndim(given) else given)
    except ValueError:
        heights_m = ()
    if heights_m is not None and not (np.size(heights_m) and np.abs(heights_m).max() <= 9000):
        raise ValueError(
            f"effective_height_m = {given!r:.60}, but it must be metres within ±9000: one "
            "number, or a list for evenly spaced azimuths from north."
        )
    return heights_m


StatedHeights = Annotated[float | tuple[float, ...] | None, WrapValidator(_check_stated)]


def by_azimuth_m(stated_m: Any, azimuth_deg: Floats) -> Floats:
    """From one height, or from several that are evenly spaced from north."""
    stated_m = np.atleast_1d(stated_m)
    stated_deg = np.linspace(0.0, 360.0, len(stated_m), endpoint=False)
    return np.interp(azimuth_deg, stated_deg, stated_m, period=360.0)


def effective_heights_m(antenna_altitude_m: float, ground_m: Floats) -> Floats:
    """P.1546's effective height on each radial; NaN where the radial lacks a height.

    The mean is by trapezoids, as in the Recommendation's validation examples.
    """
    ground_m = np.asarray(ground_m, np.float64)
    return antenna_altitude_m - 0.5 * (ground_m[..., 1:] + ground_m[..., :-1]).mean(axis=-1)


def haat_m(antenna_altitude_m: float, ground_m: Floats) -> float:
    """The FCC's height above average terrain; NaN if any height is missing.

    Every radial counts, those over water or abroad too, and none is raised to the 30 m that
    applies only to prediction.
    """
    return antenna_altitude_m - float(np.mean(ground_m, dtype=np.float64))
