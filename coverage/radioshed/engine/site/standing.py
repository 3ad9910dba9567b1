"""A station set on the ground that was found under its mast."""

import math
from dataclasses import replace

import numpy as np

from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.terrain.relief import height_bounds_m


def stand(station: Station, ground_m: float | None) -> Station:
    """With its antenna's true height. `ground_m` is NaN off the terrain, and None without any.

    Raises `InputError` if the antenna is under the ground, or outside its model's range.
    """
    transmitter, origin = station.transmitter, station.origin
    if ground_m is None:
        if transmitter.ground_m is None and transmitter.height_m is None:
            raise InputError(f"{origin}: height_amsl_m needs a terrain or ground_m. Add one.")
        ground_m = transmitter.ground_m or 0.0
    if math.isnan(ground_m):
        return station
    if (height_m := transmitter.height_over_m(ground_m)) < 0.0:
        raise InputError(
            f"{origin}: the antenna is {-height_m:.1f} m below the terrain, which is "
            f"{ground_m:.1f} m high there. Check the position and the heights: "
            "height_m is above the ground, ground_m and height_amsl_m are above the sea."
        )
    model = station.model.varied({"tx_height_m": height_m}, origin=origin)
    try:
        model.check_ground(np.array([ground_m]))
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    return replace(station, model=model, ground_m=ground_m)


def highest_altitude_m(station: Station) -> float:
    """Of the antenna above the sea; off the terrain as stated, or else on the highest ground."""
    if station.is_on_terrain:
        return station.ground_m + station.model.tx_height_m
    transmitter = station.transmitter
    if transmitter.height_m is None:
        return transmitter.height_over_m(0.0)
    ground_m = (
        _ground_bounds_m(station)[1] if transmitter.ground_m is None else transmitter.ground_m
    )
    return ground_m + transmitter.height_m


def lifted(station: Station) -> Station:
    """Off the terrain: at its altitude over the lowest ground, as bounds on its paths have it."""
    if station.is_on_terrain:
        return station
    height_m = highest_altitude_m(station) - _ground_bounds_m(station)[0]
    height_m = max(height_m, station.transmitter.height_m or 0.0)
    height_m = float(np.clip(height_m, *station.model.height_range_m))
    return replace(station, model=station.model.varied({"tx_height_m": height_m}))


def _ground_bounds_m(station: Station) -> tuple[float, float]:
    lowest_m, highest_m = height_bounds_m(
        np.array([station.site.lon]), np.array([station.site.lat])
    )
    return float(lowest_m[0]), float(highest_m[0])
