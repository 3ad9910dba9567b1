"""Ducting and layer reflection (ITU-R P.1812-8, sections 3.6 and 4.5; P.452 has the same)."""

import math

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import elementwise, formula, kernel
from radioshed.jit.elementary import LN_10, atan2, exp, log, log10, power, tanh
from radioshed.models.geometry.fitted_line import ducting_heights_m, over_the_line
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.roughness import roughness_m
from radioshed.models.geometry.stretches import stretches
from radioshed.models.paths import Paths, Samples

_KM_PER_DEGREE = 111.0  # of latitude; a little short, which keeps a bound safe


class Ducting:
    """Anomalous propagation on some paths. Each part is worked out when it is first asked for."""

    def __init__(
        self,
        paths: Paths,
        radius_km: float,
        frequency_mhz: float,
        coasts_km: tuple[float | None, float | None],
    ) -> None:
        """The distances to the coast come from the paths' zones unless they are given."""
        self.paths, self.radius_km = paths, radius_km
        self.seen = horizons(paths, radius_km)
        self._link = radius_km, frequency_mhz, coasts_km

    @property
    def angular_distance_mrad(self) -> Floats:
        """The angle between the two horizon rays (equation 82)."""
        return self.paths.derive(horizon_angles_mrad, self.radius_km)[2]

    @property
    def log_beta0(self) -> Floats:
        return self.paths.derive(_climate)[1]

    def loss_db(self, time_percent: float) -> Floats:
        """Basic loss by this mechanism alone (equation 46)."""
        variability_db = self.paths.derive(_variability_db, self.radius_km, time_percent)
        return self.paths.derive(_fixed_db, *self._link) + variability_db

    def could_beat_median(self, loss_db: Floats) -> bool:
        """False if `loss_db(50)` is surely at least this on every path.

        The bound needs neither the zones nor the roughness.
        """
        paths = self.paths
        lat = max(abs(paths.tx_lat) - 0.5 * paths.distance_km.max() / _KM_PER_DEGREE, 0.0)
        room_db = paths.derive(_fixed_db, *self._link) - loss_db
        # Negated, so that NaN proves nothing.
        return not room_db.min() + least_median_variability_db(lat) >= 0.0


def least_median_variability_db(lat: float) -> float:
    """A lower bound of A(50), for any path whose centre is at least this far from the equator.

    Every correction lowers β, so it is at most 10^(1.67 - 0.015 lat) % (equation 5). A(50) rises
    by over 70 dB for each decade that β lies under 50 %, and once past 60 dB it stays there.
    """
    return min(70.0 * (math.log10(50.0) - 1.67 + 0.015 * lat), 60.0)


def horizon_angles_mrad(paths: Paths, radius_km: float) -> tuple[Floats, Floats, Floats]:
    """The elevation of each antenna's horizon, and the angle between those rays."""
    return _angles_mrad(horizons(paths, radius_km), paths.distance_km, radius_km)


def _climate(paths: Paths) -> tuple[Floats, Floats]:
    """τ and ln β0."""
    weight, log_mu1 = paths.by_zones(lambda alike: _land_terms(stretches(alike)))
    return weight, _log_incidences(log_mu1, paths.centre_lat)


def _fixed_db(
    paths: Paths, radius_km: float, frequency_mhz: float, coasts_km: tuple[float | None, ...]
) -> Floats:
    """All of the loss that does not depend on the share of time."""
    seen = horizons(paths, radius_km)
    tx_mrad, rx_mrad, between_mrad = paths.derive(horizon_angles_mrad, radius_km)
    loss_db = _coupling_and_angle_db(
        seen, tx_mrad, rx_mrad, between_mrad, radius_km, frequency_mhz / 1000.0
    )
    if paths.has_sea:
        zones = stretches(paths)
        for end, given_km in zip(("tx", "rx"), coasts_km, strict=True):
            coast_km = zones[f"{end}_coast_km"].copy()
            if given_km is not None:
                coast_km[coast_km > 0.0] = given_km
            loss_db += _sea_coupling_db(
                zones, coast_km, seen[f"{end}_horizon_km"], paths.ends[f"{end}_altitude_m"]
            )
    return loss_db


def _variability_db(paths: Paths, radius_km: float, time_percent: float) -> Floats:
    inland_weight, log_beta0 = paths.derive(_climate)
    return _time_variability_db(
        paths.samples,
        paths.distance_km,
        horizons(paths, radius_km),
        over_the_line(paths),
        roughness_m(paths, radius_km),
        inland_weight,
        log_beta0,
        radius_km,
        math.log(time_percent),
    )


@elementwise
def _angles_mrad(
    seen: Records, distance_km: Floats, radius_km: float
) -> tuple[Floats, Floats, Floats]:
    tx_mrad, rx_mrad, between_mrad = np.empty(len(seen)), np.empty(len(seen)), np.empty(len(seen))
    for p in range(len(seen)):
        tx_mrad[p], rx_mrad[p] = seen[p].tx_slope, seen[p].rx_slope
    for p in range(len(seen)):
        tx_mrad[p] = 1000.0 * atan2(tx_mrad[p], 1000.0)
    for p in range(len(seen)):
        rx_mrad[p] = 1000.0 * atan2(rx_mrad[p], 1000.0)
        between_mrad[p] = distance_km[p] * (1000.0 / radius_km) + tx_mrad[p] + rx_mrad[p]
    return tx_mrad, rx_mrad, between_mrad


@elementwise
def _land_terms(zones: Records) -> Floats:
    """Two rows: τ of equation 3, and ln μ1 of equation 2."""
    terms = np.empty((2, len(zones)))
    weight, log_mu1 = terms[0], terms[1]
    for p in range(len(zones)):
        weight[p] = 1.0 - exp(-0.000412 * power(zones[p].longest_inland_km, 2.41))
    for p in range(len(zones)):
        land = exp(-LN_10 * zones[p].longest_land_km / (16.0 - 6.6 * weight[p]))
        log_mu1[p] = min(0.2 * log(land + exp(-5.0 * LN_10 * (0.496 + 0.354 * weight[p]))), 0.0)
    return terms


@elementwise
def _log_incidences(log_mu1: Floats, centre_lat: Floats) -> Floats:
    """ln β0, the percentage of time for which ducts can be expected (equations 4 and 5)."""
    log_beta0 = np.empty(len(log_mu1))
    for p in range(len(log_mu1)):
        lat = abs(centre_lat[p])
        temperate = LN_10 * (1.67 - 0.015 * lat) + (0.065 + 0.0176 * lat) * log_mu1[p]
        log_beta0[p] = temperate if lat <= 70.0 else math.log(4.17) + 1.3 * log_mu1[p]
    return log_beta0


@kernel
def _coupling_and_angle_db(
    seen: Records,
    tx_angle_mrad: Floats,
    rx_angle_mrad: Floats,
    between_mrad: Floats,
    radius_km: float,
    frequency_ghz: float,
) -> Floats:
    """Fixed coupling losses over land (equations 47, 48) and the loss with angle (51, 52)."""
    frequency_root = frequency_ghz ** (1.0 / 3.0)
    fixed_db = 102.45 + 20.0 * math.log10(frequency_ghz)
    if frequency_ghz < 0.5:
        fixed_db += 45.375 - 137.0 * frequency_ghz + 92.5 * frequency_ghz * frequency_ghz
    loss_db = np.empty(len(seen))
    for p in range(len(loss_db)):
        tx_km, rx_km = seen[p].tx_horizon_km, seen[p].rx_horizon_km
        tx_shield_mrad = max(tx_angle_mrad[p] - 0.1 * tx_km, 0.0)
        rx_shield_mrad = max(rx_angle_mrad[p] - 0.1 * rx_km, 0.0)
        shielding = (1.0 + 0.361 * tx_shield_mrad * math.sqrt(frequency_ghz * tx_km)) * (
            1.0 + 0.361 * rx_shield_mrad * math.sqrt(frequency_ghz * rx_km)
        )
        shield_mrad = tx_shield_mrad + rx_shield_mrad
        duct_mrad = between_mrad[p] - shield_mrad
        loss_db[p] = (
            fixed_db
            + 20.0 * log10((tx_km + rx_km) * shielding)
            + frequency_root * (0.264 * shield_mrad + 5e-5 * radius_km * duct_mrad)
        )
    return loss_db


@formula
def percentage_loss_db(
    distance_km: float, log_distance: float, log_beta: float, log_time: float
) -> float:
    """Equations 53 and 53a."""
    decades = log_beta * (1.0 / LN_10)
    decay = (9.51 + (0.198 * decades - 4.8) * decades) * 1e-6 * exp(1.13 * log_distance)
    gamma = 1.076 * exp(-1.012 * log(2.0058 - decades) - decay)
    log_ratio = log_time - log_beta
    return (
        -12.0
        + (1.2 + 0.0037 * distance_km) * log_ratio * (1.0 / LN_10)
        + 12.0 * exp(gamma * log_ratio)
    )


@elementwise
def _time_variability_db(
    samples: Samples,
    distance_km: Floats,
    seen: Records,
    over: Records,
    rough_m: Floats,
    inland_weight: Floats,
    log_beta0: Floats,
    radius_km: float,
    log_time: float,
) -> Floats:
    """A(p), with β corrected for the path's geometry and roughness (equations 54 to 56)."""
    log_distance, log_beta, loss_db = np.empty(len(seen)), np.empty(len(seen)), np.empty(len(seen))
    for p in range(len(loss_db)):  # a processor overlaps the turns of short loops better
        log_distance[p] = log(distance_km[p])
    for p in range(len(loss_db)):
        d_km = distance_km[p]
        alpha = max(-0.6 - 3.5e-9 * exp(3.1 * log_distance[p]) * inland_weight[p], -3.4)
        tx_m, rx_m = ducting_heights_m(samples, over[p])
        squared_reach = d_km * d_km / (tx_m + rx_m + 2.0 * math.sqrt(tx_m * rx_m))
        log_mu2 = min(alpha * log(500.0 / radius_km * squared_reach), 0.0)
        between_km = min(d_km - seen[p].tx_horizon_km - seen[p].rx_horizon_km, 40.0)
        log_mu3 = -4.6e-5 * max(rough_m[p] - 10.0, 0.0) * (43.0 + 6.0 * between_km)
        log_beta[p] = log_beta0[p] + log_mu2 + log_mu3
    for p in range(len(loss_db)):
        loss_db[p] = percentage_loss_db(distance_km[p], log_distance[p], log_beta[p], log_time)
    return loss_db


@kernel
def _sea_coupling_db(
    zones: Records, coast_km: Floats, horizon_km: Floats, altitude_m: Floats
) -> Floats:
    """The gain of an antenna near the coast from ducts over the sea (equation 49)."""
    loss_db = np.zeros(len(zones))
    for p in range(len(zones)):
        if zones[p].sea_fraction >= 0.75 and coast_km[p] <= min(horizon_km[p], 5.0):
            nearness = exp(-0.25 * coast_km[p] * coast_km[p])
            loss_db[p] = -3.0 * nearness * (1.0 + tanh(0.07 * (50.0 - altitude_m[p])))
    return loss_db
