"""A victim's test points: from a file, or on the edge of its service."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats, Integers
from radioshed.engine.station import Station
from radioshed.geo.geodesy import Site, lonlat_of
from radioshed.geo.polar import Polar
from radioshed.io.codes import NOT_COMPUTED, SERVED
from radioshed.planning.service_edge import radial_steps_m, service_edge
from radioshed.studies.compat.neighbourhood import Neighbourhood
from radioshed.studies.compat.point_file import GivenPoints
from radioshed.studies.compat.tallies import AZIMUTHS_DEG

_NO_POINTS = GivenPoints([], *np.empty((3, 0)))
_RIM_PX = 2.0
_SETTLED_RATIO = 1.5  # terrain that ends sooner after an edge may hide more service


class StationPoints(NamedTuple):
    station: Station
    points: GivenPoints
    gaps: Sequence[str] = ()  # why these points may not speak for all of its service
    unmapped_from_m: Floats | None = None  # as in `Unmapped`, if it has gaps
    radials: Integers | None = None  # of each point on its edge
    doubtful_steps: Booleans | None = None  # [radial, step]: where else that edge may lie
    is_sure: Booleans | None = None  # for each point: its radial has an edge on the map in any case
    edge_m: Floats | None = None  # on each of `AZIMUTHS_DEG`

    def surrounds(self, site: Site) -> bool:
        """Whether a place lies within the edge, served or not."""
        if self.edge_m is None:
            return False
        azimuth_deg, distance_m = Polar.of(self.station.site, *lonlat_of([site]))
        edge_m = np.interp(azimuth_deg, AZIMUTHS_DEG, self.edge_m, period=360.0)
        return bool(distance_m[0] <= edge_m[0])


def lay_points(around: Neighbourhood, station: Station, codes: Integers | None) -> StationPoints:
    """Those of the file, or else one every 10° on the edge that the service has at best."""
    if given := around.given.get(station.name):
        return StationPoints(station, given)
    if codes is None:
        gap = "There is no terrain at its mast: add terrain, or give its test points."
        return StationPoints(station, _NO_POINTS, [gap], np.zeros(len(AZIMUTHS_DEG)))
    resolution_m = around.plan.grid.resolution_m
    middles_m, step_m = radial_steps_m(station.radius_m, resolution_m)
    edge, inner = (service_edge(each, step_m) for each in codes)
    has_edge, gaps, rim_m = edge.distance_m > 0.0, [], station.radius_m - _RIM_PX * resolution_m
    known_m = np.where(codes[0] == NOT_COMPUTED, middles_m, np.inf).min(axis=1)
    at_rim = edge.is_cut & (edge.distance_m >= rim_m)
    ends_early = (known_m < rim_m) & (known_m < _SETTLED_RATIO * edge.distance_m)
    at_the_end = (edge.is_cut & ~at_rim) | ends_early
    if count := np.count_nonzero(at_rim):
        gaps.append(
            f"Its service extends beyond its radius on {count} of 36 radials: raise radius_km."
        )
    if count := np.count_nonzero(at_the_end):
        gaps.append(
            f"Its service may extend beyond the terrain on {count} of 36 radials: add terrain."
        )
    from_m = np.where(at_rim | at_the_end, np.minimum(edge.distance_m, known_m), np.inf)
    if not has_edge.any():
        gaps.append(
            "Even without the new station, it has no service edge: check it, or give its test "
            "points."
        )
        from_m[:] = 0.0
    azimuth_deg = AZIMUTHS_DEG[has_edge]
    lon, lat = station.site.along(azimuth_deg, edge.distance_m[has_edge] - step_m / 2.0)
    labels = [f"{deg:.0f}°" for deg in azimuth_deg]
    from_inner = middles_m > inner.distance_m[:, None] - step_m
    is_between = from_inner & (middles_m < edge.distance_m[:, None] - step_m)
    return StationPoints(
        station,
        GivenPoints(labels, lon, lat, np.full(len(lon), np.nan)),
        gaps,
        from_m if gaps else None,
        np.flatnonzero(has_edge),
        is_between & (codes[0] == SERVED),
        ((inner.distance_m > 0.0) & ~at_the_end)[has_edge],
        edge.distance_m,
    )
