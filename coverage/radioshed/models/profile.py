"""One path's terrain, as a user gives it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from radioshed.arrays import Floats, Integers
from radioshed.errors import InputError
from radioshed.geo.zones import COASTAL_LAND, INLAND, SEA
from radioshed.models.paths import FIRST_RECEIVER

_FEWEST_POINTS = FIRST_RECEIVER + 1


@dataclass(frozen=True, init=False, eq=False)
class Profile:
    """The terrain from a transmitter to a receiver.

    Parameters
    ----------
    distance_km
        From the transmitter: at least five values, rising from 0. Steps may be uneven.
    height_m
        Bare ground above sea level.
    clutter_m
        Trees and buildings above the ground. Default: none.
    zone
        1 sea, 3 coastal land, 4 inland. Default: inland.

    Raises
    ------
    InputError
        If the arrays differ in length, or a value is not finite or is out of range.
    """

    distance_km: Floats
    height_m: Floats
    clutter_m: Floats
    zone: Integers

    def __init__(
        self,
        distance_km: ArrayLike,
        height_m: ArrayLike,
        clutter_m: ArrayLike | None = None,
        zone: ArrayLike | None = None,
    ) -> None:
        distances = _column("distance_km", distance_km, None)
        size = len(distances)
        if size < _FEWEST_POINTS:
            raise InputError(
                f"the profile has {size} points, but needs at least {_FEWEST_POINTS}. "
                "Sample the terrain at a finer step."
            )
        if distances[0] != 0.0 or (np.diff(distances) <= 0.0).any():
            raise InputError("distance_km must start at 0 and rise at every point. Sort the rows.")
        heights = _column("height_m", height_m, size)
        if heights.min() < -500.0 or heights.max() > 9000.0:
            raise InputError(
                f"height_m runs from {heights.min():g} to {heights.max():g}, which is impossible "
                "for land. Give metres above sea level, with voids filled and the sea at 0."
            )
        clutter = np.zeros(size) if clutter_m is None else _column("clutter_m", clutter_m, size)
        if clutter.min() < 0.0:
            raise InputError("clutter_m has a negative value. Give heights above the ground.")
        zones = np.full(size, INLAND) if zone is None else _column("zone", zone, size)
        if not np.isin(zones, (SEA, COASTAL_LAND, INLAND)).all():
            raise InputError("zone has an unknown code. Use 1 sea, 3 coastal land or 4 inland.")
        columns = distances, heights, clutter, zones.astype(np.uint8)
        for name, values in zip(self.__dataclass_fields__, columns, strict=True):
            object.__setattr__(self, name, values)

    @classmethod
    def flat(cls, distance_km: float) -> "Profile":
        """Flat inland ground at sea level, with a point about every 100 m.

        Parameters
        ----------
        distance_km
            The length of the path: above 0, and at most 20000.

        Returns
        -------
        Profile

        Raises
        ------
        InputError
            If the length is out of range.
        """
        if not 0.0 < distance_km <= 20_000.0:
            raise InputError(f"distance_km = {distance_km!s:.60}, but it must be from 0 to 20000.")
        size = max(round(distance_km * 10.0) + 1, _FEWEST_POINTS)
        return cls(np.linspace(0.0, distance_km, size), np.zeros(size))


def _column(name: str, values: ArrayLike, size: int | None) -> Floats:
    try:
        column = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        column = np.array(np.nan)
    if column.ndim != 1 or not np.isfinite(column).all():
        raise InputError(f"{name} must be a list of finite numbers, one for each profile point.")
    if size is not None and len(column) != size:
        raise InputError(f"{name} has {len(column)} values, but distance_km has {size}.")
    return column
