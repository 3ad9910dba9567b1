"""An antenna as the public API returns it."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

from numpy.typing import ArrayLike

from radioshed.arrays import Floats
from radioshed.stations.antennas.beam import Beam, read_beam


class Antenna:
    """A pattern from `read_antenna`, before a station turns or tilts it."""

    def __init__(self, beam: Beam) -> None:
        self._beam = beam

    def __repr__(self) -> str:
        return f"<Antenna {self._beam.name!r}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `radioshed antenna --json` prints. A figure that does not apply is None."""
        return self._beam.summary()

    def gain_db(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> Floats:
        """The gain relative to the maximum, clockwise from the boresight and up from horizontal."""
        return self._beam.gain_db(azimuth_deg, elevation_deg)


def read_antenna(
    antenna: str | os.PathLike[str] | Mapping[str, Any],
    frequency_mhz: float | None = None,
    *,
    polarization: Literal["horizontal", "vertical"] | None = None,
    height_m: float | None = None,
) -> Antenna:
    """The antenna of a file, or of a table as a scenario's `antenna` key takes it.

    The other arguments are the station's. They choose among a file's patterns, and shape an
    antenna that is given by its dimensions.
    """
    return Antenna(read_beam(antenna, frequency_mhz, polarization, height_m))
