"""Area and people that are served, unserved and not computed, in polygons and on a whole map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats, Integers
from radioshed.execution.scheduling import Scheduler
from radioshed.geo.geodesy import GEOD
from radioshed.geo.grid import Grid, Window
from radioshed.geo.overlaps import covered_shares, polygons_of
from radioshed.io.codes import NOT_COMPUTED, NOT_SERVED, SERVED, class_codes
from radioshed.io.tiles import TiledLayer
from radioshed.job.people.population import Headcount, Population
from radioshed.job.people.zone_pixels import (
    SLIVER,
    TILE_PX,
    ZonePart,
    by_tile,
    in_pixels,
    parts_by_tile,
    weights_of,
)
from radioshed.planning.obligations import Split

if TYPE_CHECKING:
    from radioshed.job.job import Job

_CLASSES = (SERVED, NOT_SERVED, NOT_COMPUTED)
_NEIGHBOURS = ((0, -1), (-1, 0), (0, 1), (1, 0), (-1, -1), (-1, 1), (1, 1), (1, -1))


class Tally(NamedTuple):
    area_km2: Split
    people: Split | None
    known_share: float  # of its area, for which there is population data


@dataclass(frozen=True)
class ServiceMap:
    """The tiles of `service_area`; or of a field, which says only what was computed."""

    layer: TiledLayer
    grid: Grid

    def codes(self, window: Window) -> Integers:
        """Of any window; what lies beyond the map is not computed."""
        (values,) = self.layer.read(window)
        if values.dtype == np.uint8:
            return values
        return class_codes(np.zeros(window.shape, bool), ~np.isnan(values))


def tally_polygons(
    shapes: Sequence[shapely.Geometry],
    service: ServiceMap,
    outline: shapely.Geometry | None,
    population: Population | None,
    scheduler: Scheduler,
) -> list[Tally]:
    """Wholes come from the polygons themselves; the map's pixels only divide them."""
    grid = service.grid
    inner = list(shapes) if outline is None else _inside(outline, shapes)
    parts, leaves_map = parts_by_tile(inner, grid), [not in_pixels(each, grid)[1] for each in inner]
    edge = {} if outline is None else dict(by_tile(in_pixels(outline, grid)[0], grid.window))
    calls = [(service, w, own, edge.get(w), population) for w, own in sorted(parts.items())]
    sums = np.zeros((len(shapes), 3, len(_CLASSES)))
    for found in scheduler.map("Counting", _tally_tile, calls):
        for number, values in found.items():
            sums[number] += values

    tallies = []
    for shape, part, leaves, (pixels, area_km2, people) in zip(
        shapes, inner, leaves_map, sums, strict=True
    ):
        is_computed = not leaves and pixels[2] < SLIVER
        whole = _measure(shape, population)
        is_uncut = part.area > (1.0 - SLIVER) * shape.area
        within = whole if is_uncut else _measure(part, population)
        tallies.append(
            Tally(
                _split(area_km2, whole[0], within[0], is_computed),
                _split(people, whole[1].people, within[1].people, is_computed)
                if population
                else None,
                whole[1].known_share,
            )
        )
    return tallies


def outline_of(job: "Job") -> shapely.Geometry | None:
    """The scenario's boundary or bounds, in degrees."""
    return job.outline.shape if job.outline else None


def tally_outline(
    service: ServiceMap, outline: shapely.Geometry, population: Population, scheduler: Scheduler
) -> Split:
    """The people inside the outline that the map was computed for."""
    people = tally_polygons([outline], service, outline, population, scheduler)[0].people
    assert people is not None
    return people


def tally_map(
    service: ServiceMap,
    reach: shapely.Geometry | None,
    population: Population,
    scheduler: Scheduler,
) -> Split:
    """People on the computed pixels, and on the others that lie wholly within `reach`."""
    grid = service.grid
    within = {} if reach is None else dict(by_tile(in_pixels(reach, grid)[0], grid.window))
    calls = [(service, w, within.get(w), population) for w in grid.window.tiles(TILE_PX)]
    return Split(*np.sum(scheduler.map("Counting", _people_of_tile, calls), axis=0).tolist())


def _measure(shape: shapely.Geometry, population: Population | None) -> tuple[float, Headcount]:
    if shape.is_empty:
        return 0.0, Headcount(0.0, 0.0)
    parts = shapely.orient_polygons(polygons_of(shape))
    area_km2 = sum(GEOD.geometry_area_perimeter(part)[0] for part in parts) / 1e6
    return area_km2, population.people_in(shape) if population else Headcount(0.0, 0.0)


def _split(by_pixels: Floats, whole: float, within: float, is_computed: bool) -> Split:
    served, unserved, _ = by_pixels.tolist()
    if not served + unserved:
        return Split(0.0, 0.0, whole)
    computed = min(within if is_computed else served + unserved, within, whole)
    share = served / (served + unserved)
    return Split(computed * share, computed * (1.0 - share), whole - computed)


def _inside(outline: shapely.Geometry, shapes: Sequence[shapely.Geometry]) -> list:
    outline = shapely.from_wkb(outline.wkb)  # a prepared geometry cannot be shared by threads
    shapely.prepare(outline)
    inner = np.array(shapes)
    is_cut = ~shapely.covers(outline, inner)
    inner[~shapely.intersects(outline, inner)] = shapely.Polygon()
    cut = shapely.intersection(outline, inner[is_cut])
    inner[is_cut] = [shapely.MultiPolygon(list(polygons_of(each))) for each in cut]
    return list(inner)


def _tally_tile(
    service: ServiceMap,
    window: Window,
    parts: Sequence[ZonePart],
    outline: shapely.Geometry | None,
    population: Population | None,
) -> dict[int, Floats]:
    """Pixels, km² and people of each class, by the number of each polygon."""
    codes = service.codes(window) if outline is None else _up_to(outline, service, window)
    if (codes == NOT_COMPUTED).all():
        population = None
    found = {}
    for part in parts:
        own, weights = weights_of(part, service.grid, window, population)
        number, at = part.number, own.slices_in(window)
        found[number] = np.transpose([weights[:, codes[at] == code].sum(1) for code in _CLASSES])
    return found


def _up_to(outline: shapely.Geometry, service: ServiceMap, window: Window) -> Integers:
    """The codes; a pixel that the outline cuts, and so left out, takes a neighbour's."""
    wider = service.codes(window.grown(1))
    codes, (height, width) = wider[1:-1, 1:-1].copy(), window.shape
    covered = covered_shares(outline, window)
    is_cut = (covered > 0.0) & (covered < 1.0)
    for down, right in _NEIGHBOURS:
        neighbour = wider[1 + down : 1 + down + height, 1 + right : 1 + right + width]
        np.copyto(codes, neighbour, where=is_cut & (codes == NOT_COMPUTED))
    return codes


def _people_of_tile(
    service: ServiceMap, window: Window, reach: shapely.Geometry | None, population: Population
) -> list[float]:
    codes = service.codes(window)
    counts = codes != NOT_COMPUTED
    if reach is not None:
        counts |= covered_shares(reach, window) == 1.0
    if not counts.any():
        return [0.0] * len(_CLASSES)
    people = population.people_on(service.grid.cut(window))
    return [float(people.sum(where=counts & (codes == code))) for code in _CLASSES]
