"""Propagation in free space."""

import math

from radioshed.jit.compiled import formula
from radioshed.jit.elementary import log10
from radioshed.physics.constants import DIPOLE_GAIN_DBI, SPEED_OF_LIGHT_M_PER_US

__all__: list[str] = []

_LOSS_AT_1_KM_AND_1_MHZ_DB = 20.0 * math.log10(4000.0 * math.pi / SPEED_OF_LIGHT_M_PER_US)

# Field in dBµV/m for 1 kW ERP = this + 20 log f(MHz) - basic loss, from E = sqrt(30 EIRP) / r.
FIELD_CONSTANT_DB = 10.0 * math.log10(30e3) + 60.0 + DIPOLE_GAIN_DBI + _LOSS_AT_1_KM_AND_1_MHZ_DB


@formula
def free_space_loss_db(distance_km: float, frequency_mhz: float) -> float:
    """`friis.free_space_basic_loss_db` for kernels: 20 log(4π r / λ), unchecked.

    Friis's formula (Žilinskas, *Applied Electrodynamics*); valid in the far field.

    >>> round(free_space_loss_db(1.0, 1000.0), 3)
    92.448
    """
    return _LOSS_AT_1_KM_AND_1_MHZ_DB + 20.0 * log10(distance_km * frequency_mhz)
