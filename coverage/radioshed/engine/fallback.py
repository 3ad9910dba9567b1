"""The loss of a station whose path has no terrain: ITU-R P.1546 from effective heights alone."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from radioshed.arrays import Floats, Integers
from radioshed.engine.station import Radiation, Station
from radioshed.geo.geodesy import Site
from radioshed.geo.zones import INLAND, SEA
from radioshed.models.base import Model
from radioshed.models.p1546.curves import mixed_dbuvm
from radioshed.models.paths import FIRST_RECEIVER, Paths
from radioshed.models.registry import model_class
from radioshed.terrain.water import LAKE, classes_at

_AZIMUTHS = 72
_WEDGE_DEG, _SEA_STEP_M, _SEA_STEPS = 10, 2000.0, 500
_NEAREST_KM, _PER_DECADE = 0.01, 100  # interpolating between these costs under 0.01 dB
_NOMINAL_MAST_M = 30.0  # only matters within 15 km, and where the true one is unknown


@dataclass(frozen=True)
class Fallback:
    """Steady and tropospheric, with the world map's sea; the pattern is that at the horizon."""

    radiation: Radiation
    steady: Model
    tropospheric: Model

    @classmethod
    def of(
        cls,
        station: Station,
        effective_height_m: float | tuple[float, ...],
        rx_height_m: float,
        tropospheric_percent: float,
    ) -> "Fallback | None":
        """None where the Recommendation does not cover the frequency, or an aircraft."""
        if rx_height_m == station.model.rx_height_amsl_m:
            return None
        if station.model.reads_haat:  # it needs no more than that height itself
            heights_m = getattr(station.model, "radial_haat_m", None) or effective_height_m
            steady, rare = (
                station.model.varied({"effective_height_m": heights_m, "time_percent": percent})
                for percent in (50.0, tropospheric_percent)
            )
            return cls(station.radiation, steady, rare)
        kind = model_class("p1546")
        if not kind.frequency_range_mhz[0] <= station.frequency_mhz <= kind.frequency_range_mhz[1]:
            return None
        settings = {
            "frequency_mhz": station.frequency_mhz,
            "polarization": station.model.polarization,
            "tx_height_m": np.clip(
                station.transmitter.height_m or _NOMINAL_MAST_M, *kind.height_range_m
            ),
            "rx_height_m": np.clip(rx_height_m, *kind.height_range_m),
            "use_terrain": False,
            "effective_height_m": effective_height_m,
        }
        steady, tropospheric = (
            kind.configured(settings | {"time_percent": percent}, lambda _: station.origin)
            for percent in (50.0, tropospheric_percent)
        )
        return cls(replace(station, model=steady).radiation, steady, tropospheric)

    def fields_dbuvm(self, azimuth_deg: Floats, distance_m: Floats) -> tuple[Floats, Floats]:
        """The steady and the tropospheric field."""
        rows, columns = _loss_tables(self.steady, INLAND).shape
        across = np.log10(np.maximum(distance_m / (1000.0 * _NEAREST_KM), 1.0)) * _PER_DECADE
        column = np.minimum(across.astype(np.intp), columns - 2)
        down = azimuth_deg % 360.0 * ((rows - 1) / 360.0)
        row = np.minimum(down.astype(np.intp), rows - 2)
        onward, aside = (across - column).astype(np.float32), (down - row).astype(np.float32)
        at = row * columns + column
        gain_db = self.radiation.gain_db(azimuth_deg, np.zeros(len(at), np.float32))
        radiated_dbuvm = np.float32(self.radiation.lossless_field_dbuvm) + gain_db

        def field_dbuvm(table: Floats) -> Floats:
            flat = table.ravel()
            before = flat[at] + onward * (flat[at + 1] - flat[at])
            after = flat[at + columns] + onward * (flat[at + columns + 1] - flat[at + columns])
            return radiated_dbuvm - (before + aside * (after - before))

        models = self.steady, self.tropospheric
        steady, tropospheric = (field_dbuvm(_loss_tables(each, INLAND)) for each in models)
        if self.steady.reads_haat:  # the FCC's curves know no sea
            return steady, tropospheric
        share = _sea_share(self.radiation.site, azimuth_deg, distance_m)
        if (is_wet := share > 0.0).any():
            for land_dbuvm, model in zip((steady, tropospheric), models, strict=True):
                sea_dbuvm = field_dbuvm(_loss_tables(model, SEA))
                parts = (each[is_wet].astype(float) for each in (land_dbuvm, sea_dbuvm, share))
                land_dbuvm[is_wet] = mixed_dbuvm(*parts)
        return steady, tropospheric


def _sea_share(site: Site, azimuth_deg: Floats, distance_m: Floats) -> Floats:
    """Of each path, on the nearest whole degree."""
    wedge, radial = np.divmod(np.rint(azimuth_deg).astype(np.intp) % 360, _WEDGE_DEG)
    step = np.minimum(distance_m // _SEA_STEP_M, _SEA_STEPS - 1).astype(np.intp)
    share = np.zeros(len(step), np.float32)
    for number in np.flatnonzero(np.bincount(wedge)).tolist():
        is_own = wedge == number
        share[is_own] = _sea_shares(site, number)[radial[is_own], step[is_own]]
    return share


@functools.lru_cache(maxsize=2048)
def _sea_shares(site: Site, wedge: int) -> Floats:
    """[degree, step]: from the mast to the end of that step."""
    azimuth_deg = np.arange(_WEDGE_DEG)[:, None] + float(wedge * _WEDGE_DEG)
    steps = np.arange(1.0, _SEA_STEPS + 1)
    is_sea = classes_at(*site.along(azimuth_deg, _SEA_STEP_M * (steps - 0.5))) >= LAKE
    return (is_sea.cumsum(axis=1) / steps).astype(np.float32)


@functools.lru_cache(maxsize=512)
def _loss_tables(model: Model, zone: int) -> Floats:
    """[azimuth from 0 to 360 inclusive, logarithm of the distance]."""
    greatest_km = model.distance_range_km[1]
    steps = math.floor(math.log10(greatest_km / _NEAREST_KM) * _PER_DECADE + 1e-9)
    distance_km = np.minimum(
        _NEAREST_KM * 10.0 ** (np.arange(steps + 1) / _PER_DECADE), greatest_km
    )
    is_round = np.ndim(getattr(model, "effective_height_m", 0.0)) == 0
    azimuth_deg = np.linspace(0.0, 360.0, 2 if is_round else _AZIMUTHS + 1)
    zones = np.full((len(azimuth_deg) * (steps + 1), FIRST_RECEIVER + 1), zone, np.uint8)
    places = azimuth_deg.repeat(steps + 1), np.tile(distance_km, len(azimuth_deg))
    paths = level_paths(model, *places, zones)
    return model.predict(paths)["basic_loss_db"].reshape(len(azimuth_deg), -1).astype(np.float32)


def level_paths(model: Model, azimuth_deg: Floats, distance_km: Floats, zone: Integers) -> Paths:
    """For a model that reads no terrain, over zones given as [path, point]."""
    points = np.linspace(0.0, 1.0, zone.shape[1])
    along_km = np.outer(distance_km, points)
    return Paths.profiles(
        along_km,
        np.zeros_like(along_km),
        None,
        zone,
        point_counts=np.full(len(distance_km), len(points)),
        tx_height_m=model.tx_height_m,
        rx_height_m=model.rx_height_m,
        tx_lat=0.0,
        azimuth_deg=azimuth_deg,
    )
