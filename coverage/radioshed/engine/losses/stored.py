"""A station's stored sectors, read back on the pixels of a tile."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from radioshed.arrays import Booleans
from radioshed.engine.losses.values import Losses
from radioshed.engine.store import Store
from radioshed.geo.patches import Patches, PatchPolar, receivers_on
from radioshed.geo.receivers import Pixels, Receivers


class EntryVanished(OSError):
    """An entry was removed or damaged after it had been checked."""


class StoredSectors(NamedTuple):
    store: Store
    keys: Sequence[str]

    def read(
        self, receivers: Receivers, names: Sequence[str], among: Booleans | None
    ) -> Iterator[Losses]:
        assert isinstance(receivers, Pixels)
        for key in self.keys:
            if (entry := self.store.get(key, [*Patches._fields, "is_own", *names])) is None:
                raise EntryVanished(f"entry {key} vanished from the store; run the job again")
            patches = Patches(*(entry[name] for name in Patches._fields))
            at, index = receivers_on(patches, entry["is_own"], receivers)
            if among is not None:
                is_asked = among[at]
                at, index = at[is_asked], index[is_asked]
            if len(at):
                bands = {name: entry[name].take(index) for name in names}
                yield Losses(at, PatchPolar(patches.corners_m, index), bands)
