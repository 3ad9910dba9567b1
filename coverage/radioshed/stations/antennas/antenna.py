"""An antenna as the public API returns it."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

from numpy.typing import ArrayLike

from radioshed.arrays import Floats
from radioshed.stations.antennas.beam import Beam, read_beam


class Antenna:
    """An antenna's pattern, before a station turns or tilts it. `read_antenna` returns it.

    Attributes
    ----------
    summary
        Its gain, beamwidths and tilt, as `radioshed antenna --json` prints them.
    """

    def __init__(self, beam: Beam) -> None:
        self._beam = beam

    def __repr__(self) -> str:
        return f"<Antenna {self._beam.name!r}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `radioshed antenna --json` prints. A figure that does not apply is None."""
        return self._beam.summary()

    def gain_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The gain in the given directions.

        Parameters
        ----------
        azimuth_deg
            Clockwise from the boresight.
        elevation_deg
            Upward from horizontal. It is broadcast against `azimuth_deg`.

        Returns
        -------
        numpy.ndarray
            The gain in dB relative to the maximum, so 0 or negative.
        """
        return self._beam.gain_db(azimuth_deg, elevation_deg)


def read_antenna(
    antenna: str | os.PathLike[str] | Mapping[str, Any],
    frequency_mhz: float | None = None,
    *,
    polarization: Literal["horizontal", "vertical"] | None = None,
    height_m: float | None = None,
    format: str | None = None,
    pattern_name: str | None = None,
) -> Antenna:
    """Read an antenna's pattern from a file, or compute it from a description.

    Parameters
    ----------
    antenna
        A pattern file, or a dictionary as a scenario's `antenna` key takes it.
    frequency_mhz
        Selects among a file's patterns. Required for an antenna given by its dimensions.
    polarization
        Selects among a file's patterns, and sets the orientation of dipoles and loops.
    height_m
        Above the ground, for an antenna whose pattern includes the ground's reflection.
    format, pattern_name
        As a transmitter's `antenna_format` and `pattern_name`.

    Returns
    -------
    Antenna

    Raises
    ------
    InputError
        If the file cannot be read, or the description or an argument is invalid.
    """
    return Antenna(read_beam(antenna, frequency_mhz, polarization, height_m, format, pattern_name))
