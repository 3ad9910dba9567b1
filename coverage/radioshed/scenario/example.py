"""A first scenario for a new user."""

import os
from pathlib import Path

from radioshed.caches import atomic_file
from radioshed.data.tables import DATA_FOLDER
from radioshed.errors import InputError

_TERRAIN = "jacksboro_fault_dem.tif"


def init(folder: str | os.PathLike[str]) -> Path:
    """Write a commented example scenario and its sample terrain.

    Parameters
    ----------
    folder
        Where to write. It is created if necessary.

    Returns
    -------
    Path
        The scenario file.

    Raises
    ------
    InputError
        If the folder cannot be written, or has a different file under one of the two names.
    """
    terrain = DATA_FOLDER / _TERRAIN
    if not terrain.exists():  # a checkout keeps it with the other samples
        terrain = DATA_FOLDER.parents[2] / "data_samples" / _TERRAIN
    scenario = Path(folder) / "scenario.toml"
    contents = {
        Path(folder) / _TERRAIN: terrain.read_bytes(),
        scenario: (DATA_FOLDER / "templates" / "scenario.toml").read_bytes(),
    }
    try:
        for path, content in contents.items():
            if os.path.lexists(path) and not (path.is_file() and path.read_bytes() == content):
                raise InputError(f"{path}: exists already. Move it away, or choose another folder.")
        for path, content in contents.items():
            if not path.exists():
                with atomic_file(path) as file:
                    file.write(content)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write ({error.strerror}). Choose a folder that you can write to."
        ) from None
    return scenario
