"""Where people live, whatever files say so."""

from typing import NamedTuple, Protocol

import shapely

from radioshed.arrays import Floats
from radioshed.geo.grid import Grid


class Headcount(NamedTuple):
    people: float
    known_share: float  # of the area, for which the files have data


class Population(Protocol):
    """Small and picklable: each process reads the files for itself."""

    @property
    def files(self) -> tuple[str, ...]:
        """Those on disk that it is read from."""

    def people_on(self, grid: Grid) -> Floats:
        """People in each pixel of the grid's window. No value depends on the window."""

    def people_in(self, shape: shapely.Geometry) -> Headcount:
        """People inside polygons in degrees, whatever the grid."""

    def people_within(self, shape: shapely.Geometry, grid: Grid, covered: Floats) -> Floats:
        """Those of `people_on` inside polygons in degrees, which cover this share of each pixel."""
