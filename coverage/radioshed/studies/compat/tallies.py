"""What is counted of each station's service: area, people, and room on its radials."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely

from radioshed.arrays import Floats, Integers

AZIMUTHS_DEG = np.arange(0.0, 360.0, 10.0)
INSIDE_WITHIN_M = 1000.0  # a mast this near a served pixel stands inside that service


class Tally(NamedTuple):
    """Of one station, with the new one on one frequency; amounts are km² and people."""

    served: Floats = np.zeros(2)  # in the best case of its baseline
    lost: Floats = np.zeros(2)
    lost_shapes: tuple[shapely.Geometry, ...] = ()
    room_db: Floats | None = None  # [least or most, radial, step], if the baseline is in doubt
    is_around_the_new: bool = False  # it serves close to the new station's mast
    # The served pixels that the new station may take, as the columns of `Exposed`.
    exposed: Floats = np.empty((5, 0))

    def plus(self, other: "Tally") -> "Tally":
        rooms_db = [each.room_db for each in (self, other) if each.room_db is not None]
        return Tally(
            self.served + other.served,
            self.lost + other.lost,
            self.lost_shapes + other.lost_shapes,
            np.fmin.reduce(rooms_db) if rooms_db else None,
            self.is_around_the_new or other.is_around_the_new,
            np.hstack([self.exposed, other.exposed]),
        )


class Exposed(NamedTuple):
    azimuth_deg: Floats  # from the new station
    least_room_db: Floats  # by which its field may rise before the pixel is lost
    most_room_db: Floats
    km2: Floats
    people: Floats


class Areas(NamedTuple):
    tallies: dict[tuple[int, float], Tally]  # by the station's id and the new frequency
    codes: dict[int, Integers]  # of each station's service, as [best or worst case, radial, step]
    blamed: dict[int, Counter[int]]  # for each station's doubtful pixels, the bounded interferers
