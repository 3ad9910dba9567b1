"""Make the maps of the usual ΔN and N0, `coverage/radioshed/data/refractivity.tif`.

    python workflows/make_refractivity_map.py gpt2_1wA.grd [--compare FOLDER]

The grid is that of GPT2w (Böhm and others, 2015), a climatology of ECMWF's ERA-Interim in cells of
1°, from the VMF Data Server (doi:10.17616/R3RD2H) under CC BY 4.0. FOLDER holds the ITU's maps,
which are only compared with ours.
"""

import argparse
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from scipy.ndimage import gaussian_filter, map_coordinates

from radioshed.data.tables import default
from radioshed.terrain import water
from radioshed.terrain.refractivity import (
    CREDIT,
    OWN_MAPS,
    SHAPE,
    SPACING_DEG,
    RefractivityMaps,
    usual_refractivity,
)

# The annual means of pressure, temperature, specific humidity, lapse rate and the water vapour's
# decrease factor, and the ground's height.
COLUMNS = 2, 7, 12, 17, 34, 23
SCALE_HEIGHT_M = 7350.0  # ITU-R P.453's, which reduces refractivity to sea level
GRAVITY_OVER_GAS_K_PER_M = 9.80665 / 287.05
PATH_DEG = 1.0  # a path has the air of its surroundings, not of one cell
LIMITS = (20, 80), (250, 400)  # within which all models work


def refractivities(grid: Path) -> tuple[np.ndarray, np.ndarray]:
    """The fall of refractivity through the lowest kilometre, and its value at sea level."""
    table = np.loadtxt(grid, comments="%", usecols=COLUMNS).T.reshape(-1, 180, 360)
    pa, kelvin, g_per_kg, k_per_km, decrease, ground_m = table
    hpa, humidity = pa / 100.0, g_per_kg / 1000.0
    vapour_hpa = humidity * hpa / (0.622 + 0.378 * humidity)

    def above_ground(km: float) -> np.ndarray:
        there_k = kelvin + k_per_km * km
        virtual_k = (kelvin + there_k) / 2.0 * (1.0 + 0.6077 * humidity)
        ratio = np.exp(-GRAVITY_OVER_GAS_K_PER_M * 1000.0 * km / virtual_k)
        wet = 4810.0 * vapour_hpa * ratio ** (decrease + 1.0) / there_k
        return 77.6 / there_k * (hpa * ratio + wet)  # ITU-R P.453

    surface = above_ground(0.0)
    return surface - above_ground(1.0), surface * np.exp(ground_m / SCALE_HEIGHT_M)


def on_our_grid(values: np.ndarray) -> np.ndarray:
    row, column = np.indices(SHAPE) * SPACING_DEG - 0.5
    smooth = gaussian_filter(values, PATH_DEG, mode=("nearest", "wrap"))
    return map_coordinates(smooth, [row.clip(0, 179), column], order=1, mode="grid-wrap")


def compare(folder: Path) -> None:
    """On land north of 60° S, by area."""
    lat, lon = np.mgrid[-59.5:84, -179.5:180].reshape(2, -1)
    is_land = water.classes_at(lon, lat) <= water.NEAR_SEA
    places, theirs = np.column_stack([lat, lon])[is_land], RefractivityMaps(folder)
    itu, ours = (np.array([at(*p) for p in places]) for at in (theirs.at, usual_refractivity))
    for name, values in ("ours", ours), ("fixed", [default("delta_n"), default("n0")]):
        squares = np.average((values - itu) ** 2, 0, np.cos(np.radians(places[:, 0])))
        print(f"RMS difference in ΔN and N0, {name}: {np.sqrt(squares).round(1)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grid", type=Path)
    parser.add_argument("--compare", type=Path, metavar="FOLDER")
    asked = parser.parse_args()
    pairs = zip(refractivities(asked.grid), LIMITS, strict=True)
    maps = np.array([on_our_grid(values).clip(*limits) for values, limits in pairs])
    half = SPACING_DEG / 2.0
    place = {"crs": "EPSG:4326", "transform": Affine(2 * half, 0, -half, 0, -2 * half, 90 + half)}
    form = {"dtype": "int16", "compress": "deflate", "predictor": 2}
    with rasterio.open(OWN_MAPS, "w", "GTiff", *SHAPE[::-1], 2, **place, **form) as raster:
        raster.write(maps.round().astype(np.int16))
        raster.descriptions = "delta_n", "n0"
        raster.update_tags(TIFFTAG_COPYRIGHT=f"Computed from {CREDIT}; doi:10.17616/R3RD2H")
    if asked.compare:
        compare(asked.compare)


if __name__ == "__main__":
    main()
