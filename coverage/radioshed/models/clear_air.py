"""What ITU-R P.1812-8 and P.452-18 share: four mechanisms, and the way they are blended.

Equation numbers are those of P.1812-8, Annex 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from radioshed.arrays import Floats, Records
from radioshed.data.tables import default
from radioshed.jit.compiled import elementwise, formula
from radioshed.jit.elementary import LN_10, exp, log, log10
from radioshed.models.assumed_clutter import Screen
from radioshed.models.base import Bands, MapMethod, Model
from radioshed.models.delta_bullington import delta_bullington_loss_db
from radioshed.models.ducting import Ducting, horizon_angles_mrad
from radioshed.models.geometry.stretches import stretches
from radioshed.models.paths import Paths
from radioshed.physics.normal import normal_deviate, tail_deviate
from radioshed.physics.refraction import EARTH_RADIUS_KM, effective_earth_radius_km

_RARE_RADIUS_KM = 3.0 * EARTH_RADIUS_KM  # exceeded for β0 % of the time (eq. 7b)


@dataclass
class Mechanisms:
    """Each mechanism's loss on some paths. A model adds its own terms, then blends them."""

    ducting: Ducting
    time_percent: float
    rarity: Floats | None  # Fi of equation 40; None at 50 % of time
    free_db: Floats
    median_diffraction_db: Floats
    diffraction_db: Floats
    scatter_db: Floats
    duct_gas_db: Floats | None = None

    @property
    def duct_db(self) -> Floats:
        loss_db = self.ducting.loss_db(self.time_percent)
        return loss_db if self.duct_gas_db is None else loss_db + self.duct_gas_db

    @property
    def causes(self) -> Bands:
        if not self.ducting.paths.wants_causes:
            return {}
        return {
            "free_space_loss_db": self.free_db,
            "diffraction_loss_db": self.diffraction_db,
            "troposcatter_loss_db": self.scatter_db,
            "ducting_loss_db": self.duct_db,
        }

    def blended_db(self, blockage: Callable[[], Floats]) -> tuple[Floats, Floats]:
        """The loss by all mechanisms together, and that of an open path at this share of time.

        `blockage` gives milliradians: 0 where a path counts as half open, and positive beyond.
        """
        paths = self.ducting.paths
        if self.time_percent == 50.0:
            # Unless a duct beats diffraction somewhere, equations 57 to 62 leave the median as
            # it is, to the last bit, and the duct's variability can be spared.
            diffracted_db = self.free_db + self.diffraction_db
            gas_db = self.duct_gas_db
            gasless_db = diffracted_db if gas_db is None else diffracted_db - gas_db
            if not self.ducting.could_beat_median(gasless_db):
                return _with_scatter_db(diffracted_db, self.scatter_db), self.free_db
        guided_db, open_db = _blend_db(
            paths.distance_km,
            self.ducting.seen,
            stretches(paths)["sea_fraction"].copy() if paths.has_sea else np.zeros(len(paths)),
            blockage(),
            self.ducting.log_beta0,
            np.zeros(len(paths)) if self.rarity is None else self.rarity,
            self.free_db,
            self.median_diffraction_db,
            self.diffraction_db,
            self.duct_db,
            math.log(self.time_percent),
        )
        return _with_scatter_db(guided_db, self.scatter_db), open_db


class ClearAirModel(Model):
    """A model of line of sight, diffraction, troposcatter and ducting."""

    single_path_settings = frozenset({"tx_coast_km", "rx_coast_km"})
    uses_coast = True
    takes_altitude = True

    delta_n: float = Field(default("delta_n"), gt=0, lt=157)
    n0: float = Field(default("n0"), ge=200, le=500)
    assumed_clutter_m: float = Field(0.0, ge=0, le=50)
    tx_coast_km: float | None = Field(None, ge=0)
    rx_coast_km: float | None = Field(None, ge=0)

    @property
    def map_method(self) -> MapMethod:
        return "guided"

    @property
    def earth_radius_km(self) -> float:
        return effective_earth_radius_km(self.delta_n)

    @property
    def wavelength_m(self) -> float:
        return 299.8 / self.frequency_mhz  # as the validation values round it

    def elevation_deg(self, paths: Paths) -> Floats:
        """From the horizons, which are measured anyway."""
        tx_mrad = paths.derive(horizon_angles_mrad, self.earth_radius_km)[0]
        found_deg = tx_mrad * math.degrees(0.001)
        if (too_near := paths.distance_km < self.distance_range_km[0]).any():
            found_deg[too_near] = super().elevation_deg(paths)[too_near]
        return found_deg

    def mechanisms(
        self,
        paths: Paths,
        *,
        scatter_base_db: float,
        scatter_spread_db: float,
        clutter_gap_km: float = 0.0,
    ) -> Mechanisms:
        """The keywords are the constants in which the two Recommendations differ."""
        wave = self.frequency_mhz, self.wavelength_m, self.is_vertical, clutter_gap_km, self.screen
        frequency_ghz = self.frequency_mhz / 1000.0
        coasts_km = self.tx_coast_km, self.rx_coast_km
        ducting = Ducting(paths, self.earth_radius_km, self.frequency_mhz, coasts_km)
        median_db = paths.derive(_diffraction_db, self.earth_radius_km, *wave)
        rarity, timed_db = None, median_db
        if self.time_percent < 50.0:
            rarity = _rarities(ducting.log_beta0, self.time_percent)
            rare_db = _diffraction_db(paths, _RARE_RADIUS_KM, *wave, self.earth_radius_km)
            timed_db = median_db + rarity * (rare_db - median_db)  # eq. 41
        scatter_db = (  # eqs. 44 and 45
            scatter_base_db
            + 25.0 * math.log10(frequency_ghz)
            - 2.5 * math.log10(frequency_ghz / 2.0) ** 2
            - 0.15 * self.n0
            - scatter_spread_db * math.log10(50.0 / self.time_percent) ** 0.7
        )
        return Mechanisms(
            ducting,
            self.time_percent,
            rarity,
            _free_space_db(paths.slant_km, frequency_ghz),
            median_db,
            timed_db,
            _troposcatter_db(paths.distance_km, ducting.angular_distance_mrad, scatter_db),
        )


def _diffraction_db(
    paths: Paths,
    radius_km: float,
    mhz: float,
    wavelength_m: float,
    vertical: bool,
    gap_km: float,
    screen: Screen | None,
    other_radius_km: float = math.inf,
) -> Floats:
    return delta_bullington_loss_db(
        paths,
        radius_km,
        mhz,
        wavelength_m,
        vertical,
        clutter_gap_km=gap_km,
        other_radius_km=other_radius_km,
        screen=screen,
    )


@elementwise
def _free_space_db(slant_km: Floats, frequency_ghz: float) -> Floats:
    """Equation 8."""
    loss_db = np.empty(len(slant_km))
    for p in range(len(loss_db)):
        loss_db[p] = 92.4 + 20.0 * log10(frequency_ghz * slant_km[p])
    return loss_db


@elementwise
def _rarities(log_beta0: Floats, time_percent: float) -> Floats:
    """How far the time percentage lies from the median (0) toward β0 (1): equation 40."""
    rarity, deviate = np.empty(len(log_beta0)), normal_deviate(time_percent / 100.0)
    for p in range(len(rarity)):
        rarity[p] = min(deviate / tail_deviate(log_beta0[p] - math.log(100.0)), 1.0)
    return rarity


@elementwise
def _troposcatter_db(distance_km: Floats, angle_mrad: Floats, fixed_db: float) -> Floats:
    loss_db = np.empty(len(distance_km))
    for p in range(len(loss_db)):
        loss_db[p] = fixed_db + 20.0 * log10(distance_km[p]) + 0.573 * angle_mrad[p]
    return loss_db


@formula
def _soft_maximum(a: float, b: float, scale: float) -> float:
    """scale ln(exp(a / scale) + exp(b / scale)), without overflow."""
    return max(a, b) + scale * log(1.0 + exp(-abs(a - b) * (1.0 / scale)))


@elementwise
def _blend_db(
    distance_km: Floats,
    seen: Records,
    sea_fraction: Floats,
    blockage_mrad: Floats,
    log_beta0: Floats,
    rarity: Floats,
    free_db: Floats,
    median_db: Floats,
    diffraction_db: Floats,
    duct_db: Floats,
    log_time: float,
) -> tuple[Floats, Floats]:
    """Equations 9 to 11 and 57 to 62."""
    guided_db, open_db = np.empty(len(distance_km)), np.empty(len(distance_km))
    for p in range(len(guided_db)):
        horizons_km = seen[p].tx_horizon_km + seen[p].rx_horizon_km
        focusing = 2.6 / LN_10 * (1.0 - exp(-0.1 * horizons_km))
        sight_db = free_db[p] + focusing * (log_time - math.log(50.0))
        rare_sight_db = free_db[p] + focusing * (min(log_time, log_beta0[p]) - math.log(50.0))
        over_land_db = rare_sight_db + (1.0 - sea_fraction[p]) * diffraction_db[p]
        usual_db = free_db[p] + median_db[p]
        near_sight_db = usual_db + rarity[p] * (over_land_db - usual_db)  # eq. 59

        diffracted_db = sight_db + diffraction_db[p]
        enhanced_db = min(_soft_maximum(duct_db[p], sight_db, 2.5), diffracted_db)  # eq. 60
        shortness = 1.0 / (1.0 + exp(0.15 * (distance_km[p] - 20.0)))  # eq. 58
        beyond_db = enhanced_db + shortness * (diffracted_db - enhanced_db)  # eq. 61
        openness = 1.0 / (1.0 + exp(16.0 * blockage_mrad[p]))  # eq. 57
        guided_db[p] = beyond_db + openness * (near_sight_db - beyond_db)  # eq. 62
        open_db[p] = sight_db
    return guided_db, open_db


@elementwise
def _with_scatter_db(guided_db: Floats, scatter_db: Floats) -> Floats:
    """Equation 63."""
    loss_db = np.empty(len(guided_db))
    for p in range(len(loss_db)):
        loss_db[p] = -_soft_maximum(-guided_db[p], -scatter_db[p], 5.0 / LN_10)
    return loss_db
