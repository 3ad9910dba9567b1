"""SPLAT! and pycraf on the standard job."""

import os
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from harness import cost_of

_SPLAT = "splat -t tx.qth -L 10 -R 50 -metric -olditm -erp 0 -N -ngs -o itm.ppm"
_SPLAT_SITE = "TX\n49.4175\n346.4492\n100 m\n"  # its longitudes count westward
_SPLAT_CONDITIONS = "15.000\n0.005\n325.000\n600.000\n5\n0\n0.50\n0.50\n1000\n"
_PYCRAF = """
from astropy import units as u
from pycraf import pathprof

pathprof.set_num_threads(1)
pathprof.SrtmConf.set(srtm_dir=".", download="never")
side = 0.9 * u.deg
paths = pathprof.height_map_data(
    13.5508 * u.deg, 49.4175 * u.deg, side, side, map_resolution=3 * u.arcsec
)
assert paths["height_profs"].max() > 400, "the terrain did not load"
paths["delta_N_map"][:], paths["N0_map"][:] = 45, 325
air, heights = (288.15 * u.K, 1013 * u.hPa), (100 * u.m, 10 * u.m)
found = pathprof.atten_map_fast(
    0.6 * u.GHz, *air, *heights, 50 * u.percent, paths, polarization=0, version=16
)
print(found["L_b"].size)
"""
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Map(NamedTuple):
    cpu_s: float
    wall_s: float
    pixels: int

    @property
    def us_per_pixel(self) -> float:
        return 1e6 * self.cpu_s / self.pixels


def _unzip(terrain: Path, folder: Path) -> None:
    folder.mkdir()
    for path in terrain.glob("*.hgt.zip"):
        with zipfile.ZipFile(path) as archive:
            archive.extractall(folder)


def splat_timer(terrain: Path, folder: Path) -> Callable[[], Map]:
    """Times its ITM map, from tiles that were converted beforehand."""
    _unzip(terrain, folder)
    for tile in folder.glob("N4[89]*.hgt"):
        cost_of(["srtm2sdf", "-d", os.devnull, tile.name], folder)
    (folder / "tx.qth").write_text(_SPLAT_SITE)
    (folder / "tx.lrp").write_text(_SPLAT_CONDITIONS)
    log = cost_of([*_SPLAT.split(), "-ano", "pixels.txt"], folder).output  # slower, so not timed
    if "Loading" not in log or "sea-level" in log:
        raise RuntimeError(f"SPLAT! took missing terrain for sea level: {log}")
    with (folder / "pixels.txt").open() as lines:
        pixels = sum(line.count(",") >= 4 for line in lines)

    def timed() -> Map:
        cost = cost_of(_SPLAT.split(), folder)
        return Map(cost.cpu_s, cost.wall_s, pixels)

    return timed


def pycraf_map(python: Path, terrain: Path, folder: Path) -> Map:
    """Its P.452 map of a square that holds the standard job's disc."""
    _unzip(terrain, folder)
    cost = cost_of([python, "-c", _PYCRAF], folder, _ONE_THREAD)
    return Map(cost.cpu_s, cost.wall_s, int(cost.output.split()[-1]))
