"""A station's losses at some receivers, however they were found."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from radioshed.arrays import Booleans, Integers
from radioshed.geo.polar import Directions
from radioshed.geo.receivers import Receivers
from radioshed.models.base import Bands


class LossSource(Protocol):
    def read(
        self, receivers: Receivers, names: Sequence[str], among: Booleans | None
    ) -> Iterator["Losses"]:
        """At least the named bands, in parts that share no receiver."""


class Losses(NamedTuple):
    """The basic loss and the other bands of a prediction; NaN where a path lacks terrain."""

    at: Integers  # the receivers, each at most once
    directions: Directions
    bands: Bands

    def only(self, which: np.ndarray) -> "Losses":
        bands = {name: values[which] for name, values in self.bands.items()}
        return Losses(self.at[which], self.directions.chosen(which), bands)

    def read(
        self, receivers: Receivers, names: Sequence[str], among: Booleans | None
    ) -> Iterator["Losses"]:
        yield self if among is None else self.only(among[self.at])
