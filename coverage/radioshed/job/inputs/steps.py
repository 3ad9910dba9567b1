"""The step of a station's profiles. It follows the data, and never the size of a pixel."""

import math
from typing import NamedTuple

from radioshed.data.tables import default

AROUND_THE_MAST_M = 10_000.0  # the finest data within this distance decide
LONGEST_STEP_M, _SHORTEST_STEP_M = 100.0, 5.0
_COARSE_CLUTTER_M = 9.0  # cells this wide cannot show a single house or tree


class Cells(NamedTuple):
    """The sizes of the data's cells around a mast; None where there are none."""

    terrain_m: float | None
    clutter_m: float | None
    has_classes: bool

    @property
    def shows_obstacles(self) -> bool:
        """Whether the clutter is single things in their own places, as from lidar."""
        return not self.has_classes and (self.clutter_m or math.inf) < _COARSE_CLUTTER_M

    def nearest_clutter_m(self, given_m: float | None) -> float:
        if given_m is not None:
            return given_m
        return 0.0 if self.shows_obstacles else default("nearest_clutter_m")

    def step_m(self, reads_clutter: bool, given_nearest_m: float | None) -> float:
        """A cell, rounded down to 5 m; in clutter, shortened to land on the nearest obstacle."""
        cell_m = self.terrain_m or LONGEST_STEP_M
        if reads_clutter and self.clutter_m and self.shows_obstacles:
            cell_m = min(cell_m, self.clutter_m)
        step_m = _SHORTEST_STEP_M * math.floor(1.02 * cell_m / _SHORTEST_STEP_M)
        step_m = min(max(step_m, _SHORTEST_STEP_M), LONGEST_STEP_M)
        nearest_m = self.nearest_clutter_m(given_nearest_m)
        if reads_clutter and self.clutter_m and nearest_m >= _SHORTEST_STEP_M:
            return nearest_m / math.ceil(nearest_m / step_m)
        return step_m
