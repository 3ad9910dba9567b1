"""Which transmitters share a mast, and so the path to each receiver."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from radioshed.data.tables import default
from radioshed.engine.station import MountedTransmitter
from radioshed.geo.geodesy import geocentric_m, lonlat_of


def with_masts(transmitters: Sequence[MountedTransmitter]) -> list[MountedTransmitter]:
    """By name, each that has no mast yet gives its name to one, with all those near it."""
    found = list(transmitters)
    if len(found) < 2:
        return found
    from scipy.spatial import KDTree

    places_m = geocentric_m(*lonlat_of(each.site for each in found))
    tree, width_m = KDTree(places_m), default("one_mast_within_m")
    has_neighbour = tree.query_ball_point(places_m, width_m, return_length=True) > 1
    for i in sorted(np.flatnonzero(has_neighbour).tolist(), key=lambda i: found[i].name):
        if not found[i].mast:
            name = found[i].name
            for k in tree.query_ball_point(places_m[i], width_m):
                found[k] = found[k] if found[k].mast else replace(found[k], mast=name)
    return found
