"""Sums of fields that vary over locations, each normal in decibels and independent.

The power sum and the multiplication are in Žilinskas, *Applied Electrodynamics*. k-LNM is the
EBU's practice.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from radioshed.physics.checks import require_level, require_within

__all__ = ["log_normal_sum", "power_sum_db", "simplified_multiplication_dbuvm"]

NEPERS_PER_DB = math.log(10.0) / 10.0  # of power


@dataclass(frozen=True)
class LogNormal:
    median_db: float
    sigma_db: float


def power_sum_db(levels_db: Sequence[float]) -> float:
    """The level of the sum of powers: 10 log Σ 10^(L/10).

    >>> round(power_sum_db([53.0, 50.0, 47.0]), 2)
    55.44
    """
    _require_levels(levels_db=levels_db)
    return 10.0 * math.log10(sum(10.0 ** (level_db / 10.0) for level_db in levels_db))


def log_normal_sum(
    medians_db: Sequence[float], sigmas_db: Sequence[float], *, lnm_k: float = 0.7
) -> LogNormal:
    """The sum of fields by k-LNM, which matches its mean and k times its variance.

    One sigma may apply to all. A single field is returned as it is; k = 1 is the plain method.

    Parameters
    ----------
    sigmas_db
        Standard deviations over locations: one for all fields, or one for each.
    lnm_k
        The factor k, from 0.1 to 1.

    Examples
    --------
    >>> round(log_normal_sum([60.0, 60.0], [5.5]).median_db, 2)
    64.6
    """
    _require_levels(medians_db=medians_db)
    if len(sigmas_db) not in (1, len(medians_db)):
        raise ValueError("sigmas_db must have one value, or one for each median.")
    for sigma_db in sigmas_db:
        require_within(0.0, 30.0, sigmas_db=sigma_db)
    require_within(0.1, 1.0, lnm_k=lnm_k)
    if len(medians_db) == 1:
        return LogNormal(medians_db[0], sigmas_db[0])
    medians, sigmas = (NEPERS_PER_DB * np.asarray(each) for each in (medians_db, sigmas_db))
    means = np.exp(medians + sigmas**2 / 2.0)
    spread = math.log1p(lnm_k * np.sum((means / means.sum()) ** 2 * np.expm1(sigmas**2)))
    median = math.log(means.sum()) - spread / 2.0
    return LogNormal(median / NEPERS_PER_DB, math.sqrt(spread) / NEPERS_PER_DB)


def simplified_multiplication_dbuvm(
    nuisance_dbuvm: Sequence[float], *, sigma_db: float = 8.3, location_percent: float = 50.0
) -> float:
    """The usable field of GE84: Π Φ((Eu − Es) / (σ √2)) equals the share of locations.

    Žilinskas, *Applied Electrodynamics*, with the exact Φ for the book's approximation.

    >>> round(simplified_multiplication_dbuvm([60.0, 60.0]), 2)
    66.4
    """
    from scipy.optimize import brentq

    require_within(0.1, 30.0, sigma_db=sigma_db)
    require_within(0.001, 99.999, location_percent=location_percent)
    _require_levels(nuisance_dbuvm=nuisance_dbuvm)
    strongest_dbuvm, over = max(nuisance_dbuvm), NormalDist(0.0, sigma_db * math.sqrt(2.0)).cdf

    def surplus(usable_dbuvm: float) -> float:
        share = math.prod(over(usable_dbuvm - each) for each in nuisance_dbuvm)
        return 100.0 * share - location_percent

    return float(brentq(surplus, strongest_dbuvm - 10 * sigma_db, strongest_dbuvm + 15 * sigma_db))


def _require_levels(**levels_db: Sequence[float]) -> None:
    ((name, values),) = levels_db.items()
    if len(values) == 0:
        raise ValueError(f"{name} must have at least one value.")
    for value in values:
        require_level(**{name: value})
