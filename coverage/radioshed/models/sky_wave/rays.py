"""The course of a mode, for drawing."""

import math

import numpy as np

from radioshed.arrays import Record
from radioshed.models.base import Ray
from radioshed.models.sky_wave.hops import Layer, apex_km, run_to_apex_km

_POINTS_PER_PART = 16


def ray_of(mode: Record, layer_name: str, e_height_km: float, loss_db: float) -> Ray:
    frequency_mhz = float(mode["ray_mhz"])
    layer = Layer(*(float(mode[name]) for name in Layer._fields))
    hops, elevation = int(mode["hops"]), float(mode["elevation"])
    base_km, top_km = (
        layer.peak_km - layer.half_thickness_km,
        apex_km(layer, frequency_mhz, elevation),
    )
    share = np.linspace(0.0, 1.0, _POINTS_PER_PART, endpoint=False)
    rise_km = np.append(base_km * share, top_km - (top_km - base_km) * (1.0 - share) ** 2)
    run_km = np.array([run_to_apex_km(layer, frequency_mhz, elevation, h) for h in rise_km])
    run_km[rise_km < e_height_km] += mode["glide_km"] / 2.0
    along_km = run_km[0] + np.concatenate([-run_km, [0.0], run_km[:0:-1]])
    height_km = np.concatenate([rise_km, [top_km], rise_km[:0:-1]])
    starts_km = 2.0 * run_km[0] * np.arange(hops + 1)
    return Ray(
        f"{hops}{layer_name}",
        hops,
        math.degrees(elevation),
        loss_db,
        np.append(starts_km[:-1, None] + along_km, starts_km[-1]),
        np.append(np.tile(height_km, hops), 0.0),
    )
