"""Multipath fading on line-of-sight links (ITU-R P.530-19, section 2.3)."""

import math

from radioshed.physics.checks import require_not_negative, require_positive, require_within

__all__ = ["multipath_outage_percent"]

_MOST_OCCURRENCE_PERCENT = 2000.0  # not far beyond, a deeper fade comes out more frequent


def multipath_outage_percent(
    frequency_mhz: float,
    distance_km: float,
    tx_altitude_m: float,
    rx_altitude_m: float,
    mean_terrain_m: float,
    log10_k: float,
    dn75: float,
    fade_depth_db: float,
) -> float:
    """The share of the average worst month for which a fade is deeper than `fade_depth_db`.

    Equations 5 to 18; fitted on links of 7.5 to 300 km at 0.45 to 37 GHz. Altitudes are above
    sea level. The geoclimatic factor `log10_k` and the sub-refraction `dn75` (N-units) come
    from the Recommendation's maps.

    >>> hop = (8000.0, 40.0, 300.0, 300.0, 200.0, -5.0, 0.0)
    >>> round(multipath_outage_percent(*hop, 40.0) / multipath_outage_percent(*hop, 50.0), 6)
    10.0
    """
    hop = frequency_mhz, distance_km, tx_altitude_m, rx_altitude_m, mean_terrain_m
    return _outage_percent(_log_occurrence(*hop, log10_k, dn75), fade_depth_db, 0.0)


def annual_multipath_percent(
    frequency_mhz: float,
    distance_km: float,
    tx_altitude_m: float,
    rx_altitude_m: float,
    mean_terrain_m: float,
    log10_k: float,
    dn75: float,
    fade_depth_db: float,
    lat: float,
) -> float:
    """Likewise of the average year: section 2.3.4, with its conversion of at most 10.8 dB."""
    hop = frequency_mhz, distance_km, tx_altitude_m, rx_altitude_m, mean_terrain_m
    log_occurrence = _log_occurrence(*hop, log10_k, dn75)
    seasons = math.copysign(abs(math.cos(math.radians(2.0 * lat))) ** 0.7, 45.0 - abs(lat))
    conversion_db = (
        10.5
        - 5.6 * math.log10(1.1 + seasons)
        - 2.7 * math.log10(distance_km)
        + 1.7 * math.log10(1.0 + abs(rx_altitude_m - tx_altitude_m) / distance_km)
    )
    return _outage_percent(log_occurrence, fade_depth_db, min(conversion_db, 10.8))


def _log_occurrence(
    frequency_mhz: float,
    distance_km: float,
    tx_altitude_m: float,
    rx_altitude_m: float,
    mean_terrain_m: float,
    log10_k: float,
    dn75: float,
) -> float:
    require_positive(frequency_mhz=frequency_mhz, distance_km=distance_km)
    require_not_negative(dn75=dn75)
    require_within(-500.0, 10_000.0, tx_altitude_m=tx_altitude_m, rx_altitude_m=rx_altitude_m)
    require_within(-500.0, 10_000.0, mean_terrain_m=mean_terrain_m)
    require_within(-20.0, 0.0, log10_k=log10_k)
    frequency_ghz = frequency_mhz / 1000.0
    inclination_mrad = abs(rx_altitude_m - tx_altitude_m) / distance_km
    clearance_m = (tx_altitude_m + rx_altitude_m) / 2.0 - distance_km**2 / 102.0 - mean_terrain_m
    sunken = min(-clearance_m / (2.5 * math.sqrt(distance_km)), 700.0)  # exp must not overflow
    subrefraction = min(
        (dn75 / 50.0) ** 1.8 * math.exp(sunken),
        dn75 * distance_km**1.5 * math.sqrt(frequency_ghz) / 24730.0,
    )
    log_occurrence = (  # eq. 11
        log10_k
        + 3.51 * math.log10(distance_km)
        + 0.447 * math.log10(frequency_ghz**2 + 13.0)
        - 0.376 * math.tanh((clearance_m - 147.0) / 125.0)
        - 0.334 * inclination_mrad**0.39
        - 0.00027 * min(tx_altitude_m, rx_altitude_m)
        + 17.85 * subrefraction
    )
    if log_occurrence > math.log10(_MOST_OCCURRENCE_PERCENT):
        raise ValueError(
            "the link fades more often than the method can describe: its occurrence factor is "
            f"above {_MOST_OCCURRENCE_PERCENT:g} %. Check the altitudes, log10_k and dn75."
        )
    return log_occurrence


def _outage_percent(log_occurrence: float, fade_depth_db: float, conversion_db: float) -> float:
    require_not_negative(fade_depth_db=fade_depth_db)
    transition_db = 25.0 + 1.2 * log_occurrence
    log_occurrence -= conversion_db / 10.0
    if fade_depth_db >= transition_db:
        return 10.0 ** (log_occurrence - fade_depth_db / 10.0)

    transition_percent = 10.0 ** (log_occurrence - transition_db / 10.0)
    shape = -20.0 * math.log10(-math.log1p(-transition_percent / 100.0)) / transition_db
    scale, offset = _shallow_terms(transition_db)
    fitted = (shape - 2.0) / scale - offset
    scale, offset = _shallow_terms(fade_depth_db)
    shape = 2.0 + scale * (fitted + offset)
    return -100.0 * math.expm1(-(10.0 ** (-shape * fade_depth_db / 20.0)))


def _shallow_terms(depth_db: float) -> tuple[float, float]:
    """The factor and the summand that equations 16 and 17 share."""
    amplitude = 10.0 ** (-depth_db / 20.0)
    scale = (1.0 + 0.3 * amplitude) * 10.0 ** (-0.016 * depth_db)
    return scale, 4.3 * (amplitude + depth_db / 800.0)
