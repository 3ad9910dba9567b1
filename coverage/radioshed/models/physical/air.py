"""What the air does to each path: scatter, trapping in a duct, and rain."""

import numpy as np

from radioshed.arrays import Floats, Records
from radioshed.jit.compiled import kernel
from radioshed.jit.elementary import LN_10, atan2, exp, log10
from radioshed.models.geometry.horizons import horizons
from radioshed.models.geometry.smooth_earth import smooth_earth
from radioshed.models.paths import Paths
from radioshed.models.physical.settings import PhysicalSettings
from radioshed.physics.edges import edge_loss_db
from radioshed.physics.free_space import free_space_loss_db
from radioshed.physics.rain import RainCoefficients, rain_loss_db
from radioshed.physics.smooth_sphere import ramp
from radioshed.physics.troposcatter import SCATTER_DB_PER_MRAD, troposcatter_basic_loss_db
from radioshed.physics.weather import duct_cutoff, duct_spreading_gain_db

_FLAT_RADIUS_KM = 1e9


def scatter_loss_db(paths: Paths, model: PhysicalSettings, diffraction_db: Floats) -> Floats:
    """The change, never positive, from adding the scattered power to the diffracted."""
    radius_km, frequency_mhz = model.earth_radius_km, model.frequency_mhz
    at_1_km_db = troposcatter_basic_loss_db(frequency_mhz, 1.0, 0.0, n0=model.surface_refractivity)
    seen = horizons(paths, radius_km)
    return _scatter_db(
        paths.distance_km, seen, diffraction_db, radius_km, frequency_mhz, at_1_km_db
    )


@kernel
def _scatter_db(
    distance_km: Floats,
    seen: Records,
    diffraction_db: Floats,
    radius_km: float,
    frequency_mhz: float,
    at_1_km_db: float,
) -> Floats:
    # Scatter and free space both lose 20 dB a decade, so only the angle sets them apart.
    excess_db = at_1_km_db - free_space_loss_db(1.0, frequency_mhz)
    change_db = np.empty(len(distance_km))
    for p in range(len(change_db)):
        tx_slope, rx_slope = seen[p].tx_slope, seen[p].rx_slope
        both_rad = atan2(1000.0 * (tx_slope + rx_slope), 1e6 - tx_slope * rx_slope)
        angle_mrad = 1000.0 * max(distance_km[p] / radius_km + both_rad, 0.0)
        lead_db = diffraction_db[p] - excess_db - SCATTER_DB_PER_MRAD * angle_mrad
        gain_db = max(lead_db, 0.0) + 10.0 * log10(1.0 + exp(-abs(lead_db) * (LN_10 / 10.0)))
        change_db[p] = -gain_db if diffraction_db[p] > 0.0 else 0.0
    return change_db


def duct_loss_db(paths: Paths, model: PhysicalSettings, untrapped_db: Floats | int) -> Floats:
    """The change, never positive, where the wave in a surface duct beats the untrapped one.

    The duct lies on the smooth earth that fits the path, and rays in it follow that earth. A
    hill in it is a knife edge. The effect fades as an antenna or a hill rises from the duct's
    middle to its top.
    """
    thickness_m = model.duct_thickness_m
    if not thickness_m or model.wavelength_m > duct_cutoff(thickness_m).longest_wavelength_m:
        return np.zeros(len(paths))
    smooth, hills = smooth_earth(paths), horizons(paths, _FLAT_RADIUS_KM, 0.0)
    highest_m = np.maximum(smooth.tx_m, smooth.rx_m)
    hill_nu = np.maximum(hills["edge_nu"], 0.0)
    bend_m_per_km = np.maximum(hills["tx_slope"] + hills["rx_slope"], 1e-9)
    hill_m = 500.0 * hill_nu**2 / bend_m_per_km  # of Bullington's edge, over the ray
    trapped = ramp((highest_m + hill_m) / thickness_m, 1.0, 0.5)
    hill_db = edge_loss_db(hill_nu / model.wavelength_m**0.5) - edge_loss_db(0.0)
    at_1_km_db = duct_spreading_gain_db(1.0, thickness_m, model.surface_delta_n)
    gain_db = at_1_km_db + 10.0 * np.log10(paths.distance_km)
    return trapped * np.minimum(hill_db - gain_db - untrapped_db, 0.0)


@kernel
def rain_db(
    slant_km: Floats,
    frequency_mhz: float,
    rate_mm_per_h: float,
    outage_percent: float,
    coefficients: RainCoefficients,
) -> Floats:
    loss_db = np.empty(len(slant_km))
    for p in range(len(loss_db)):
        loss_db[p] = rain_loss_db(
            slant_km[p], frequency_mhz, rate_mm_per_h, outage_percent, coefficients
        )
    return loss_db
