"""The discs of many stations at once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Booleans, Floats
from radioshed.geo.geodesy import GEOD, Site, near_longitude
from radioshed.geo.grid import Grid, Window

RIM_POINTS = 16
_FINE_POINTS = 360
_SMOOTH_PX = 1e-4  # the most that a rim's last harmonics may add, for it to be interpolated
_DISCS_AT_ONCE = 2000
_WORST_SCALE = 3.0  # beyond it, a pixel on the ground is nothing like the resolution


class Discs(NamedTuple):
    lon: Floats
    lat: Floats
    radius_m: Floats

    @classmethod
    def of(cls, sites: Iterable[Site], radii_m: Iterable[float]) -> "Discs":
        rows = [(site.lon, site.lat, r) for site, r in zip(sites, radii_m, strict=True)]
        return cls(*np.array(rows, float).reshape(-1, 3).T.copy())

    def chosen(self, which: np.ndarray | slice | list[int]) -> "Discs":
        return Discs(*(values[which] for values in self))

    def rims(self, share: float = 1.0) -> tuple[Floats, Floats]:
        """Longitude and latitude as [disc, point], evenly spaced, at a share of the radius."""
        lon, lat, radius_m = (values.repeat(RIM_POINTS) for values in self)
        azimuth_deg = np.tile(np.arange(RIM_POINTS) * (360.0 / RIM_POINTS), len(self.lon))
        rim_lon, rim_lat, _ = GEOD.fwd(lon, lat, azimuth_deg, share * radius_m)
        rim_lon = near_longitude(rim_lon - lon, 0.0) + lon
        return rim_lon.reshape(-1, RIM_POINTS), rim_lat.reshape(-1, RIM_POINTS)


def windows_of(discs: Discs, grid: Grid) -> list[Window | None]:
    """The pixels that each disc spans; None where the CRS cannot show it about true to scale."""
    column, row = grid.pixel_at(discs.lon, discs.lat)
    is_true = _is_true_to_scale(grid, column, row)
    parts = (slice(i, i + _DISCS_AT_ONCE) for i in range(0, len(column), _DISCS_AT_ONCE))
    windows = (window for part in parts for window in _spans(discs.chosen(part), grid))
    return [
        w if w and is_fit and w.top <= y <= w.bottom and w.left <= x <= w.right else None
        for w, is_fit, x, y in zip(windows, is_true, column.tolist(), row.tolist(), strict=True)
    ]


def _spans(discs: Discs, grid: Grid) -> Iterator[Window | None]:
    """A projected rim is smooth and periodic, so its Fourier series saves most geodesics."""
    with np.errstate(invalid="ignore"):
        series = np.fft.rfft(np.stack(grid.pixel_at(*discs.rims())[::-1]), norm="forward")
        is_smooth = np.abs(series[..., -2:]).max(axis=(0, 2)) < _SMOOTH_PX
    series[:, ~is_smooth] = 0.0
    rims = np.fft.irfft(series, _FINE_POINTS, norm="forward")
    edges = np.concatenate([np.floor(rims.min(axis=-1)), np.ceil(rims.max(axis=-1))]).astype(int)
    for i, four in enumerate(edges.T.tolist()):
        if is_smooth[i]:
            yield Window(*four)
        else:
            site = Site(discs.lat[i], discs.lon[i])
            yield grid.window_around(*site.rim(discs.radius_m[i], _FINE_POINTS))


def _is_true_to_scale(grid: Grid, column: Floats, row: Floats) -> Booleans:
    here, below = grid.lonlat_at(column, row), grid.lonlat_at(column, row + 1.0)
    scale = GEOD.inv(*here, *below)[2] / grid.resolution_m
    return (scale > 0.25 / _WORST_SCALE) & (scale < _WORST_SCALE)
