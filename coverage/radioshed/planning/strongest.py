"""The strongest field at each receiver, and whose it is."""

from collections.abc import Iterable, Mapping

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.io.codes import NO_SERVER


class StrongestField:
    """Takes in stations' fields piece by piece. Of equal fields, the first offered stays."""

    def __init__(self, shape: tuple[int, ...], companions: Iterable[str] = ()) -> None:
        """`companions` name further values, which are kept from the strongest station."""
        self.field_dbuvm = np.full(shape, np.nan, np.float32)
        self.server = np.full(shape, NO_SERVER, np.uint32)
        self.companions = {name: np.full(shape, np.nan, np.float32) for name in companions}

    def offer(
        self,
        station_id: int,
        at: Integers,
        field_dbuvm: Floats,
        companions: Mapping[str, Floats | float],
    ) -> None:
        """`at` indexes the first axis. A companion that is not given is NaN."""
        held_dbuvm = self.field_dbuvm[at]
        wins = ~(field_dbuvm <= held_dbuvm) & ~np.isnan(field_dbuvm)
        self.field_dbuvm[at] = np.where(wins, field_dbuvm, held_dbuvm)
        self.server[at] = np.where(wins, np.uint32(station_id), self.server[at])
        for name, held in self.companions.items():
            held[at] = np.where(wins, companions.get(name, np.nan), held[at])
