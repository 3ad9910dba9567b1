"""Noise from outside the receiver, in dB above k T0 b: ITU-R P.372."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from radioshed.data.tables import toml_table
from radioshed.physics.checks import require_choice, require_within
from radioshed.physics.summation import log_normal_sum, power_sum_db

__all__ = ["combined_noise", "galactic_noise", "man_made_noise"]

Environment = Literal["city", "residential", "rural", "quiet-rural"]
_SIGMAS_IN_A_DECILE = 1.282
_WIDEST_PLAIN_DECILE_DB = 12.0


@dataclass(frozen=True)
class NoiseLevel:
    """Deciles are distances from the median, both positive."""

    median_db: float
    upper_decile_db: float
    lower_decile_db: float


def man_made_noise(frequency_mhz: float, environment: Environment) -> NoiseLevel:
    """Man-made noise outdoors: c − d log f, from 0.3 to 250 MHz.

    >>> round(man_made_noise(14.0, "residential").median_db, 2)
    40.75
    """
    if not 0.3 <= frequency_mhz <= 250.0:
        raise ValueError(
            f"ITU-R P.372 gives man-made noise from 0.3 to 250 MHz, not at {frequency_mhz:g} MHz."
        )
    require_choice(get_args(Environment), environment=environment)
    line = toml_table("p372_noise")["man_made"][environment]
    median_db = line["c"] - line["d"] * math.log10(frequency_mhz)
    return NoiseLevel(median_db, line["upper_decile_db"], line["lower_decile_db"])


def galactic_noise(frequency_mhz: float) -> NoiseLevel:
    """Galactic noise, without the ionosphere's shielding below its critical frequency.

    52 − 23 log f. The Recommendation draws the line to 100 MHz; here it goes on to 250 MHz.

    >>> galactic_noise(10.0).median_db
    29.0
    """
    require_within(0.3, 250.0, frequency_mhz=frequency_mhz)
    line = toml_table("p372_noise")["galactic"]
    median_db = line["c"] - line["d"] * math.log10(frequency_mhz)
    return NoiseLevel(median_db, line["decile_db"], line["decile_db"])


def combined_noise(
    medians_db: Sequence[float],
    upper_deciles_db: Sequence[float],
    lower_deciles_db: Sequence[float],
) -> NoiseLevel:
    """The sum of several noises, each log-normal on either side of its median.

    The two sides give two medians; like the ITU's program, this keeps the lower.

    >>> round(combined_noise([40.0, 40.0], [13.0, 13.0], [13.0, 13.0]).median_db, 2)
    43.01
    """
    if not 0 < len(medians_db) == len(upper_deciles_db) == len(lower_deciles_db):
        raise ValueError("give a median and two deciles for each noise.")
    for upper_db, lower_db in zip(upper_deciles_db, lower_deciles_db, strict=True):
        require_within(0.0, 38.0, upper_deciles_db=upper_db, lower_deciles_db=lower_db)
    upper, lower = (_side(medians_db, each) for each in (upper_deciles_db, lower_deciles_db))
    return NoiseLevel(min(upper[0], lower[0]), upper[1], lower[1])


def _side(medians_db: Sequence[float], deciles_db: Sequence[float]) -> tuple[float, float]:
    sigmas_db = [decile_db / _SIGMAS_IN_A_DECILE for decile_db in deciles_db]
    total = log_normal_sum(medians_db, sigmas_db, lnm_k=1.0)
    median_db, sigma_db = total.median_db, total.sigma_db
    if max(deciles_db) > _WIDEST_PLAIN_DECILE_DB:  # keep the mean, about the medians' power sum
        floor_db = power_sum_db(medians_db)
        variance = sigma_db**2 + (median_db - floor_db) * 20.0 / math.log(10.0)
        median_db, sigma_db = floor_db, math.sqrt(max(variance, 0.0))
    return median_db, sigma_db * _SIGMAS_IN_A_DECILE
