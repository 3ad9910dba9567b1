"""What lies between a link's antennas: horizons, Fresnel clearance, edges and rays."""

import math
from typing import Any

import numpy as np

from radioshed.models.altitude import is_in_the_ground
from radioshed.models.base import Model
from radioshed.models.geometry.horizons import horizons
from radioshed.models.paths import Paths

_CLEARED_SHARES = (0.0, 0.6, 1.0)  # of the first Fresnel zone's radius


def describe_geometry(model: Model, paths: Paths) -> dict[str, Any]:
    """Of a single path. A wave along the ground or by the sky has no horizons or clearance."""
    samples, is_direct = paths.samples, model.has_direct_ray and not is_in_the_ground(paths)[0]
    rays = model.rays(paths)
    return {
        "effective_earth_radius_km": model.earth_radius_km,
        "horizons": _horizons(model, paths) if is_direct else None,
        "clearance": _clearance(model, paths) if is_direct else None,
        "edges_km": samples.distance_km[_edge_samples(model, paths)].tolist(),
        "rays": rays
        and [
            ray._asdict()
            | {"distance_km": ray.distance_km.tolist(), "height_km": ray.height_km.tolist()}
            for ray in rays
        ],
        "profile": {
            name: getattr(samples, name).tolist()
            for name in ("distance_km", "height_m", "clutter_m", "zone")
        },
    }


def _horizons(model: Model, paths: Paths) -> dict[str, float] | None:
    """Over bare ground; None if that does not hide one antenna from the other."""
    seen = horizons(paths, model.earth_radius_km)[0]
    if seen["edge_nu"] <= 0.0:
        return None
    return {
        "tx_distance_km": float(seen["tx_horizon_km"]),
        "tx_elevation_deg": math.degrees(math.atan(seen["tx_slope"] / 1000.0)),
        "rx_distance_km": float(seen["rx_horizon_km"]),
        "rx_elevation_deg": math.degrees(math.atan(seen["rx_slope"] / 1000.0)),
    }


def _clearance(model: Model, paths: Paths) -> dict[str, Any]:
    """Of the straight ray over ground, clutter and the earth's bulge (ITU-R P.526, section 2).

    Raising one antenna lifts the ray at a point in proportion to that point's distance from
    the other antenna, so each point sets a least height, and the greatest of them clears all.
    """
    samples, ends = paths.samples, paths.ends[0]
    length_km, from_tx_km = ends["distance_km"], samples.distance_km[1:-1]
    onward, product_km2 = from_tx_km / length_km, from_tx_km * (length_km - from_tx_km)
    top_m = (samples.height_m + samples.clutter_m)[1:-1]
    ray_m = ends["tx_altitude_m"] + onward * (ends["rx_altitude_m"] - ends["tx_altitude_m"])
    clearance_m = ray_m - top_m - 500.0 * product_km2 / model.earth_radius_km
    radius_m = np.sqrt(1000.0 * model.wavelength_m * product_km2 / length_km)
    worst, rx_height_m = np.argmin(clearance_m / radius_m), float(np.ravel(paths.rx_height_m)[0])

    def clearing(share: float) -> dict[str, float]:
        lack_m = share * radius_m - clearance_m
        return {
            "fresnel_clearance": share,
            "tx_height_m": max(model.tx_height_m + float((lack_m / (1.0 - onward)).max()), 0.0),
            "rx_height_m": max(rx_height_m + float((lack_m / onward).max()), 0.0),
        }

    return {
        "is_line_of_sight": bool(clearance_m[worst] >= 0.0),
        "fresnel_clearance": float(clearance_m[worst] / radius_m[worst]),
        "clearance_m": float(clearance_m[worst]),
        "fresnel_radius_m": float(radius_m[worst]),
        "distance_km": float(from_tx_km[worst]),
        "clearing_heights": [clearing(share) for share in _CLEARED_SHARES],
    }


def _edge_samples(model: Model, paths: Paths) -> list[int]:
    if paths.distance_km[0] < model.distance_range_km[0] or is_in_the_ground(paths)[0]:
        return []
    return model.edge_samples(paths)
