"""Distances on the earth between many places at once, on a sphere."""

import numpy as np

from radioshed.arrays import Floats
from radioshed.physics.refraction import EARTH_RADIUS_KM
from radioshed.terrain.polygons import Polygons


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def arc_km(chord: Floats) -> Floats:
    """The distance along the ground for a distance between unit vectors."""
    return 2.0 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chord / 2.0, 1.0))


def distance_to_area_km(area: Polygons, lon: Floats, lat: Floats) -> Floats:
    """0 inside; else to the nearest vertex, which is within a kilometre of the nearest point."""
    from scipy.spatial import KDTree

    chord, _ = KDTree(unit_vectors(*area.outline)).query(unit_vectors(lon, lat))
    return np.where(area.contains(lon, lat), 0.0, arc_km(chord))
