"""A coarse look at a station's terrain before the long work: what is there, and what is not."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from radioshed.engine.store import Store, key_of, remembered
from radioshed.errors import InputError
from radioshed.geo.geodesy import Site
from radioshed.geo.grid import Window
from radioshed.geo.rays import Ray
from radioshed.terrain.blocks import IS_BELOW_SEA, IS_SEA, IS_VOID, WAS_SEA_BED
from radioshed.terrain.coast import COAST_WIDTH_M, HIGHEST_COAST_M, NearSea, find_near_sea
from radioshed.terrain.ground import HAD_NO_HEIGHT, WAS_MISSING, Ground, GroundSamples, Terrain
from radioshed.terrain.legend import GAP, NOT_SEA, SEA_IF_LOW, UNLISTED
from radioshed.terrain.polygons import Polygons
from radioshed.terrain.rasters import RasterFile, is_remote
from radioshed.terrain.sampling import Lines
from radioshed.terrain.water import HIGHEST_TIDE_M, may_have_a_lake

NOTABLE_SHARE = 0.002
HIGH_SEA_M = 10.0  # beyond the noise of heights over water
_HIGHEST_MEAN_CLUTTER_M = 100.0
_LEAST_TELLING_GROUND_M = 35.0  # on lower ground, an even canopy could pass for such roofs
_SPACING_M = 500.0  # finer than any void that is too wide to fill
_SAMPLES_PER_WEDGE = 200_000
_MOST_CELLS_READ_WHOLE = 4000**2
_TILES_READ_AHEAD = 6  # as many of the largest as their cache holds
HIGHEST_LOWLAND_M = HIGHEST_COAST_M + 30.0  # the ground may dip so far between the samples


@dataclass
class Survey:
    """Shares are of the disc's area."""

    ground_m: float  # at the station; NaN without terrain
    sea_share: float = 0.0
    high_sea_share: float = 0.0
    sea_bed_share: float = 0.0
    below_sea_share: float = 0.0
    absent_as_sea_share: float = 0.0
    void_as_sea_share: float = 0.0
    lowland_share: float = 0.0
    absent_by_cover_share: float = 0.0  # no terrain, but sea by the land cover
    land_as_sea_share: float = 0.0  # no terrain, and taken as sea against the land cover
    cover_gap_share: float = 0.0
    unlisted_share: float = 0.0
    doubtful_water_share: float = 0.0  # taken as fresh for want of heights
    ground_gap_share: float = 0.0
    mean_clutter_m: float = 0.0
    unlisted_classes: list[float] = field(default_factory=list)
    filled_cells: list[list[float]] = field(default_factory=list)  # longitude and latitude
    reductions_m: list[list[float]] = field(default_factory=list)  # cell size before and after


def survey_terrain(
    site: Site,
    radius_m: float,
    terrain: Terrain,
    outline: Polygons | None,
    store: Store | None,
    ray: Ray | None = None,
) -> Survey:
    """Of the disc, or of one `ray`. Raises `InputError` where terrain that is needed is missing."""
    if ray:
        return _survey(site, radius_m, terrain, outline, ray)

    def look() -> dict[str, object]:
        # A first survey starts by loading kernels; another core can unzip its tiles meanwhile.
        with ThreadPoolExecutor(1) as ahead:
            for tile in [file for file in terrain.all_files if file.is_srtm][:_TILES_READ_AHEAD]:
                ahead.submit(tile.read, Window(0, 0, 1, 1))
            return asdict(_survey(site, radius_m, terrain, outline))

    area = outline and outline.digest
    key = key_of(__name__, site.lat, site.lon, radius_m, terrain.identity, area)
    return Survey(**remembered(store, key, look))


def is_dry(file: RasterFile, store: Store | None) -> bool:
    """Whether all of a file lies above sea level. False for one that is too large to read."""
    if math.prod(file.shape) > _MOST_CELLS_READ_WHOLE or any(map(is_remote, file.parts)):
        return False

    def look() -> bool:
        return not (file.read(Window(0, 0, *file.shape)) <= HIGHEST_TIDE_M).any()

    return remembered(store, key_of(__name__, "dry", file.identity), look)


def survey_coast(site: Site, radius_m: float, terrain: Terrain, store: Store | None) -> NearSea:
    """`terrain` must reach 50 km beyond the radius; where it is missing there is no error."""

    has_lakes = may_have_a_lake(site, radius_m + COAST_WIDTH_M)

    def water_m(east_m: np.ndarray, north_m: np.ndarray) -> np.ndarray:
        height_m, flags, _ = Ground(terrain, site, radius_m + COAST_WIDTH_M).at(east_m, north_m)
        return np.where(flags & IS_SEA > 0, height_m * has_lakes, np.nan)

    def search() -> tuple[int, str]:
        found = find_near_sea(radius_m, water_m)
        return found.side, found.packed.hex()

    key = key_of(__name__, "coast", site.lat, site.lon, radius_m, terrain.identity)
    side, packed = remembered(store, key, search)
    return NearSea(side, bytes.fromhex(packed))


def _survey(
    site: Site, radius_m: float, terrain: Terrain, outline: Polygons | None, ray: Ray | None = None
) -> Survey:
    steps = max(math.ceil(radius_m / max(_SPACING_M, terrain.step_m)), 20)
    azimuth_deg = np.linspace(0.0, 360.0, 4 * math.ceil(math.pi / 2.0 * steps), endpoint=False)
    if ray:
        steps, azimuth_deg = math.ceil(radius_m / terrain.step_m), np.array([ray.azimuth_deg])
    weight = np.arange(steps + 1) / (len(azimuth_deg) * steps * (steps + 1) / 2.0)
    found, filled, reductions = Survey(math.nan), [], set()
    for wedge_deg in np.array_split(
        azimuth_deg, len(azimuth_deg) * steps // _SAMPLES_PER_WEDGE + 1
    ):
        ground = Ground(replace(terrain, surfaces=frozenset()), site, radius_m)  # as in the files
        count = len(wedge_deg)
        lines = Lines(wedge_deg, np.full(count, radius_m / steps), np.full(count, steps + 1))
        samples = ground.along(lines)
        is_needed = _on_the_way(lines, site, outline)
        if terrain.missing == "error" and (lacks := np.isnan(samples.height_m) & is_needed).any():
            raise ground.missing_error(lines, samples.flags, lacks)
        found.ground_m = float(samples.height_m[0])
        weights = np.tile(weight, count)
        _tally(found, samples, weights, is_needed)
        _tally_maps(found, ground, lines, samples, weights * is_needed)
        _check_roofs(ground, samples)
        filled.append(ground.filled_cells())
        reductions |= ground.reductions()
    _check_cover(found)
    if terrain.surfaces:
        found.ground_m = float(Ground(terrain, site, radius_m).at(*np.zeros((2, 1))).height_m[0])
    found.filled_cells = np.unique(np.concatenate(filled).round(7), axis=0).tolist()
    found.reductions_m = sorted(map(list, reductions))
    return found


def _on_the_way(lines: Lines, site: Site, outline: Polygons | None) -> np.ndarray:
    """Which samples lie between the station and some point of the area."""
    if outline is None:
        return np.ones(lines.counts.sum(), bool)
    inside = outline.contains(*site.along(*lines.polar())).reshape(len(lines.counts), -1)
    inside[:, 0] = True
    return np.logical_or.accumulate(inside[:, ::-1], axis=1)[:, ::-1].ravel()


def _tally(
    found: Survey, samples: GroundSamples, weight: np.ndarray, is_needed: np.ndarray
) -> None:
    def share(mask: int, value: int) -> float:
        return float(weight[is_needed & (samples.flags & mask == value)].sum())

    found.sea_share += share(IS_SEA | WAS_MISSING, IS_SEA)
    found.sea_bed_share += share(WAS_SEA_BED, WAS_SEA_BED)
    found.below_sea_share += share(IS_BELOW_SEA, IS_BELOW_SEA)
    found.absent_as_sea_share += share(WAS_MISSING | IS_VOID, WAS_MISSING)
    found.void_as_sea_share += share(WAS_MISSING | IS_VOID, WAS_MISSING | IS_VOID)
    is_high_sea = (samples.height_m > HIGH_SEA_M) & (samples.flags & IS_SEA > 0)
    found.high_sea_share += float(weight[is_needed & is_high_sea].sum())
    is_low = (samples.height_m <= HIGHEST_LOWLAND_M) & (samples.flags & IS_SEA == 0)
    found.lowland_share += float(weight[is_low].sum())


def _tally_maps(
    found: Survey, ground: Ground, lines: Lines, samples: GroundSamples, weight: np.ndarray
) -> None:
    """What the land cover and the ground map have, and lack."""
    terrain, is_land = ground.terrain, (samples.flags & IS_SEA == 0) & ~np.isnan(samples.height_m)
    if ground.ground_map:
        is_gap = np.isnan(ground.ground_map.read(lines)[1])
        found.ground_gap_share += float(weight[is_gap & is_land].sum())
    if not (ground.cover and samples.cover and terrain.land_cover):
        return
    row, rule = samples.cover.row, ground.cover.columns.sea_rule[samples.cover.row]
    found.cover_gap_share += float(weight[(row == GAP) & is_land].sum())
    found.mean_clutter_m += float((weight * samples.cover.clutter_m).sum())
    is_missing = samples.flags & WAS_MISSING > 0
    found.land_as_sea_share += float(weight[is_missing & (rule == NOT_SEA)].sum())
    if terrain.files:
        found.absent_by_cover_share += float(weight[samples.flags & HAD_NO_HEIGHT > 0].sum())
    elif terrain.has_sea_from_cover:
        found.doubtful_water_share += float(weight[(rule == SEA_IF_LOW) & is_land].sum())
    if terrain.land_cover.legend.classes:
        found.unlisted_share += float(weight[row == UNLISTED].sum())
        found.unlisted_classes = sorted({*found.unlisted_classes, *ground.cover.unlisted_classes()})


def _check_cover(found: Survey) -> None:
    if found.unlisted_share > 0.5:
        shown = ", ".join(f"{code:g}" for code in found.unlisted_classes[:6])
        raise InputError(
            f"most of the land cover has values that its scheme lacks, such as {shown}. "
            "Check land_cover.scheme, and that the raster was not resampled by interpolation."
        )
    if found.mean_clutter_m > _HIGHEST_MEAN_CLUTTER_M:
        raise InputError(
            f"the land cover's clutter is {found.mean_clutter_m:.0f} m high on average. "
            "Give heights above the ground, not above the sea."
        )


def _check_roofs(ground: Ground, samples: GroundSamples) -> None:
    """No town or wood has only things that are as tall as its ground is high."""
    lowest_m = ground.cover.lowest_clutter_m() if ground.cover else math.nan
    ground_m = np.fmin.reduce(samples.height_m)
    if ground_m >= _LEAST_TELLING_GROUND_M and lowest_m >= ground_m:
        raise InputError(
            f"the land cover's lowest clutter is {lowest_m:.0f} m high, on ground from "
            f"{ground_m:.0f} m. Give heights above the ground, not above the sea."
        )
