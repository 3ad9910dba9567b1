"""All that a map takes from a model, as bands of numbers with one value a path."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from radioshed.arrays import Floats
from radioshed.jit.compiled import source_hash
from radioshed.models.altitude import is_in_the_ground
from radioshed.models.base import Bands, Model
from radioshed.models.calibration import Correction, path_terms
from radioshed.models.geometry.horizons import horizons
from radioshed.models.paths import Paths
from radioshed.models.profile import Profile
from radioshed.models.single_path import as_paths

CALIBRATION_LOSS = "calibration_loss_db"
CALIBRATION_TERMS = ("median_diffraction_db", "excess_db")  # what a fit needs of each path
CLEARANCE = "fresnel_clearance"
TROPOSPHERIC_LOSS = "tropospheric_loss_db"
RX_COVER = "rx_cover"
# 1 where terrain is missing. A prediction with this extra gives such a path its least loss.
IS_BOUND = "is_bound"


class Pattern(Protocol):
    @property
    def digest(self) -> str: ...

    def gain_db(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats: ...


@dataclass(frozen=True)
class Prediction:
    """A model, and the bands that are wanted of it."""

    model: Model
    extras: tuple[str, ...] = ()  # causes of loss, `CLEARANCE`, `RX_COVER`, `CALIBRATION_TERMS`
    tropospheric_model: Model | None = (
        None  # the same at a small share of time, for `TROPOSPHERIC_LOSS`
    )
    pattern: Pattern | None = None  # only for a model that applies it
    correction: Correction | None = None  # of `basic_loss_db`, as the cause `CALIBRATION_LOSS`

    @property
    def bands(self) -> tuple[str, ...]:
        second = (TROPOSPHERIC_LOSS,) if self.tropospheric_model else ()
        return "basic_loss_db", "elevation_deg", *second, *self.model.own_layers, *self.extras

    @property
    def coded_bands(self) -> tuple[str, ...]:
        """Those that hold codes, which must not be interpolated."""
        return *self.model.flag_layers, RX_COVER, IS_BOUND

    @property
    def identity(self) -> object:
        """All that the bands depend on, the code included."""
        code = source_hash(type(self.model).__module__)
        settings = [m.model_dump(mode="json") for m in (self.model, self.tropospheric_model) if m]
        given = sorted(key for key in self.model.model_fields_set if key.startswith("rx_"))
        pattern = self.pattern and self.pattern.digest
        if self.correction:
            settings.append(self.correction.model_dump(mode="json"))
            code += source_hash(Correction.__module__)
        return self.model.name, settings, given, self.bands, pattern, code

    def varied(self, changes: Mapping[str, Any]) -> "Prediction":
        """With these settings changed, at both percentages of time."""
        second = self.tropospheric_model and self.tropospheric_model.varied(changes)
        return replace(self, model=self.model.varied(changes), tropospheric_model=second)

    def __call__(self, paths: Paths) -> Bands:
        paths.pattern_db = self.pattern.gain_db if self.pattern else None
        paths.wants_causes |= any(name.endswith("_loss_db") for name in self.extras)
        bands = self.model.predict(paths)
        if CALIBRATION_TERMS[0] in self.extras:
            terms = path_terms(paths, self.model, bands["basic_loss_db"])
            bands |= zip(CALIBRATION_TERMS, (terms.diffraction_db, terms.excess_db), strict=True)
        if self.correction:
            added_db = self.correction.along(paths, self.model, bands["basic_loss_db"])
            bands |= {
                CALIBRATION_LOSS: added_db,
                "basic_loss_db": bands["basic_loss_db"] + added_db,
            }
        if "elevation_deg" not in bands:
            bands["elevation_deg"] = self.model.elevation_deg(paths)
        if self.tropospheric_model:  # `paths` remembers its geometry, so this measures little anew
            bands[TROPOSPHERIC_LOSS] = self.tropospheric_model.predict(paths)["basic_loss_db"]
        if CLEARANCE in self.extras:
            edge_nu = horizons(paths, self.model.earth_radius_km, 0.0)["edge_nu"]
            bands[CLEARANCE] = edge_nu / -math.sqrt(2.0 * self.model.wavelength_m)
            bands[CLEARANCE][is_in_the_ground(paths)] = -math.inf
        if RX_COVER in self.extras:
            bands[RX_COVER] = paths.rx_cover.astype(np.float64)
        return bands


def causes_of(model: Model) -> tuple[str, ...]:
    """The names of the losses by cause that a model gives."""
    least_km, greatest_km = model.distance_range_km
    paths = as_paths(Profile.flat(min(least_km + 2.0, greatest_km)), model, 0.0, 0.0)
    names = model.predict(paths)
    return tuple(name for name in names if name.endswith("_loss_db") and name != "basic_loss_db")
