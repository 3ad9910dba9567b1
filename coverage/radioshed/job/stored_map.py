"""A map's losses once they are in the store: first the wanted stations', then the interferers'."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from radioshed.arrays import Floats
from radioshed.engine.field import Signal
from radioshed.engine.losses.sectors import Sector, SectorReport, sectors_of
from radioshed.engine.losses.stored import StoredSectors
from radioshed.engine.losses.unwanted import WantedPixels
from radioshed.engine.reception import Reception
from radioshed.engine.station import Station
from radioshed.execution.graph import OwnedSectors, store_sectors, work_on_tiles
from radioshed.geo.grid import Grid, Window
from radioshed.geo.pixel_sets import PixelSet, union_of
from radioshed.geo.receivers import Pixels
from radioshed.job.interferers import Interferer
from radioshed.job.job import Job
from radioshed.job.maps import MapPlan
from radioshed.notes import some_names
from radioshed.planning.carriers import Carrier
from radioshed.planning.services import Services

_SHARE_OVER_THE_BOUND = 0.006  # under the 1 % that is allowed, since the check is a sample
_WIDENED = {
    "refined": 'precision = "refined"',
    "exact": "a whole profile for each pixel",
}


@dataclass(frozen=True)
class Tile:
    """All that a task needs in order to assess one window of the grid."""

    grid: Grid  # cut to the tile
    wanted: Sequence[Signal]
    unwanted: Sequence[Signal]
    service: Services | None


class Keeper:
    """Has a map's sectors stored. That of a live map also remembers the maps before."""

    def regrouped(self, sectors: Sequence[Sector]) -> Sequence[Sector]:
        """Sectors of the same footprint that hold at least the pixels of these, each once."""
        return sectors

    def store(
        self, job: Job, stage: str, sectors: OwnedSectors, keep_going: bool
    ) -> dict[str, SectorReport]:
        return store_sectors(job.scheduler, stage, sectors, job.store, keep_going)


@dataclass(frozen=True)
class StoredMap:
    plan: MapPlan
    reports: Mapping[str, SectorReport]  # by the key of each entry, also of those superseded
    wanted: Mapping[Station, Sequence[Sector]]
    unwanted: Mapping[Interferer, Sequence[Sector]] = field(default_factory=dict)  # also rivals
    keeper: Keeper = field(default_factory=Keeper)

    def errors_db(self, station: Station) -> Floats:
        """Of the fan, on the pixels of a wanted station that were checked."""
        reports = (self.reports[sector.key] for sector in self.wanted[station])
        return np.concatenate([np.empty(0), *(report.errors_db for report in reports)])

    def station_counts(self, absent: Container[str] = ()) -> dict[str, int]:
        """A station counts as computed if any of its sectors was, or was `absent` earlier."""
        groups = [*self.wanted.items(), *((i.station, own) for i, own in self.unwanted.items())]
        ids = {s.id for s in self.wanted} | {station.id for station, own in groups if own}
        computed = {
            station.id
            for station, own in groups
            if any(self.reports[each.key].was_computed or each.key in absent for each in own)
        }
        return {"stations_computed": len(computed), "stations_reused": len(ids - computed)}

    def with_interferers(
        self, asked: Mapping[Carrier, PixelSet] | None = None, keep_going: bool = False
    ) -> "StoredMap":
        """On the pixels asked for each wanted carrier; by default, on all that are mapped.

        A station off the terrain has only bounds, which a map needs only where it may be served.
        """
        plan, job = self.plan, self.plan.job
        if not (footprints := plan.unwanted | plan.rivals):
            return self
        pixels = WantedPixels(plan.grid, self._mapped() if asked is None else asked)
        off = {each for each, own in plan.unwanted.items() if own and own.is_off_terrain}
        fewer = pixels
        if off and asked is None:
            fewer = WantedPixels(plan.grid, self.pixels_found(_servable_on))
        unwanted: dict[Interferer, Sequence[Sector]] = dict.fromkeys(footprints, ())
        for each, footprint in footprints.items():
            if footprint:
                known = each.reaches_m, each.victims, each.station.radius_m
                unwanted[each] = (fewer if each in off else pixels).sectors(
                    footprint, *known, job.scenario.compute.sector_samples
                )
        # Not the rivals': a tile reads all their pixels, and so must get no more than were asked.
        unwanted |= {each: self.keeper.regrouped(unwanted[each]) for each in plan.unwanted}
        owned = [(each.station.origin, sector) for each, own in unwanted.items() for sector in own]
        reports = self.keeper.store(job, "Interference", owned, keep_going)
        return replace(self, reports={**self.reports, **reports}, unwanted=unwanted)

    def tiles(self, side_px: int | None = None) -> list[Tile]:
        """Those that a wanted station meets, each with only the sectors that meet it."""
        job, grid = self.plan.job, self.plan.grid
        side_px = side_px or job.scenario.compute.tile_px

        def stored(sectors: Iterable[Sector]) -> Iterator[tuple[Window, StoredSectors]]:
            keys = defaultdict(list)
            for sector in sectors:
                for window in grid.window.tiles(side_px, meeting=sector.window):
                    keys[window].append(sector.key)
            return ((window, StoredSectors(job.store, own)) for window, own in keys.items())

        def around(station: Station, radius_m: float) -> Iterator[tuple[Window, None]]:
            disc = grid.window_around(*station.site.rim(1.001 * radius_m)) or grid.window
            return ((window, None) for window in grid.window.tiles(side_px, meeting=disc))

        wanted, unwanted = defaultdict[Window, list](list), defaultdict[Window, list](list)
        for station, sectors in self.wanted.items():
            assert station.surroundings is not None
            bands = station.surroundings.prediction.bands
            for window, losses in stored(sectors):
                wanted[window].append(Signal(station.radiation, losses, station.radius_m, bands))
        windows = sorted(wanted)
        for each, sectors in self.unwanted.items():
            met = stored(sectors) if each.prediction else around(each.station, each.reach_m)
            for window, source in met:
                (wanted if each in self.plan.rivals else unwanted)[window].append(
                    each.signal(source)
                )
        return [Tile(grid.cut(w), wanted[w], unwanted[w], job.services) for w in windows]

    def pixels_found(
        self, find: Callable[[Tile], Mapping[Carrier, PixelSet]], side_px: int | None = None
    ) -> dict[Carrier, PixelSet]:
        """What `find` gives for each tile, joined by carrier."""
        scheduler, parts = self.plan.job.workspace.near_the_store, defaultdict(list)
        found, _ = work_on_tiles(scheduler, "Finding services", find, self.tiles(side_px))
        for by_carrier in found:
            for carrier, pixels in by_carrier.items():
                parts[carrier].append(pixels)
        return {carrier: union_of(own)[0] for carrier, own in parts.items()}

    def _mapped(self) -> dict[Carrier, PixelSet]:
        parts = defaultdict(list)
        for station, sectors in self.wanted.items():
            for sector in sectors:
                parts[station.carrier].append(self.reports[sector.key].mapped)
        return {carrier: union_of(filter(None, own))[0] for carrier, own in parts.items()}


def _servable_on(tile: Tile) -> dict[Carrier, PixelSet]:
    assert tile.service is not None
    window, reception = tile.grid.window, Reception(Pixels(tile.grid), tile.wanted, ())
    images = {each: reception.may_serve(each, tile.service) for each in reception.wanted}
    return {
        carrier: PixelSet.of_image(window, image.reshape(window.shape))
        for carrier, image in images.items()
        if image.any()
    }


def store_wanted(
    plan: MapPlan, keep_going: bool = False, keeper: Keeper | None = None
) -> StoredMap:
    """A station whose self-check misses its bound is computed again, with a wider search."""
    job, keeper, reports = plan.job, keeper or Keeper(), dict[str, SectorReport]()
    wanted = {station: keeper.regrouped(own) for station, own in plan.wanted.items()}
    stored, waiting, stage = StoredMap(plan, reports, wanted, {}, keeper), list(wanted), "Computing"
    while waiting:
        owned = [(station.origin, sector) for station in waiting for sector in wanted[station]]
        reports |= keeper.store(job, stage, owned, keep_going)
        waiting = [s for s in waiting if wanted[s] and _misses(wanted[s][0], stored.errors_db(s))]
        for station in waiting:
            footprint = wanted[station][0].footprint.widened()
            samples = job.scenario.compute.sector_samples
            wanted[station] = keeper.regrouped(sectors_of(footprint, samples, plan.grid.window))
        stage = "Widening the search"
    for precision, words in _WIDENED.items():
        names = [
            s.name for s, own in wanted.items() if own and own[0].footprint.precision == precision
        ]
        if names and precision != job.scenario.propagation.precision:
            job.notes.assume(f"The self-check called for {words}: {some_names(sorted(names))}.")
    return stored


def _misses(sector: Sector, errors_db: Floats) -> bool:
    too_large = np.count_nonzero(np.abs(errors_db) > sector.footprint.allowed_error_db)
    return bool(too_large > _SHARE_OVER_THE_BOUND * len(errors_db))
