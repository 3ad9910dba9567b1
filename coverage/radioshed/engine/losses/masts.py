"""The losses of a possible mast at several heights, as one stored entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from radioshed.arrays import Integers
from radioshed.engine.losses.footprint import Footprint
from radioshed.engine.losses.sectors import DiscSector
from radioshed.engine.losses.stored import EntryVanished, packed, unpacked
from radioshed.engine.losses.tracing import Tracer
from radioshed.engine.losses.values import Losses
from radioshed.engine.store import Store, key_of
from radioshed.geo.grid import PATCH_PX
from radioshed.geo.patches import Patches, PatchPolar
from radioshed.models.prediction import Prediction


@dataclass(frozen=True)
class Mast:
    footprint: Footprint
    predictions: Sequence[Prediction]  # one for each height
    names: tuple[str, ...]  # the bands to keep

    @cached_property
    def key(self) -> str:
        heights = [each.identity for each in self.predictions]
        return f"{key_of(__name__, self.footprint.key, heights, self.names)}-mast"

    def ensure_stored(self, store: Store) -> bool:
        """Whether it had to be computed."""
        if store.get(self.key) is not None:
            return False
        around = self.footprint.surroundings
        (patches, index, polar), tracer = DiscSector(self.footprint, 0, 1).pixels(), Tracer(around)
        found = self.footprint.bands(list(map(tracer.with_prediction, self.predictions)), polar)
        around.terrain.check_unchanged()
        is_own = np.zeros(len(patches.row) * PATCH_PX**2, bool)
        is_own[index] = True
        bands = {
            name: np.array([packed(name, each[name]) for each in found]) for name in self.names
        }
        store.put(self.key, {**patches._asdict(), "bits": np.packbits(is_own), **bands})
        return True

    def read(self, store: Store) -> tuple[Integers, Integers, list[Losses]]:
        """The row and the column of each pixel, and the losses on them from each height."""
        if (entry := store.get(self.key)) is None:
            raise EntryVanished(f"entry {self.key} vanished from the store; run the job again")
        patches = Patches(*(entry[name] for name in Patches._fields))
        index = np.flatnonzero(np.unpackbits(entry["bits"])).astype(np.uint32)
        at, polar = np.arange(len(index)), PatchPolar(patches.corners_m, index)
        losses = [
            Losses(at, polar, {name: unpacked(entry[name][i]) for name in self.names})
            for i in range(len(self.predictions))
        ]
        return *patches.numbers_of(index), losses
