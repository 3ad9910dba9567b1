"""The state of the ionosphere over the globe: the textbook's, or that of PyIRI."""

import datetime
import functools
import threading
from typing import NamedTuple

import numpy as np

from radioshed.arrays import Floats
from radioshed.data.tables import toml_table
from radioshed.physics.plasma import critical_frequency_mhz

_IRI_STEP_DEG = 2.5
_iri_lock = threading.Lock()


class State(NamedTuple):
    """What varies from place to place, by the names of the settings that replace it."""

    fo_e_mhz: float
    fo_f2_mhz: float
    f2_height_km: float
    d_density_per_m3: float


def textbook_state(time_of_day: str) -> State:
    entry = toml_table("ionosphere")[time_of_day]
    return State(
        critical_frequency_mhz(entry["e_density_per_m3"]),
        critical_frequency_mhz(entry["f2_density_per_m3"]),
        entry["f2_height_km"],
        entry["d_density_per_m3"],
    )


def iri_map(date: datetime.date, hour_utc: float, sunspot_number: float) -> Floats:
    """Median states as [latitude from -90°, longitude from -180° to 180°, field of `State`]."""
    with _iri_lock:  # or each of a run's threads would compute it
        return _iri_map(date, hour_utc, sunspot_number)


@functools.lru_cache(maxsize=32)
def _iri_map(date: datetime.date, hour_utc: float, sunspot_number: float) -> Floats:
    import PyIRI
    from PyIRI import main_library as iri

    lat, lon = np.mgrid[-90:90.1:_IRI_STEP_DEG, -180:180.1:_IRI_STEP_DEG]
    with np.errstate(all="ignore"):  # its F1 layer, unused here, is NaN at night
        f2, _, e, *_ = iri.IRI_density_1day(
            date.year,
            date.month,
            date.day,
            np.array([hour_utc]),
            lon.ravel(),
            lat.clip(-89.9, 89.9).ravel(),  # the magnetic dip has no value at a pole
            np.array([300.0]),
            iri.R12_2_F107(sunspot_number),
            PyIRI.coeff_dir,
        )
    # Shimazaki's height is that of the one parabola which has the mapped M(3000)F2, and so
    # stands in for the bending below the F2 layer.
    height_km = np.clip(1490.0 / f2["M3000"] - 176.0, 200.0, 600.0)
    # The absorption index of Lucas and Haydon, which ends at a solar zenith angle of 102°.
    sunlight = np.cos(0.881 * np.radians(e["solzen"])).clip(0.0) ** 1.3
    overhead_per_m3 = toml_table("ionosphere")["iri"]["d_density_per_m3"]
    d_density = overhead_per_m3 * (1.0 + 0.0037 * sunspot_number) * sunlight
    fields = e["fo"], f2["fo"].clip(1.0), height_km, d_density
    return np.stack(fields, axis=-1).reshape(*lat.shape, len(fields))
