"""One map after another, in memory."""

import time
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from threading import Event

import numpy as np
import shapely

from radioshed.execution.allocator import reuse_freed_memory
from radioshed.execution.limits import own_limits
from radioshed.execution.scheduling import Scheduler, no_progress
from radioshed.geo.grid import Window
from radioshed.job.job import Job
from radioshed.job.people.population import Population
from radioshed.job.workspace import Workspace
from radioshed.progress import Progress
from radioshed.report.page import Raster
from radioshed.scenario.scenario import Scenario
from radioshed.stations.transmitter import Transmitter
from radioshed.studies.coverage.costs import check_memory
from radioshed.studies.coverage.coverage import Coverage, Preparation, compute_coverage
from radioshed.studies.coverage.live.reuse import Reuse
from radioshed.studies.coverage.report_map import caption_of, rasters_of, terrain_files
from radioshed.studies.coverage.result import Result
from radioshed.terrain.rasters import RasterFile


class LiveMap:
    """A finished map, and what is needed to draw it."""

    def __init__(self, coverage: Coverage) -> None:
        self._coverage, self._plan = coverage, coverage.prepared.plan
        self.result = Result(None, coverage.summary, coverage)
        self.summary, self.grid = coverage.summary, self._plan.grid
        self.has_service = "service_area" in self._plan.layers

    def read(self, layer: str, window: Window, band: int = 1) -> np.ndarray:
        """With the layer's nodata beyond the map."""
        return self._coverage.layer(layer).read(window)[band - 1]

    def values(self, layer: str, window: Window, band: int = 1) -> np.ndarray:
        """As floats, with NaN for nodata."""
        values, nodata = self.read(layer, window, band), self._plan.layers[layer].nodata
        return values if np.isnan(nodata) else np.where(values == nodata, np.float32("nan"), values)

    def unit_of(self, layer: str) -> str:
        return self._plan.layers[layer].unit

    @cached_property
    def rasters(self) -> list[Raster]:
        """Those of the report's map. Their paths only name the layers."""
        return list(rasters_of(self._plan, Path()))

    @property
    def caption(self) -> str:
        return caption_of(self._plan, self.summary)

    @property
    def terrain_files(self) -> list[RasterFile]:
        return terrain_files(self._plan)

    @property
    def population(self) -> Population | None:
        census = self._coverage.prepared.census
        return census.population if census else None

    @property
    def zone_shapes(self) -> list[shapely.Geometry]:
        """In degrees, and in the order of the summary's zones."""
        census = self._coverage.prepared.census
        return census.zone_shapes if census else []

    @property
    def licence_contours(self) -> list[shapely.Geometry]:
        return self._coverage.contours.shapes if self._coverage.contours else []


class LiveMaps:
    """For one thread at a time. It holds the work of the last map, and computes locally."""

    def __init__(self) -> None:
        self._reuse, self._threads = Reuse(), own_limits().threads

    def map_of(
        self,
        scenario: Scenario,
        progress: Progress = no_progress,
        cancel: Event | None = None,
        on_stations: Callable[[list[Transmitter]], None] = lambda _: None,
    ) -> LiveMap:
        """`on_stations` is given the registers' stations as soon as they are read.

        Raises `InputError` and `Cancelled` as `run` does.
        """
        reuse_freed_memory()
        started_s, scheduler = (
            time.perf_counter(),
            Scheduler(self._threads, None, progress, cancel=cancel),
        )
        with self._reuse.next_map() as store:
            job = Job(scenario, Workspace(scheduler, store))
            on_stations(job.of_the_registers)
            prepared = Preparation(job)
            check_memory(prepared.plan)
            return LiveMap(compute_coverage(prepared, False, set(), started_s, self._reuse))
