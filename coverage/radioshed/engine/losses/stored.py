"""A station's stored sectors, read back on the pixels of a tile."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.engine.losses.values import Losses
from radioshed.engine.store import Store
from radioshed.geo.patches import PatchPolar, receivers_on
from radioshed.geo.pixel_sets import PixelSet
from radioshed.geo.receivers import Pixels, Receivers
from radioshed.models.prediction import IS_BOUND

_LEAST_DB, _CODES_PER_DB, _NO_RAY, _UNKNOWN = -64.0, 128.0, 2**16 - 2, 2**16 - 1
_LOSSES_DB = np.append(_LEAST_DB + np.arange(_NO_RAY) / _CODES_PER_DB, [np.inf, np.nan]).astype(
    np.float32
)


class EntryVanished(OSError):
    """An entry was removed or damaged after it had been checked."""


def packed(name: str, values: Floats) -> np.ndarray:
    """In two bytes: a loss to 0.004 dB, and anything else to a part in 2,000."""
    if name == IS_BOUND:
        return values.astype(np.uint8)
    if not name.endswith("loss_db"):
        return values.astype(np.float16)
    codes = np.clip(np.rint((values - _LEAST_DB) * _CODES_PER_DB), 0, _NO_RAY)
    return np.nan_to_num(codes, copy=False, nan=_UNKNOWN).astype(np.uint16)


def unpacked(values: np.ndarray) -> Floats:
    return (
        _LOSSES_DB.take(values)
        if values.dtype == np.uint16
        else values.astype(np.float32, copy=False)
    )


class StoredSectors(NamedTuple):
    store: Store
    keys: Sequence[str]

    def read(
        self, receivers: Receivers, names: Sequence[str], among: Booleans | None
    ) -> Iterator[Losses]:
        assert isinstance(receivers, Pixels)
        for key in self.keys:
            if (entry := self.store.get(key, [*PixelSet._fields, "corners_m", *names])) is None:
                raise EntryVanished(f"entry {key} vanished from the store; run the job again")
            held = PixelSet(*(entry[name] for name in PixelSet._fields))
            at, index, rank = receivers_on(held, receivers)
            if among is not None and not (is_asked := among[at]).all():
                at, index, rank = at[is_asked], index[is_asked], rank[is_asked]
            if len(at):
                is_whole = len(at) == len(entry[names[0]])
                if IS_BOUND in names:  # one value may stand for all
                    entry[IS_BOUND] = np.broadcast_to(entry[IS_BOUND], len(entry[names[0]]))
                bands = {
                    name: unpacked(entry[name][slice(None) if is_whole else rank]) for name in names
                }
                yield Losses(at, PatchPolar(entry["corners_m"], index), bands)
