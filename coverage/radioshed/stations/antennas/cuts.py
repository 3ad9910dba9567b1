"""A pattern in three dimensions from a horizontal and a vertical cut.

In front, the attenuations of the two cuts add, each counted from its own peak. From the side to
the back, the vertical cut's front half is blended into its back half. So the cone through the
beam's peak repeats the horizontal cut, and the plane through the boresight the vertical one.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.stations.antennas.lookup import joined_cuts_db

MAX_ATTENUATION_DB = 300.0
# Adding two side lobes gives more attenuation than real antennas have. The sum is limited to the
# largest attenuation of either cut, or to this value if it is larger.
_DEEPEST_SUM_DB = 40.0
_STEPS_DEG = (10.0, 5.0, 2.0, 1.0, 0.5, 0.25, 0.1, 0.05, 0.02)
_LEVEL: Floats = np.zeros((2, 2))


class Cut(NamedTuple):
    """Attenuation at angles that run clockwise from the boresight, or down from the horizon."""

    angles_deg: Floats
    attenuation_db: Floats

    @property
    def step_deg(self) -> float:
        """The largest constant step that includes every angle, or else a very small step."""
        for step_deg in _STEPS_DEG:
            steps = self.angles_deg / step_deg
            if np.abs(steps - np.rint(steps)).max() < 1e-6:
                break
        return step_deg

    @property
    def reaches_behind(self) -> bool:
        return bool((np.abs(self.angles_deg % 360.0 - 180.0) < 90.0).any())

    def around(self, angles_deg: Floats) -> Floats:
        return np.interp(angles_deg, self.angles_deg, self.attenuation_db, period=360.0)


@dataclass(frozen=True, slots=True, eq=False)
class Cuts:
    """The `Shape` of two cuts, as tables with even steps."""

    horizontal_db: Floats  # from 0° to 360°, both included
    vertical_db: Floats  # from the nadir to the zenith; one column for the front, one for the back
    deepest_db: float
    peak_tilt_deg: float | None
    digest: str

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        tables = self.horizontal_db, self.vertical_db, self.deepest_db
        return joined_cuts_db(azimuth_deg, elevation_deg, *tables)

    @property
    def beamwidth_deg(self) -> float:
        """How many degrees of azimuth are within 3 dB of the peak, to the table's step."""
        return 360.0 * float(np.mean(self.horizontal_db[:-1] <= 3.0))

    def as_round_beam(self) -> "Cuts":
        """With the horizontal cut, counted from its peak, as the vertical cut too."""
        azimuths_deg = np.linspace(0.0, 360.0, self.horizontal_db.size)[:-1]
        across = Cut(azimuths_deg, self.horizontal_db[:-1])
        peak_deg = _middle_of_peak_deg(azimuths_deg - 180.0, across.around(azimuths_deg - 180.0))
        down_deg = _evenly_spaced(-90.0, 90.0, across.step_deg)
        return join_cuts(across, Cut(down_deg, across.around(peak_deg + down_deg)))


def join_cuts(
    horizontal: Cut | Sequence[float] | None, vertical: Cut | None, deepest_db: float | None = None
) -> Cuts:
    """Join two cuts. Values without angles are evenly spaced; a missing cut is 0 dB everywhere."""
    if isinstance(horizontal, Cut):
        horizontal_db = horizontal.around(_evenly_spaced(0.0, 360.0, horizontal.step_deg))
    else:
        horizontal_db = np.array([*horizontal, horizontal[0]] if horizontal else [0, 0], float)
    horizontal_db -= horizontal_db.min()
    vertical_db, tilt_deg = _LEVEL, None
    if vertical is not None and np.ptp(vertical.attenuation_db) > 0.0:
        behind_db = np.interp(0.5, np.linspace(0.0, 1.0, horizontal_db.size), horizontal_db)
        vertical_db, tilt_deg = _vertical_table(vertical, float(behind_db))
        in_cuts_db = max(horizontal_db.max(), np.ptp(vertical.attenuation_db))
        deepest_db = deepest_db or float(max(in_cuts_db, _DEEPEST_SUM_DB))
    deepest_db = deepest_db or MAX_ATTENUATION_DB
    content = (horizontal_db.tobytes(), vertical_db.tobytes(), b"%r" % ((deepest_db, tilt_deg),))
    digest = hashlib.sha256(b"|".join(content)).hexdigest()
    return Cuts(horizontal_db, vertical_db, deepest_db, tilt_deg, digest)


def _evenly_spaced(first_deg: float, last_deg: float, step_deg: float) -> Floats:
    return np.linspace(first_deg, last_deg, round((last_deg - first_deg) / step_deg) + 1)


def _vertical_table(cut: Cut, behind_db: float) -> tuple[Floats, float]:
    """What each elevation adds to the horizontal cut in front and behind, and the beam's tilt."""
    down_deg = _evenly_spaced(-90.0, 90.0, cut.step_deg)[::-1]
    if cut.reaches_behind:
        front_db, back_db = cut.around(down_deg), cut.around(180.0 - down_deg)
    else:
        signed_deg = (cut.angles_deg + 180.0) % 360.0 - 180.0
        order = np.argsort(signed_deg)
        front_db = back_db = np.interp(down_deg, signed_deg[order], cut.attenuation_db[order])
    tilt_deg = _middle_of_peak_deg(down_deg, front_db)
    peak_db = front_db.min()
    on_cone_db = np.interp(tilt_deg, down_deg[::-1], back_db[::-1])
    # If the cuts disagree at the back, a null there must not raise the gain above both cuts.
    added_behind_db = np.maximum(back_db - on_cone_db, np.minimum(back_db - peak_db - behind_db, 0))
    return np.column_stack([front_db - peak_db, added_behind_db]), tilt_deg


def _middle_of_peak_deg(angles_deg: Floats, attenuation_db: Floats) -> float:
    """The centre of the peak nearest to the horizon. Rounded values make a peak flat."""
    tops = np.flatnonzero(attenuation_db <= attenuation_db.min() + 1e-9)
    runs = np.split(tops, np.flatnonzero(np.diff(tops) > 1) + 1)
    middles_deg = np.array([angles_deg[run].mean() for run in runs])
    return round(float(middles_deg[np.abs(middles_deg).argmin()]), 6) + 0.0
