"""A station set on the ground that was found under its mast."""

import math
from dataclasses import replace

import numpy as np

from radioshed.engine.station import Station
from radioshed.errors import InputError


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
