"""ΔN and N0 at a position: from our own climatology, or from a user's copy of the ITU's maps.

DN50.TXT and N050.TXT come with Recommendations ITU-R P.452 and P.1812, and may not be
redistributed. Each has 121 rows from 90° N to 90° S and 241 columns from 0° to 360° E, 1.5° apart,
to be interpolated bilinearly. `workflows/make_refractivity_map.py` makes ours on the same grid.
"""

import functools
import os
from pathlib import Path

import numpy as np
import rasterio

from radioshed.arrays import Floats
from radioshed.caches import file_hash
from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError
from radioshed.io.tables.text import decode

OWN_MAPS = DATA_FOLDER / "refractivity.tif"
CREDIT = "the annual means of GPT2w (TU Wien's VMF Data Server, with ECMWF's data; CC BY 4.0)"
SPACING_DEG = 1.5
SHAPE = (121, 241)
_LARGEST_BYTES = 2 * 2**20  # the files have 263 kB
_RANGES = {"DN50.TXT": (0.0, 157.0), "N050.TXT": (200.0, 500.0)}


class RefractivityMaps:
    """Raises `InputError` unless the folder holds both maps; `hashes` has their digests by path."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        paths = {name: _find(Path(folder), name) for name in _RANGES}
        self._maps = np.array([_read(path, *_RANGES[name]) for name, path in paths.items()])
        self.hashes = {str(path): file_hash(path) for path in paths.values()}

    def at(self, lat: float, lon: float) -> tuple[float, float]:
        """ΔN in N-units/km, and N0 in N-units."""
        return _interpolated(self._maps, lat, lon)


def usual_refractivity(lat: float, lon: float) -> tuple[float, float]:
    """The annual means of ΔN in N-units/km and N0 in N-units, each to one decimal."""
    delta_n, n0 = _interpolated(_own_maps(), lat, lon)
    return round(delta_n, 1), round(n0, 1)


@functools.cache
def _own_maps() -> Floats:
    with rasterio.open(OWN_MAPS) as raster:
        return raster.read().astype(float)


def _interpolated(maps: Floats, lat: float, lon: float) -> tuple[float, float]:
    down, across = (90.0 - lat) / SPACING_DEG, lon % 360.0 / SPACING_DEG
    row, column = min(int(down), SHAPE[0] - 2), min(int(across), SHAPE[1] - 2)
    weights = np.outer([row + 1 - down, down - row], [column + 1 - across, across - column])
    delta_n, n0 = (weights * maps[:, row : row + 2, column : column + 2]).sum(axis=(1, 2)).tolist()
    return delta_n, n0


def _find(folder: Path, name: str) -> Path:
    for path in sorted(folder.glob("*")):
        if path.name.upper() == name and path.is_file():
            return path
    raise InputError(
        f"{folder}: is not a folder that holds {name}. Unpack the ITU's zip file of "
        "Recommendation P.1812 or P.452, and name the folder with DN50.TXT and N050.TXT."
    )


def _read(path: Path, low: float, high: float) -> Floats:
    try:
        with path.open("rb") as file:
            lines = decode(file.read(_LARGEST_BYTES), str(path))[0].splitlines()
        values = np.array([line.split() for line in lines if line.strip()], float)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the file.") from None
    except ValueError:
        values = np.empty(0)
    if values.shape != SHAPE or not ((low < values) & (values < high)).all():
        raise InputError(
            f"{path}: is not the ITU's map, which has {SHAPE[0]} rows of {SHAPE[1]} numbers "
            f"between {low:g} and {high:g}. Unpack it again."
        )
    return values
