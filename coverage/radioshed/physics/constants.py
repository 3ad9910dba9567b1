"""Constants, apart from the compiled formulas, so that they load without the compiler."""

import math

__all__: list[str] = []

AIR_K_PER_KM = 34.163  # M g / R of dry air, in the barometric law
DIPOLE_GAIN_DBI = 2.15
IMPEDANCE_OF_SPACE_OHM = 120.0 * math.pi
NORMAL_K_FACTOR = 4.0 / 3.0  # the effective earth radius over the true one
SPEED_OF_LIGHT_M_PER_US = 299.792458
VACUUM_H_PER_M = 4e-7 * math.pi
VAPOUR_G_K_PER_M3_HPA = 216.7
ZERO_CELSIUS_K = 273.15
