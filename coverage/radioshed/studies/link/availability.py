"""The share of the year for which a line-of-sight hop works (ITU-R P.530-19)."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from radioshed.data.tables import default
from radioshed.engine.station import Station
from radioshed.errors import InputError
from radioshed.geo.geodesy import GEOD
from radioshed.models.paths import Paths
from radioshed.notes import Notes
from radioshed.physics.multipath import annual_multipath_percent, multipath_outage_percent
from radioshed.physics.rain import RAIN_PERCENT_RANGE, rain_outage_percent
from radioshed.scenario.scenario import Scenario
from radioshed.stations.antennas.mounting import MountedAntenna

_FADING_KEYS = ("fading", "fading_exceeded_percent", "fading_sigma_db", "fading_rice_k_db")
_LOWEST_MHZ = 1000.0
_RAIN_FROM_MHZ = 5000.0  # section 2.4.1: below, rain can be ignored
_MULTIPATH_FROM_KM = 5.0  # section 2.3.1: zero on shorter paths
_LONGEST_RAIN_KM, _HIGHEST_MULTIPATH_MHZ = 60.0, 45_000.0
_DISH_DEG, _DISH_DB = 30.0, -12.0  # a beam that has fallen so far at this angle is aimed
_NOTED_POINTING_LOSS_DB = 1.0


def is_hop(station: Station, levels: Mapping[str, Any], geometry: Mapping[str, Any]) -> bool:
    is_in_sight = bool(geometry["clearance"] and geometry["clearance"]["is_line_of_sight"])
    return is_in_sight and station.frequency_mhz >= _LOWEST_MHZ and levels["margin_db"] is not None


def in_clear_air(scenario: Scenario) -> Scenario | None:
    """Without rain and fading, at the median of time; None if it is so already."""
    dropped = {
        "atmosphere": {"rain_rate_mm_per_h", "rain_outage_percent", "rain_method"},
        "propagation": {"time_percent", "fading_branches", *_FADING_KEYS},
    }
    changed = {}
    for name, keys in dropped.items():
        table = getattr(scenario, name)
        if table.model_fields_set & keys:
            kept = {key: getattr(table, key) for key in table.model_fields_set - keys}
            changed[name] = type(table)(**kept)
    return scenario.model_copy(update=changed) if changed else None


def describe_availability(
    scenario: Scenario, station: Station, paths: Paths, clear_air: Mapping[str, Any], notes: Notes
) -> dict[str, Any]:
    """`clear_air` has the levels without rain and fading."""
    margin_db = clear_air["margin_db"]
    if clear_air["received_station"] not in (None, station.name):  # that is another hop's margin
        margin_db = clear_air["field_strength_dbuvm"] - clear_air["threshold_dbuvm"]
        notes.assume("The availability counts noise alone. Add --from to count interference too.")
    aim = _aim(station, paths)
    pointing_db = -clear_air["antenna_gain_db"] if _is_dish(station.antenna) else 0.0
    if pointing_db > _NOTED_POINTING_LOSS_DB:
        notes.warn(
            "dish_not_aimed",
            f"As it stands, the dish loses {pointing_db:.1f} dB toward the receiver. The "
            f"availability is for the dish aimed: azimuth_deg = {aim['tx_azimuth_deg']:.2f}, "
            f"tilt_deg = {-aim['tx_elevation_deg']:.2f}.",
            station.name,
        )
    margin_db += pointing_db
    outages, bound = _outages(scenario, station, paths, margin_db, notes)
    percent = 50.0  # without a margin, the median is already too weak
    if outages:
        percent = 100.0 - outages["rain_outage_percent"] - outages["multipath_outage_percent"]
    return {
        "availability_percent": percent,
        "availability": {
            "bound": bound,
            "fade_margin_db": margin_db,
            "pointing_loss_db": pointing_db,
            "rain_outage_percent": None,
            "multipath_outage_percent": None,
            "multipath_worst_month_percent": None,
            **outages,
            **aim,
        },
    }


def _outages(
    scenario: Scenario, station: Station, paths: Paths, margin_db: float, notes: Notes
) -> tuple[dict[str, float], str | None]:
    """The shares of time, and whether the availability that they leave is only a bound."""
    if margin_db <= 0.0:
        return {}, "at most"
    frequency_mhz, distance_km = station.frequency_mhz, float(paths.distance_km[0])
    climate = _Climate(scenario)
    rain_percent, bound = 0.0, None
    if frequency_mhz >= _RAIN_FROM_MHZ and climate["rain_rate_mm_per_h"]:
        tilt_deg = 90.0 if station.model.is_vertical else 0.0
        hop = frequency_mhz, distance_km, climate["rain_rate_mm_per_h"]
        rain_percent = rain_outage_percent(*hop, margin_db, tilt_deg)
        bound = dict(zip(RAIN_PERCENT_RANGE, ("at least", "at most"), strict=True)).get(
            rain_percent
        )
    month_percent = year_percent = 0.0
    if distance_km > _MULTIPATH_FROM_KM:
        ends, samples = paths.ends[0], paths.samples
        mean_m = float(np.trapezoid(samples.height_m, samples.distance_km)) / distance_km
        path = (
            frequency_mhz,
            distance_km,
            float(ends["tx_altitude_m"]),
            float(ends["rx_altitude_m"]),
        )
        fade = *path, mean_m, climate["log10_k"], climate["dn75"], margin_db
        try:
            month_percent = multipath_outage_percent(*fade)
            year_percent = annual_multipath_percent(*fade, station.site.lat)
        except ValueError as error:
            notes.warn("outside_p530", f"There is no figure for multipath: {error}", station.name)
            month_percent, bound = math.nan, "at most"
    if (rain_percent and distance_km > _LONGEST_RAIN_KM) or (
        month_percent and frequency_mhz > _HIGHEST_MULTIPATH_MHZ
    ):
        message = "ITU-R P.530 states rain for up to 60 km, and multipath for up to 45 GHz."
        notes.warn("outside_p530", message, station.name)
    if climate.assumed:
        notes.warn(
            "climate_assumed",
            f"The availability uses an assumed climate: {', '.join(climate.assumed)}. Give the "
            "site's values in [atmosphere], from the maps of ITU-R P.837 and P.530.",
        )
    notes.assume("The availability counts rain and flat fading, without diversity or failures.")
    return {
        "rain_outage_percent": rain_percent,
        "multipath_outage_percent": year_percent,
        "multipath_worst_month_percent": month_percent,
    }, bound


class _Climate:
    """The scenario's values, and a list of those that had to be assumed."""

    def __init__(self, scenario: Scenario) -> None:
        self._given = scenario.atmosphere.model_dump(exclude_none=True)
        rate = self._given.get("rain_rate_mm_per_h", 0.0)  # only some models check it
        if not (type(rate) in (int, float) and 0.0 <= rate <= 300.0):
            raise InputError(
                f"{scenario.origin('atmosphere', 'rain_rate_mm_per_h')}: rain_rate_mm_per_h = "
                f"{rate!r:.40}, but it must be a number from 0 to 300."
            )
        self.assumed: dict[str, None] = {}

    def __getitem__(self, key: str) -> float:
        if key not in self._given:
            self.assumed[f"{key} = {default(key, 'link_defaults'):g}"] = None
        return float(self._given.get(key, default(key, "link_defaults")))


def _is_dish(antenna: MountedAntenna | None) -> bool:
    if antenna is None:
        return False
    azimuths_deg = np.array([0.0, -_DISH_DEG, _DISH_DEG])
    elevations_deg = np.full(3, -(antenna.shape.peak_tilt_deg or 0.0))
    ahead_db, *aside_db = antenna.shape.gain_db(azimuths_deg, elevations_deg)
    return bool(ahead_db > -3.0 and max(aside_db) < _DISH_DB)


def _aim(station: Station, paths: Paths) -> dict[str, float]:
    """The direct ray at both ends, over the effective earth."""
    ends, distance_km = paths.ends[0], float(paths.distance_km[0])
    rise_rad = math.atan2(ends["rx_altitude_m"] - ends["tx_altitude_m"], 1000.0 * distance_km)
    dip_rad = distance_km / (2.0 * station.model.earth_radius_km)
    azimuth_deg = float(paths.azimuth_deg[0])
    *_, back_deg = GEOD.fwd(station.site.lon, station.site.lat, azimuth_deg, 1000.0 * distance_km)
    return {
        "tx_azimuth_deg": azimuth_deg % 360.0,
        "tx_elevation_deg": math.degrees(rise_rad - dip_rad),
        "rx_azimuth_deg": back_deg % 360.0,
        "rx_elevation_deg": math.degrees(-rise_rad - dip_rad),
    }
