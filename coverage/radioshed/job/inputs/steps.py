"""The step of a station's profiles. It follows the data, and never the size of a pixel."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from radioshed.data.tables import default, describe_default
from radioshed.geo.geodesy import Site
from radioshed.models.base import Model
from radioshed.models.calibration_file import Calibration
from radioshed.scenario.scenario import Scenario
from radioshed.terrain.surface import FINE_CELL_M

AROUND_THE_MAST_M = 10_000.0  # the finest data within this distance decide
LONGEST_STEP_M, _SHORTEST_STEP_M = 100.0, 5.0
_SAMPLES_PER_PIXEL = 4.0


class Cells(NamedTuple):
    """The sizes of the data's cells around a mast; None where there are none."""

    terrain_m: float | None
    clutter_m: float | None
    has_classes: bool

    @property
    def shows_obstacles(self) -> bool:
        """Whether the clutter is single things in their own places, as from lidar."""
        return not self.has_classes and (self.clutter_m or math.inf) < FINE_CELL_M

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


class Steps(NamedTuple):
    scenario: Scenario
    calibration: Calibration | None
    cells_at: Callable[[Site], Cells]

    def step_m(self, model: Model, site: Site, reads_clutter: bool) -> float:
        scenario, cover = self.scenario, self.scenario.land_cover
        if step_m := scenario.area.profile_step_m or self._fitted_m or model.default_step_m:
            return step_m
        if not model.uses_ground_constants:
            nearest_m = cover.nearest_clutter_m if cover else None
            return self.cells_at(site).step_m(model.needs_terrain and reads_clutter, nearest_m)
        if scenario.terrain or cover or scenario.ground:  # it sees kinds of ground, but no relief
            return LONGEST_STEP_M
        # Over one ground, samples tell nothing new.
        return max(LONGEST_STEP_M, scenario.area.resolution_m / _SAMPLES_PER_PIXEL)

    def nearest_clutter_m(self, site: Site) -> float:
        cover = self.scenario.land_cover
        return self.cells_at(site).nearest_clutter_m(cover.nearest_clutter_m) if cover else 0.0

    def assumptions(self, model: Model, site: Site, reads_clutter: bool) -> Iterator[str]:
        cover = self.scenario.land_cover
        if not model.needs_terrain:
            return
        if not self.scenario.area.profile_step_m:
            cause = "as in the calibration" if self._fitted_m else "to suit the data's cells"
            step_m = self.step_m(model, site, reads_clutter)
            yield f"Profiles have a point every {step_m:.3g} m, {cause}."
        is_default = cover and cover.nearest_clutter_m is None and reads_clutter
        if is_default and not self.cells_at(site).shows_obstacles:
            yield describe_default("nearest_clutter_m")

    @property
    def _fitted_m(self) -> float | None:
        """A calibration holds for the step with which it was fitted."""
        step_m = self.calibration and self.calibration.fitted_on.settings.get("profile_step_m")
        return step_m if isinstance(step_m, float) and 0.5 <= step_m <= 5000.0 else None
