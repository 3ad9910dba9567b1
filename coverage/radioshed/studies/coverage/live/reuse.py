"""What a map takes over from the one before: sectors, parts of interferers, and whole tiles."""

import functools
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

import numpy as np

from radioshed.engine.losses.sectors import Sector, SectorReport, sectors_of
from radioshed.engine.losses.unwanted import UnwantedSector
from radioshed.engine.store import Arrays
from radioshed.execution.graph import OwnedSectors, work_on_tiles
from radioshed.execution.scheduling import Scheduler
from radioshed.execution.store import MemoryStore
from radioshed.geo.grid import Window
from radioshed.geo.pixel_sets import PixelSet, union_of
from radioshed.io.tiles import MemoryTiles
from radioshed.job.job import Job
from radioshed.job.stored_map import Keeper, Tile
from radioshed.studies.coverage.live.identity import Identities

_SECTOR_SAMPLES = 220_000  # a usual station then gives work to two threads
_MOST_PIECES = 16  # of an interferer, beyond those of a fresh plan; then the smallest are merged
_LEAST_USED_SHARE = 0.25  # of a piece that is kept


class _Store(MemoryStore):
    """It knows which entries the present map has used."""

    def __init__(self) -> None:
        super().__init__()
        self.used: set[str] = set()

    def get(self, key: str, names: Iterable[str] | None = None) -> Arrays | None:
        self.used.add(key)
        return super().get(key, names)

    def keep_only(self, keys: set[str]) -> None:
        self._entries = {key: entry for key, entry in self._entries.items() if key in keys}


class _Finished(NamedTuple):
    report: Any
    images: Mapping[str, np.ndarray]


class Reuse(Keeper):
    """It holds what the last finished map used, and what the last attempt did since."""

    tile_px = 256  # small, so that a changed station leaves most tiles as they were

    def __init__(self) -> None:
        self._store, self._of_the_finished = _Store(), set[str]()
        self._has_planned = False  # the present attempt, as far as its sectors
        self._reports: dict[str, SectorReport] = {}
        self._sectors: dict[Hashable, Sequence[Sector]] = {}  # by their footprint
        self._tiles: dict[Hashable, _Finished] = {}

    @contextmanager
    def next_map(self) -> Iterator[MemoryStore]:
        store, earlier = self._store, self._store.used
        store.used, self._has_planned = set(), False
        try:
            yield store
            self._of_the_finished = store.used
        finally:
            if not self._has_planned:
                store.used = earlier
            kept = self._of_the_finished | store.used
            store.keep_only(kept)
            self._reports = {key: each for key, each in self._reports.items() if key in kept}
            self._sectors = {
                key: own for key, own in self._sectors.items() if any(s.key in kept for s in own)
            }

    def regrouped(self, sectors: Sequence[Sector]) -> Sequence[Sector]:
        if not sectors:
            return sectors
        footprint = sectors[0].footprint
        if footprint.is_unwanted:
            held = [s for s in self._sectors.get(footprint.key, ()) if s.key in self._reports]
            pieces = _with_those_held(cast(Any, sectors), cast(Any, held))
            self._sectors[footprint.key] = pieces
            return pieces
        if footprint.outline:  # the area chose among its sectors
            return sectors
        if footprint.key not in self._sectors:
            self._sectors[footprint.key] = sectors_of(
                footprint, _SECTOR_SAMPLES, footprint.grid.window
            )
        return self._sectors[footprint.key]

    def store(
        self, job: Job, stage: str, sectors: OwnedSectors, keep_going: bool
    ) -> dict[str, SectorReport]:
        keys = {sector.key for _, sector in sectors}
        self._store.used |= keys
        self._has_planned = True
        absent = [(origin, each) for origin, each in sectors if each.key not in self._reports]
        new = super().store(job, stage, absent, keep_going)
        self._reports |= {
            k: each._replace(was_computed=False, cpu_s=0.0) for k, each in new.items()
        }
        return {key: self._reports[key] for key in keys} | new

    def work_on_tiles(
        self, scheduler: Scheduler, stage: str, work: functools.partial, tiles: Sequence[Tile]
    ) -> tuple[list[Any], float]:
        """As the function of that name, for work that saves its layers in its last argument."""
        *settings, saved = work.args
        assert isinstance(saved, MemoryTiles)
        identities = Identities()
        common = identities.of([*settings, work.keywords])
        keys = [(common, identities.of(tile)) for tile in tiles]
        finished = [self._tiles.get(key) for key in keys]
        absent = [at for at, each in enumerate(finished) if each is None]
        reports, cpu_s = work_on_tiles(scheduler, stage, work, [tiles[at] for at in absent])
        for at, report in zip(absent, reports, strict=True):
            finished[at] = _Finished(report, _images(saved, settings[0], tiles[at].grid.window))
        self._tiles = dict(zip(keys, cast(list[_Finished], finished), strict=True))
        for tile, each in zip(tiles, self._tiles.values(), strict=True):
            for name, values in each.images.items():
                saved.save(name, tile.grid.window, values)
        return [each.report for each in self._tiles.values()], cpu_s


def _images(saved: MemoryTiles, layers: Iterable[str], window: Window) -> dict[str, np.ndarray]:
    return {name: saved.load(name, window, "") for name in layers}


def _with_those_held(
    asked: Sequence[UnwantedSector], held: Sequence[UnwantedSector]
) -> list[UnwantedSector]:
    """The held pieces that are still of use, and what they leave of each sector that is asked.

    A piece may hold pixels that are no longer asked for: a tile reads only those that it needs.
    """
    if not held:
        return list(asked)
    whole = union_of(each.asked for each in asked)[0]
    useful = []
    for piece in held:
        pixels = _count(piece.asked)
        if (used := pixels - _count(_without(piece.asked, whole))) >= _LEAST_USED_SHARE * pixels:
            useful.append((used, piece))
    useful.sort(key=lambda pair: -pair[0])
    if len(useful) > len(asked) + _MOST_PIECES:
        del useful[len(asked) + _MOST_PIECES // 2 :]
    if not (kept := [piece for _, piece in useful]):
        return list(asked)
    covered = union_of(piece.asked for piece in kept)[0]
    rests = (UnwantedSector(each.footprint, _without(each.asked, covered)) for each in asked)
    return [*kept, *(rest for rest in rests if len(rest.asked.row))]


def _count(pixels: PixelSet) -> int:
    return int(np.bitwise_count(pixels.bits).sum())


def _without(pixels: PixelSet, others: PixelSet) -> PixelSet:
    own, other = ((each.row.astype(np.int64) << 32) + each.column for each in (pixels, others))
    _, here, there = np.intersect1d(own, other, assume_unique=True, return_indices=True)
    bits = pixels.bits.copy()
    bits[here] &= ~others.bits[there]
    return pixels._replace(bits=bits).chosen(np.flatnonzero(bits.any(axis=(1, 2))))
