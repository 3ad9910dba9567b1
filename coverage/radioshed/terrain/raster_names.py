"""Which files are rasters of values, by their names, on disk and inside a zip."""

import re
import zipfile
from pathlib import PurePosixPath

from radioshed.errors import InputError

RASTER_NAME = re.compile(
    r".*\.(hgt\.zip|(hgt|tiff?|asc)(\.gz)?|dt[012]|img|vrt|bil|flt|dem|nc|jp2|grd|sdat)", re.I
)
# The quality masks that come beside Copernicus, ASTER, ALOS and WorldCover files.
MASK_NAME = re.compile(r".*_(EDM|FLM|HEM|WBM|ACM|QL|num|MSK|STK|InputQuality)\.tif", re.I)


def zipped_rasters(path: str) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except (OSError, ValueError, RuntimeError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: is not a complete zip ({error}). Fetch it again.") from None
    names = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    found = [name for name in names if RASTER_NAME.fullmatch(name)]
    alone = [name for name in names if len(names) == 1 and not name.lower().endswith(".zip")]
    return [name for name in found if not MASK_NAME.fullmatch(name)] or found or alone


def gdal_name(path: str) -> str:
    """The name by which GDAL opens a file on disk, or the one raster that is packed in it."""
    if re.search(r"\.(7z|rar|tar|tgz|tar\.\w+|bz2|xz)$", path, re.I):
        raise InputError(f"{path}: only zip and gzip archives are read. Unpack it first.")
    if path.lower().endswith(".gz"):
        return f"/vsigzip/{path}"
    if not path.lower().endswith(".zip"):
        return path
    if len(members := zipped_rasters(path)) != 1:
        raise InputError(
            f"{path}: holds {len(members) or 'no'} rasters, but only a zip with one is read. "
            "Unzip it, and name the folder."
        )
    return f"/vsizip/{path}/{members[0]}"
